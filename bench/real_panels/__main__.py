"""Measures intervals, methods and warnings on real panels that are given a false treatment.

Run it from the project's folder: python3 -m bench.real_panels [accuracy|designs|warnings]
It prints the tables of docs/choosing-a-method.md. The panels come from data/, which `make -C configs data` fills,
or from the folder that SYNTHCTL_DATA names.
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

MODES = {"accuracy": print_accuracy, "designs": print_designs, "warnings": print_audit}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python3 -m bench.real_panels", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("mode", nargs="?", choices=list(MODES), default="accuracy")
    parser.add_argument("--synthctl", type=Path, default=Path("build/synthctl"), help="default: %(default)s")
    parser.add_argument("--draws", type=int, default=48, help="studies of each panel; in accuracy, of each design too")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cache", type=Path, help="a file that keeps the runs of each build, so that none is repeated")
    options = parser.parse_args()
    if options.draws < 1:
        parser.error("--draws must be at least 1")
    try:
        panels = read_panels(Path(os.environ.get("SYNTHCTL_DATA") or "data"))
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing. Run `make -C configs data`, or set SYNTHCTL_DATA to its folder.")
    if not options.synthctl.is_file():
        sys.exit(f"{options.synthctl} is missing. Build it, or name the program with --synthctl.")
    MODES[options.mode](Runner(options.synthctl, options.cache), panels, options.draws, options.seed)


if __name__ == "__main__":
    main()
