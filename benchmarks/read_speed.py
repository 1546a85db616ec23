"""Time and memory of reading a log, beside pandas.read_csv.

    python benchmarks/read_speed.py

Times are the best of nine by the wall clock, with both libraries already imported. Memory is
the peak that tracemalloc sees in a separate run. Exits with 1 if a clean million rows take more
than twice the time of pandas, or if ten times the rows cost more than fifteen times as much.
"""

import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas

from headloss.tables import read_table

SIZES = (10_000, 100_000, 1_000_000)
FORMS = {"comma": {"sep": ",", "decimal": "."}, "semicolon": {"sep": ";", "decimal": ","}}


def write_log(path: Path, rows: int, form: dict[str, str]) -> None:
    rng = np.random.default_rng(0)
    log = {
        "time (s)": np.arange(rows) / 10,
        "Vazão (m3/h)": rng.normal(20, 1, rows).round(4),
        "P_in (kPa)": rng.normal(200, 1, rows).round(3),
        "P_out (kPa)": rng.normal(190, 1, rows).round(3),
    }
    pandas.DataFrame(log).to_csv(path, index=False, **form)


def seconds(job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def megabytes(job) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(path: Path, form: dict[str, str]) -> tuple[float, float, float]:
    ours, theirs = partial(read_table, path), partial(pandas.read_csv, path, **form)
    best = np.min([(seconds(ours), seconds(theirs)) for _ in range(9)], axis=0)
    return best[0], best[1], megabytes(ours)


def main() -> int:
    met = True
    print("form            rows  Headloss s  pandas s  ratio  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for name, form in FORMS.items():
            results = []
            for rows in SIZES:
                write_log(path := Path(folder) / "log.csv", rows, form)
                ours, theirs, peak = measure(path, form)
                results.append(np.array([ours, peak]))
                ratio = ours / max(theirs, 1e-3)
                print(f"{name:10}{rows:10}{ours:12.3f}{theirs:10.3f}{ratio:7.2f}{peak:9.1f}")
            met &= ratio <= 2 and all(results[-1] <= 15 * results[-2])
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
