"""How long a person waits for the command, and how large its reports are."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
from measuring import Row, ratio, seconds


def _python(*arguments: object, status: int = 0) -> Callable[[], None]:
    def work() -> None:
        done = subprocess.run(
            [sys.executable, "-m", *map(str, arguments)], capture_output=True, check=False
        )
        assert done.returncode == status, done.stderr

    return work


def run(folder: Path) -> Iterator[Row]:
    refused = _python("depletion_kit", "run", "scallop-delury", "-p", "radius", 2, status=2)
    for what, taken in zip(
        ("`--help`", "A refused parameter"),
        seconds(_python("depletion_kit", "--help"), refused),
        strict=True,
    ):
        yield Row(what, "", taken, " s", 1)

    imports = nbformat.v4.new_code_cell("import pandas, statsmodels.api, matplotlib.pyplot, folium")
    nbformat.write(nbformat.v4.new_notebook(cells=[imports]), folder / "imports.ipynb")
    baseline = _python(
        "papermill", folder / "imports.ipynb", folder / "out.ipynb", "-k", "python3", "-l", "python"
    )
    limits = {"vms-virtual-area": 3, "illex-leslie": 3, "scallop-delury": 8}
    bare, *taken = seconds(
        baseline,
        *(_python("depletion_kit", "run", name, "--out", folder / name) for name in limits),
    )
    for (name, limit), ours in zip(limits.items(), taken, strict=True):
        yield ratio(f"Default `{name}` report, HTML and PDF", ours, bare, "imports only", limit)

    rng = np.random.default_rng(1)
    lat, lon = (np.indices((125, 160)).reshape(2, -1) + 0.5) / 20 + np.array([[36], [-73]])
    cells = {
        "lat": lat,
        "lon": lon,
        "swept_nm2": rng.lognormal(size=20_000),
        "hours": rng.lognormal(3, size=20_000),
        "n_vessels": 5,
    }
    pd.DataFrame(cells).to_csv(folder / "cells.csv", index=False)
    _python(
        "depletion_kit",
        "run",
        "vms-virtual-area",
        "-p",
        "cells",
        folder / "cells.csv",
        "--out",
        folder / "large",
        "--to",
        "html,pdf,docx",
    )()
    sizes = {
        path.suffix[1:]: path.stat().st_size / 1e6
        for path in sorted((folder / "large").glob("report.*"))
    }
    yield Row(
        "Largest report with 20,000 cells on the map",
        ", ".join(f"{name} {size:.1f}" for name, size in sizes.items()),
        max(sizes.values()),
        " MB",
        10,
    )
