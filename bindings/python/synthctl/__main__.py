"""The command line: `python -m synthctl`, and the command `synthctl` of a wheel that carries the program."""

import os
import subprocess
import sys

from ._errors import ProgramNotFoundError
from ._program import find_program


def main() -> None:
    try:
        program = find_program()
    except ProgramNotFoundError as error:
        sys.exit(str(error))
    if os.name == "nt":  # Windows cannot replace a process
        sys.exit(subprocess.call([program, *sys.argv[1:]]))
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
