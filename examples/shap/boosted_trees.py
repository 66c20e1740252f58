"""Adds SHAP values from boosted trees to the Penn panel. Usage: boosted_trees.py penn.csv > panel.csv

The trees explain the growth of GDP per capita, and see no year from the treatment on.
"""

import csv
import sys

import numpy
import xgboost

COVARIATES = ["investment_share", "government_share", "openness", "human_capital", "employment_rate"]
FIRST_TREATED_YEAR = 1991


def main(path: str) -> None:
    with open(path, encoding="utf-8", newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row["country"], int(row["year"])))
    gdp = {(row["country"], int(row["year"])): float(row["gdp_per_capita"]) for row in rows}
    used = [
        row for row in rows if int(row["year"]) < FIRST_TREATED_YEAR and (row["country"], int(row["year"]) - 1) in gdp
    ]
    growth = [float(row["gdp_per_capita"]) / gdp[row["country"], int(row["year"]) - 1] - 1 for row in used]
    data = xgboost.DMatrix(
        numpy.array([[float(row[name] or "nan") for name in COVARIATES] for row in used]), label=growth
    )
    model = xgboost.train({"max_depth": 3, "eta": 0.1, "nthread": 1}, data, num_boost_round=100)

    columns = [f"shap_{name}" for name in COVARIATES]
    for row, values in zip(used, model.predict(data, pred_contribs=True)):  # the last value is the mean prediction
        row.update(zip(columns, map(str, values)))
    writer = csv.DictWriter(
        sys.stdout, [name for name in rows[0] if name not in columns] + columns, lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)


if __name__ == "__main__":
    main(sys.argv[1])
