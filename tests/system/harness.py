"""What the tests of the whole program share. CTest sets SYNTHCTL to the binary."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("SYNTHCTL", ROOT / "build/synthctl"))
DATA = Path(os.environ.get("SYNTHCTL_DATA", ROOT / "data")).resolve()
FINLAND = ROOT / "configs/finland.json"
PENN = ROOT / "data/penn.csv"
CASES = ROOT / "tests/cases"
OUTSIDE_CASES = Path(os.environ.get("SYNTHCTL_CASES", ROOT / "data/cases")).resolve()
SKIPPED = 77


def load(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def tree(folder):
    """Every file below a folder, hidden ones too, with its bytes."""
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


class Case(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.dir = Path(scratch.name)

    def call(self, *words, status=0, **options):
        options = {
            "cwd": self.dir,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "encoding": "utf-8",
            **options,
        }
        done = subprocess.run([str(word) for word in words], timeout=300, check=False, **options)
        self.assertEqual(done.returncode, status, f"{words}\n{done.stdout}\n{done.stderr}")
        return done

    def synthctl(self, *words, **options):
        return self.call(PROGRAM, *words, **options)

    def result(self, *words, **options):
        return json.loads(self.synthctl("run", *words, "--json", **options).stdout)

    def write(self, name, content):
        path = self.dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return path

    def needs(self, present, what):
        if not present:
            self.assertNotIn("CI", os.environ, f"in CI a skip is a failure: {what}")
            self.skipTest(what)

    def needs_outside_panels(self):
        self.needs(
            (DATA / "germany.csv").exists(),
            "run `make -C configs data`, or set SYNTHCTL_DATA to the folder of the outside panels",
        )


def main():
    outcome = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not outcome.wasSuccessful() else SKIPPED if outcome.skipped else 0)
