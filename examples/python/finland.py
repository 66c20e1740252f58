"""Calls synthctl on a pandas data frame, and gets data frames back. Usage: finland.py penn.csv"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas  # type: ignore


def synthctl(panel: Any, **spec: Any) -> dict[str, Any]:
    """Each table of the result, by name. Warnings go to standard error, and bad input raises an exception."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        panel.to_csv(folder / "panel.csv", index=False)
        (folder / "spec.json").write_text(json.dumps({"data": "panel.csv", **spec}), encoding="utf-8")
        subprocess.run(["synthctl", "run", folder / "spec.json", "--out", folder / "out", "--no-figures", "--quiet"], check=True)
        # Only an empty cell is missing: NA may be Namibia.
        return {file.stem: pandas.read_csv(file, keep_default_na=False, na_values=[""]) for file in folder.glob("out/*.csv")}


tables = synthctl(pandas.read_csv(sys.argv[1]), unit="country", time="year", outcome="gdp_per_capita", treated="Finland",
                  treatment_start=1991, period={"to": 2000}, incomplete_donors="drop", analyses=["placebo"])
print(tables["weights"].query("weight > 0").to_string(index=False))
print("average effect:", tables["gaps"].query("time >= 1991")["gap"].mean())
