"""Runs synthctl on studies, in one folder for each combination."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import PROGRAM

from .compare import require
from .files import panel_text, renamed, spec_text


@dataclass
class Run:
    spec_file: Path
    status: int
    text: str  # result.json as it was printed
    error: str  # the error message, without the warnings before it
    result: dict | None  # with the units under the study's own names


class Program:
    def __init__(self, folder):
        self.folder = folder
        self.count = 0
        self.last_spec_file = None

    def write(self, study, purpose):
        self.count += 1
        stem = f"{self.count:02}-{purpose}"
        (self.folder / f"{stem}.csv").write_text(panel_text(study), encoding="utf-8")
        self.last_spec_file = self.folder / f"{stem}.json"
        self.last_spec_file.write_text(spec_text(study, f"{stem}.csv"), encoding="utf-8")
        return self.last_spec_file

    def call(self, *words):
        done = subprocess.run([PROGRAM, *words], capture_output=True, encoding="utf-8", timeout=300, check=False)
        require(done.returncode in (0, 2), f"the exit status is {done.returncode}: {done.stderr}")
        return done

    def run(self, study, purpose, *options, threads=1):
        """Paths are absolute, so that one which leaks into a result shows."""
        spec_file = self.write(study, purpose)
        done = self.call("run", spec_file, "--json", "--threads", str(threads), *options)
        own_names = {other: own for own, other in study.layout.names.items()}
        leak = done.stdout.find(str(self.folder))
        require(leak < 0, f"the result holds an absolute path: {done.stdout[max(leak - 100, 0) : leak + 200]}")
        return Run(
            spec_file=spec_file,
            status=done.returncode,
            text=done.stdout,
            error=done.stderr.partition("error: ")[2].strip(),
            result=json.loads(renamed(done.stdout, own_names)) if done.returncode == 0 else None,
        )

    def result(self, study, purpose):
        """For a changed study that has no more reason to be refused than the first."""
        run = self.run(study, purpose)
        require(run.result is not None, f"{purpose}: the changed study is refused: {run.error}")
        return run.result
