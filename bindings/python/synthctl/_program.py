"""Finds the program, starts it, and follows its events. docs/hosting.md describes the exchange."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ._errors import Error, InputError, ProgramNotFoundError, SynthctlWarning, make_warning

BAD_INPUT = 2
NOT_OPTIMAL = 3
CARRIED = Path(__file__).parent / "program" / "bin" / "synthctl"


def find_program() -> str:
    """Return the path of the program that this package calls.

    It is the one that the environment variable SYNTHCTL names, if that is set. Otherwise it is the one that the package
    carries, or else the one on the PATH.
    """
    if named := os.environ.get("SYNTHCTL"):
        found = shutil.which(os.path.expanduser(named))
        if found is None:
            raise ProgramNotFoundError(f"The variable SYNTHCTL names {named}, which is no program. Mend or unset it.")
        return found
    found = shutil.which(str(CARRIED)) or shutil.which("synthctl")
    if found is None:
        raise ProgramNotFoundError(
            "The program synthctl was not found, and this copy of the package does not carry it. Install a wheel that "
            "does; or build the program with scripts/build.sh in synthctl's source, and then put build/synthctl on "
            "the PATH, or name it in the variable SYNTHCTL."
        )
    return found


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        yield Path(folder)


class ProgressLine:
    """One line of standard error that is written over. With `wanted` None, it shows in a terminal or a notebook."""

    def __init__(self, wanted: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_wanted = is_watched if wanted is None else wanted
        self._width = 0

    def show(self, text: str) -> None:
        if self._is_wanted:
            self._width = max(self._width, len(text))
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)


@dataclass
class Outcome:
    """All that one call of the program said."""

    status: int = 0
    output: str = ""
    warnings: list[SynthctlWarning] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    failed_specs: list[str] = field(default_factory=list)

    def take(self, line: str, progress: ProgressLine) -> None:
        """Record one line of standard error. Events of an unknown kind are passed over."""
        if not line.startswith('{"event"'):  # from the system's loader, say
            self.errors.append(line.rstrip())
            return
        event = json.loads(line)
        kind, message = event["event"], event["message"]
        if kind == "progress":
            progress.show(message)
        elif kind == "warning":
            self.warnings.append(make_warning(event.get("code", "more_warnings"), message, event.get("serious", False)))
        elif kind == "error":
            self.errors.append(message)
        elif kind == "spec_failed":
            self.failed_specs.append(message)

    def failure(self) -> Error:
        message = "\n".join(self.errors or self.failed_specs)
        if "did not expect" in message and "--hosted" in message:
            return Error(f"The program {find_program()} is older than this package. Install a newer one.")
        if self.status < 0:
            return Error(f"The program was ended by signal {-self.status}, as when memory runs out. {message}".strip())
        return (InputError if self.status == BAD_INPUT else Error)(message or f"The program exited with {self.status}.")

    def warn(self) -> None:
        """Raise the warnings, as from the line that called the public function that calls this."""
        for warning in self.warnings:
            warnings.warn(warning, stacklevel=3)


def call(
    scratch: Path, words: Sequence[str | Path], *, stdin: Path | None = None, progress: bool | None = False
) -> Outcome:
    """Run the program to its end. If Python is interrupted, the program is ended too."""
    command = [find_program(), "--hosted", str(scratch), *map(str, words)]
    outcome = Outcome()
    line = ProgressLine(progress)
    with (
        open(stdin or os.devnull, "rb") as source,
        open(scratch / "output", "wb") as sink,
        subprocess.Popen(
            command, stdin=source, stdout=sink, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
        ) as process,
    ):
        try:
            for event in process.stderr or ():
                outcome.take(event, line)
        except BaseException:
            process.terminate()
            process.communicate()
            raise
        finally:
            line.clear()
    outcome.status = process.returncode
    outcome.output = (scratch / "output").read_text(encoding="utf-8")
    return outcome
