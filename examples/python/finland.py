"""Calls synthctl on a pandas data frame, and gets data frames back. Usage: finland.py penn.csv

This function stands alone, and returns only the tables. The package synthctl (docs/python.md) returns everything.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas  # type: ignore

NAMES = ["unit", "donor", "omitted"]  # the columns that name units


def read_table(file: Path) -> Any:
    """Names stay text, as 01001 must, and only an empty cell is missing, since NA may be Namibia."""
    table = pandas.read_csv(file, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(NAMES, str))
    for column in table.columns.intersection(NAMES):
        table[column] = table[column].replace(r"^'(?=[-+=@])", "", regex=True)  # the guard against spreadsheets
    return table


def plain(value: Any) -> Any:
    """NumPy's numbers and arrays, and dates, for JSON."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def synthctl(panel: Any, **spec: Any) -> dict[str, Any]:
    """Each table of the result, by name. Warnings go to standard error, and bad input raises an exception."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        panel.to_csv(folder / "panel.csv", index=any(panel.index.names))
        (folder / "spec.json").write_text(json.dumps({"data": "panel.csv", **spec}, default=plain), encoding="utf-8")
        subprocess.run(
            ["synthctl", "run", folder / "spec.json", "--out", folder / "out", "--no-figures", "--quiet"], check=True
        )
        return {file.stem: read_table(file) for file in folder.glob("out/*.csv")}


if __name__ == "__main__":
    tables = synthctl(
        pandas.read_csv(sys.argv[1]),
        unit="country",
        time="year",
        outcome="gdp_per_capita",
        treated="Finland",
        treatment_start=1991,
        period={"to": 2000},
        incomplete_donors="drop",
        analyses=["placebo"],
    )
    print(tables["weights"].query("weight > 0").to_string(index=False))
    print("average effect:", tables["gaps"].query("time >= 1991")["gap"].mean())
