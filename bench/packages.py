"""Times the Python package beside the program, for docs/performance.md. bench/packages.sh runs it.

Usage: packages.py SPEC DATA [SPEC DATA]...
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy
import pandas
import synthctl


def processor_seconds() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def fastest(actions: list[Callable[[], object]], repeats: int) -> list[numpy.ndarray]:
    """The least elapsed time and processor time of each action, in milliseconds. The actions take turns."""
    times = numpy.zeros((repeats, len(actions), 2))
    for repeat in range(repeats):
        for k, action in enumerate(actions):
            start = numpy.array([time.perf_counter(), processor_seconds()])
            action()
            times[repeat, k] = 1000 * ([time.perf_counter(), processor_seconds()] - start)
    return list(times.min(axis=0))


def run_program(spec: str, data: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        words = ["run", spec, "--data", data, "--with", "placebo", "--threads", "1", "--out", folder]
        subprocess.run([os.environ["SYNTHCTL"], *words], check=True, capture_output=True)


def main() -> None:
    warnings.simplefilter("ignore")
    for spec, data in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        call = partial(synthctl.run, pandas.read_csv(data), spec, analyses="placebo", threads=1)
        program, package = fastest([partial(run_program, spec, data), call], 7)
        extra = package - program
        print(f"| Python | {Path(spec).stem} | {program[0]:.0f} ms | {extra[0]:.0f} ms | {extra[1]:.0f} ms |")

    units, periods = 2000, 500
    random = numpy.random.default_rng(1)
    panel = pandas.DataFrame(random.normal(size=(units * periods, 4)), columns=["y", "a", "b", "c"]).assign(
        unit=numpy.repeat([f"unit {k}" for k in range(units)], periods),
        day=numpy.tile(pandas.date_range("2020-01-01", periods=periods), units),
    )
    keys = {"unit": "unit", "time": "day", "outcome": "y", "treated": "unit 0", "treatment_start": "2021-01-01"}
    (taken,) = fastest([partial(synthctl.check, panel, None, **keys)], 3)
    print(f"| Python | a million rows | | {taken[0]:.0f} ms | {taken[1]:.0f} ms |")


main()
