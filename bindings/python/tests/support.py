"""What the package's tests share. They compare it with the command line of the program that SYNTHCTL names."""

import json
import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy
import pandas
import synthctl

os.environ["MPLBACKEND"] = "agg"
ROOT = Path(__file__).resolve().parents[3]
FINLAND = ROOT / "configs/finland.json"
UNITS = ["01001", "NA", "007", "-x", 'Côte "d\'Or", $1 or $2', "_low", "100000", "=a\\b"]
KEYS = {"unit": "unit", "time": "time", "outcome": "y", "treated": "01001", "treatment_start": 2012}


def panel():
    """Eight units with awkward names, in 16 years, with doubles that need all their digits and a missing value."""
    random = numpy.random.default_rng(1)
    frame = pandas.DataFrame({"unit": numpy.repeat(UNITS, 16), "time": numpy.tile(range(2000, 2016), 8)})
    frame["x"] = random.normal(size=128)
    frame["y"] = 50 + numpy.repeat(random.normal(size=8), 16) + 0.3 * (frame.time - 2000) + random.normal(size=128)
    frame.loc[20, "x"] = numpy.nan
    return frame


def without_data(fields):
    return {**fields, "spec": {**fields["spec"], "data": None}}


class Case(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.dir = Path(scratch.name)
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", synthctl.SynthctlWarning)

    def command_line(self, frame, keys, *words):
        """result.json of a run on the frame as a CSV file. Every file is written to the folder "direct"."""
        frame.to_csv(self.dir / "panel.csv", index=False)
        (self.dir / "spec.json").write_text(json.dumps({"data": "panel.csv", **keys}))
        command = [synthctl.find_program(), "run", self.dir / "spec.json", "--out", self.dir / "direct", *words]
        self.printed = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
        return json.loads((self.dir / "direct/result.json").read_text(encoding="utf-8"))

    def assert_same(self, result, fields):
        self.assertEqual(without_data(result.fields), without_data(fields))

    def stand_in(self, script):
        """Make a shell script the program, for the rest of the test. In it, $real is the real one."""
        file = self.dir / "stand-in"
        file.write_text(f"#!/bin/sh\nreal='{synthctl.find_program()}'\n{script}\n")
        file.chmod(0o755)
        self.set_variables(SYNTHCTL=str(file))

    def set_variables(self, **variables):
        before = dict(os.environ)
        self.addCleanup(lambda: (os.environ.clear(), os.environ.update(before)))
        os.environ.update(variables)
