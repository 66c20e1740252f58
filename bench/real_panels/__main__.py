"""Measures intervals, methods, warnings and times on real panels that are given a false treatment.

Run it from the project's folder: python3 -m bench.real_panels [accuracy|designs|warnings|times]
The first three print the tables of docs/choosing-a-method.md, and `times` looks for slow runs among usual specs.
The panels come from data/, which `make -C configs data` fills, or from the folder that SYNTHCTL_DATA names.
"""

import argparse
import os
import sys
from pathlib import Path

from .accuracy import print_accuracy
from .audit import print_audit
from .designs import print_designs
from .panels import read_panels
from .runner import Runner
from .timing import print_times

MODES = {"accuracy": print_accuracy, "designs": print_designs, "warnings": print_audit}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python3 -m bench.real_panels", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("mode", nargs="?", choices=[*MODES, "times"], default="accuracy")
    parser.add_argument("--synthctl", type=Path, default=Path("build/synthctl"), help="default: %(default)s")
    parser.add_argument("--draws", type=int, default=48, help="studies of each panel; in accuracy, of each design too")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cache", type=Path, help="a file that keeps the runs of each build, so that none is repeated")
    parser.add_argument("--specs", type=int, default=2000, help="in times, how many; default: %(default)s")
    parser.add_argument(
        "--limit", type=int, default=10, help="in times, the most seconds of a run; default: %(default)s"
    )
    parser.add_argument("--keep", type=Path, help="in times, a folder for the specs that take over a second")
    options = parser.parse_args()
    if min(options.draws, options.specs, options.limit) < 1:
        parser.error("--draws, --specs and --limit must be at least 1")
    try:
        panels = read_panels(Path(os.environ.get("SYNTHCTL_DATA") or "data"))
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing. Run `make -C configs data`, or set SYNTHCTL_DATA to its folder.")
    if not options.synthctl.is_file():
        sys.exit(f"{options.synthctl} is missing. Build it, or name the program with --synthctl.")
    if options.mode == "times":
        print_times(
            options.synthctl, panels, specs=options.specs, seed=options.seed, limit=options.limit, keep=options.keep
        )
        return
    MODES[options.mode](Runner(options.synthctl, options.cache), panels, options.draws, options.seed)


if __name__ == "__main__":
    main()
