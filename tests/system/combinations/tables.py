"""Every CSV file holds what result.json holds."""

import csv
import io
import json

from .compare import only, refits_of, require, require_same

LABELS = ("unit", "start", "omitted", "size", "run")


def pairs(mapping, key, value):
    return [{key: name, value: number} for name, number in mapping.items()]


def gap_rows(record):
    outcomes = record.get("outcomes", [record])
    return [{**only(outcome, ["outcome"]), **point} for outcome in outcomes for point in outcome.get("path", [])]


def predictor_rows(record):
    weights, matched = record["predictor_weights"], record["matched_exactly"]
    return [
        {**row, "weight": weights.get(row["predictor"]), "matched_exactly": row["predictor"] in matched}
        for row in record["balance"]
    ]


def refit_tables(result):
    tables = {}
    for (name, _), refit in refits_of(result).items():
        search = {f"search_{key}": value for key, value in (refit["search"] or {}).items()}
        tables.setdefault("placebo_ratios" if name == "placebo" else name, []).append({**refit, **search})
        if refit.get("error"):
            for suffix in ("weights", "gaps"):
                tables.setdefault(f"{name}_{suffix}", [])
            continue
        for suffix, rows in [
            ("weights", pairs(refit["donor_weights"], "donor", "weight")),
            ("predictors", predictor_rows(refit)),
            ("gaps", gap_rows(refit)),
        ]:
            tables.setdefault(f"{name}_{suffix}", []).extend({**only(refit, LABELS), **row} for row in rows)
    return tables


def method_tables(study, result):
    decoupled = result.get("decoupled", {})
    return {
        "covariates": [
            {"outcome": outcome["variable"], **row}
            for outcome, fields in zip(study.outcomes, result.get("outcomes", [result]))
            for row in pairs(fields.get("covariates", {}), "covariate", "slope")
        ],
        "time_weights": result.get("time_weights"),
        "training_weights": pairs(result.get("cross_validation", {}).get("training_weights", {}), "unit", "weight"),
        "lambda_trials": result.get("penalized", result.get("augmented", {})).get("lambda_trials"),
        "factor_trials": result.get("factor", {}).get("trials"),
        "pooled_frontier": result.get("pooled", {}).get("frontier"),
        "decoupled_coefficients": (decoupled.get("outcome_model") or {}).get("terms"),
        "decoupled_distances": pairs(decoupled.get("distances", {}), "unit", "distance"),
        "decoupled_importance": pairs(decoupled.get("importance") or {}, "covariate", "importance"),
        "decoupled_pools": decoupled.get("pools"),
    }


def ranges(mapping, key):
    return [{key: name, "min": low, "max": high} for name, (low, high) in mapping.items()]


def stability_rows(stability):
    groups = ("donor_weights", "predictor_weights", "importance")
    measures = {name: value for name, value in stability.items() if isinstance(value, dict) and name not in groups}
    spreads = [measures, *(stability.get(group) or {} for group in groups)]
    return [{"name": name, **spread} for group in spreads for name, spread in group.items()]


def interval_rows(result):
    interval = result.get("interval") or {}
    quantities = ("average_effect", "percent_effect", "cumulative_effect", "total_effect")
    return [
        {**own, "quantity": name, "estimate": estimate[name], "lower": own[name][0], "upper": own[name][1]}
        for own, estimate in zip(interval.get("outcomes", [interval]), result.get("outcomes", [result]))
        for name in quantities
        if own.get(name)
    ]


def group_tables(study, result):
    effects, events = [], []
    for k, outcome in enumerate(study.outcomes):
        for group in result.get("groups") or []:
            labels = {"outcome": outcome["variable"], **only(group, ("group", "units"))}
            own = group.get("outcomes", [group])[k]
            interval = group["interval"] and group["interval"].get("outcomes", [group["interval"]])[k]
            ends = {**interval, **dict(zip(("lower", "upper"), interval["average_effect"]))} if interval else {}
            effects.append({**ends, **labels, "average_effect": own["average_effect"]})
            events += [{**labels, **row} for row in own["event_study"]]
    return {"groups": effects, "group_event_study": events, "group_differences": result.get("group_differences")}


def analysis_tables(result):
    def part(analysis, field, otherwise=None):
        return (result.get(analysis) or {}).get(field, otherwise)

    near_optimal = result.get("near_optimal") or []
    return {
        "event_study": result.get("event_study"),
        "interval": interval_rows(result),
        "placebo_periods": part("placebo", "periods"),
        "conformal": part("conformal", "periods"),
        "prediction_intervals": part("prediction_intervals", "periods"),
        "t_test": part("t_test", "blocks"),
        "power": part("power", "curve"),
        "regression_weights": pairs(result.get("regression_weights") or {}, "unit", "weight"),
        "ambiguity_predictors": ranges(part("ambiguity", "predictor_weights", {}), "predictor"),
        # Only cross-validation has a main step, in which equally good predictor weights give other donor weights.
        "ambiguity_weights": part("ambiguity", "gaps") and ranges(part("ambiguity", "donor_weights"), "unit"),
        "ambiguity_gaps": part("ambiguity", "gaps"),
        "stability_summary": stability_rows(result.get("stability") or {}),
        "audit": [result["audit"]] if result.get("audit") else [],
        "near_optimal": [{**row, **dict(zip(("min", "max"), row["average_effect"]))} for row in near_optimal],
        "near_optimal_gaps": [{**only(row, ["tolerance"]), **gap} for row in near_optimal for gap in row["gaps"]],
    }


def parsed(text):
    if text == "":
        return None
    try:
        return json.loads(text)
    except ValueError:
        return text


def check_tables(program, study, result, _dice):
    folder = program.folder / "out"
    if not folder.exists():  # only some combinations write their files
        return 0
    require_same(json.loads((folder / "result.json").read_text(encoding="utf-8")), result, "result.json against --json")
    expected = {
        "weights": pairs(result["donor_weights"], "unit", "weight"),
        "predictors": predictor_rows(result),
        "gaps": gap_rows(result),
        **refit_tables(result),
        **method_tables(study, result),
        **analysis_tables(result),
        **group_tables(study, result),
    }
    for name, records in expected.items():
        require(not records or (folder / f"{name}.csv").exists(), f"{name}.csv is missing")
    for file in sorted(folder.glob("*.csv")):
        text = file.read_text(encoding="utf-8")
        require(str(program.folder) not in text, f"{file.name} holds an absolute path")
        require(file.stem in expected, f"{file.name} is compared with nothing; add it to tables.py")
        rows, records = list(csv.DictReader(io.StringIO(text))), expected[file.stem] or []
        require(len(rows) == len(records), f"{file.name} has {len(rows)} rows, and result.json {len(records)}")
        for line, (row, record) in enumerate(zip(rows, records), start=2):
            shared = {column: parsed(cell) for column, cell in row.items() if column in record}
            require(len(shared) >= 2, f"{file.name} shares too few columns with result.json")
            stored = {column: None if record[column] == "" else record[column] for column in shared}
            require_same(shared, stored, f"{file.name}, line {line}, against result.json", tolerance=0)
    return 1


CHECKS = (check_tables,)
