"""From a file of simulated pings to the F tables."""

import time
from collections.abc import Iterator
from pathlib import Path

import duckdb
from measuring import Row, in_new_process, ratio, seconds

import depletion_kit as dk

# 500 vessels, interleaved in time as an agency's extract has them, wandering over 2° × 2°.
_PINGS = """
select 'V' || (i % 500) as vessel,
       timestamp '2017-01-01' + to_seconds((i // 500) * {step_s} + i % 500) as time,
       round(39 + sin(i // 500 * {step_s} / 144000 + i % 500), 5) as lat,
       round(-72 + cos(i // 500 * {step_s} / 180000 + i % 500), 5) as lon,
       (hash(i) % 80) / 10 as speed
from range({n_rows}) as rows(i)
"""


def _write(path: Path, n_rows: int, step_s: int) -> None:
    duckdb.sql(_PINGS.format(n_rows=n_rows, step_s=step_s)).create_view("pings")
    duckdb.execute("copy pings to $1", [str(path)])


def _analyse(path: Path) -> float:
    start = time.perf_counter()
    assert dk.analyse("vms-virtual-area", vms=path, net_width_m=50).results["n_vessels"] == 500
    return time.perf_counter() - start


def _scan(path: Path) -> None:
    query = "select count(vessel), max(time), sum(lat), sum(lon), sum(speed) from read_csv($1)"
    duckdb.execute(query, [str(path)]).fetchall()


def run(folder: Path) -> Iterator[Row]:
    _write(csv := folder / "pings.csv", 10_000_000, 3600)
    ours, scan = seconds(lambda: _analyse(csv), lambda: _scan(csv), repeats=9)
    yield ratio("10 million pings of CSV to F tables", ours, scan, "DuckDB scan", 2.5)
    _write(parquet := folder / "pings.parquet", 100_000_000, 360)
    taken, peak_gb = in_new_process(_analyse, parquet)
    yield Row("100 million pings of Parquet: peak memory", f"in {taken:.3g} s", peak_gb, " GB", 4)
