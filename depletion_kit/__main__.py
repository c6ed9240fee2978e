from depletion_kit.cli import main

main()
