"""Runs synthctl on a study, one run at a time, and keeps the results so that no run is made twice."""

import hashlib
import json
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from .panels import Panel
from .studies import Design, Json, Method, Study, draw_study

KEPT_FIELDS = (
    "average_effect",
    "pre_rmspe",
    "donor_weights",
    "path",
    "warnings",
    "interval",
    "groups",
    "group_differences",
    "standard_error",
    "placebo",
    "t_test",
    "conformal",
    "prediction_intervals",
    "placebo_in_time",
    "power",
)
BULKY_PARTS = ("units", "periods", "curve", "blocks")
PILOT_DRAWS = 60
# In typical errors. An effect of this size is found in some studies and missed in others.
EFFECT_SIZE = 3


class Runner:
    def __init__(self, program: Path, cache: Path | None) -> None:
        self.program = program.resolve()
        self.build = hashlib.sha256(self.program.read_bytes()).hexdigest()
        self.folder = tempfile.TemporaryDirectory()
        self.cache = sqlite3.connect(cache or ":memory:", isolation_level=None)
        self.cache.execute("pragma synchronous = off")
        self.cache.execute("create table if not exists results (key text primary key, result text)")
        self.typical_errors: dict[str, float] = {}

    def run(self, study: Study, spec: Json) -> Json:
        """The result's fields that the benchmark reads. A run that fails ends the benchmark, so none is left out."""
        text = json.dumps(spec)
        key = hashlib.sha256((self.build + text + study.csv).encode()).hexdigest()
        stored = self.cache.execute("select result from results where key = ?", (key,)).fetchone()
        if stored:
            result: Json = json.loads(stored[0])
            return result
        file = Path(self.folder.name) / "spec.json"
        file.write_text(text, encoding="utf-8")
        command = [str(self.program), "run", str(file), "--data", "-", "--json", "--threads", "1"]
        done = subprocess.run(command, input=study.csv, capture_output=True, encoding="utf-8", check=False)
        if done.returncode != 0:
            sys.exit(f"synthctl failed on a study of {study.panel}, with the spec {text}:\n{done.stderr}")
        result = {name: value for name, value in json.loads(done.stdout).items() if name in KEPT_FIELDS}
        for analysis in result.values():
            if isinstance(analysis, dict):
                for part in BULKY_PARTS:
                    analysis.pop(part, None)
        self.cache.execute("insert into results values (?, ?)", (key, json.dumps(result)))
        return result

    def effect_size(self, panel: Panel) -> float:
        """A multiple of the panel's typical error: outcome-only's mean absolute error for a unit drawn at random."""
        if panel.name not in self.typical_errors:
            pilots = [draw_study(panel, Design.RANDOM, f"pilot {draw}") for draw in range(PILOT_DRAWS)]
            results = [self.run(study, study.spec(Method.OUTCOME_ONLY, {})) for study in pilots]
            self.typical_errors[panel.name] = fmean(abs(result["average_effect"]) for result in results)
        return EFFECT_SIZE * self.typical_errors[panel.name]
