"""The parameterised notebooks and the references that they cite."""
