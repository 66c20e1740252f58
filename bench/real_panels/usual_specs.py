"""Draws the specs that users write: any method, with any analyses at their defaults, on most of a real panel."""

import math
import random
from dataclasses import dataclass
from enum import Enum

from .panels import Panel, Table
from .studies import Design, Json, Study

# How often each method is drawn, relative to the others.
METHODS = {
    "standard": 5,
    "outcome-only": 3,
    "augmented": 2,
    "sdid": 2,
    "adh-cv": 1,
    "unique-cv": 1,
    "decoupled": 1,
    "penalized": 1,
    "did": 1,
    "matching": 1,
    "pooled": 1,
    "factor": 1,
}
CROSS_VALIDATED = ("adh-cv", "unique-cv")
SEARCHING = ("standard", *CROSS_VALIDATED)
LEAST_PERIODS_BEFORE = 10


class Lags(Enum):
    """Which values of the outcome before the start are predictors."""

    FEW = "few lags"
    MEAN = "mean outcome"
    MANY = "many lags"


@dataclass(frozen=True)
class UsualSpec:
    study: Study
    spec: Json
    kind: str  # the method, the number of treated units and the analysis, by which slow runs are grouped


def draw_starts(units: int, start: int, design: Design, rng: random.Random) -> dict[int, int]:
    if design is Design.RANDOM:
        return {rng.randrange(units): start}
    treated = rng.sample(range(units), rng.randint(2, min(5, units // 4)))
    if design is Design.STAGGERED:
        return {unit: start - min(rank, start - LEAST_PERIODS_BEFORE) for rank, unit in enumerate(treated)}
    return dict.fromkeys(treated, start)


def draw_whole_study(panel: Panel, design: Design, rng: random.Random) -> Study:
    """Half of the studies have all units, and half have all periods. A tenth to a third of the periods are treated."""
    units, periods = len(panel.outcome), len(panel.outcome[0])
    pool = rng.sample(range(units), rng.choice([units, rng.randint(min(units, 15), units)]))
    length = rng.choice([periods, rng.randint(min(periods, 20), periods)])
    first = rng.randint(0, periods - length)
    start = max(LEAST_PERIODS_BEFORE + 1, length - max(2, round(length * rng.uniform(0.1, 1 / 3))))

    def window(table: Table) -> Table:
        return [table[unit][first : first + length] for unit in pool]

    starts = draw_starts(len(pool), start, design, rng)
    covariates = {name: window(table) for name, table in panel.covariates.items()}
    return Study(
        panel=panel.name,
        design=design,
        outcome=window(panel.outcome),
        covariates={name: table for name, table in covariates.items() if not any(math.isnan(row[0]) for row in table)},
        starts=starts,
        seed=rng.randint(1, 1_000_000),
    )


def draw_predictors(study: Study, span: int, rng: random.Random) -> list[Json]:
    """Some covariates and some values of the outcome, all from the last `span` periods before the start."""
    period = {"from": -span, "to": -1, "relative": True}
    names = rng.sample(list(study.covariates), rng.randint(0, len(study.covariates)))
    predictors: list[Json] = [{"variable": name, "period": period} for name in names]
    lags = rng.choices(list(Lags), weights=[7, 2 if names else 0, 1])[0]
    if lags is Lags.MEAN:
        return [*predictors, {"variable": "y", "period": period}]
    count = min(span, rng.randint(2, 4) if lags is Lags.FEW else rng.randint(6, 12))
    spread = sorted({-1 - round(step * (span - 1) / (count - 1)) for step in range(count)})
    return [*predictors, {"variable": "y", "period": {"at": spread, "relative": True}, "aggregate": "each"}]


def draw_method_keys(method: str, study: Study, rng: random.Random) -> Json:
    before = study.first_start
    keys: Json = {"method": method}
    if method in CROSS_VALIDATED:
        keys["validation_period"] = {"from": -(before // 2), "to": -1, "relative": True}
        keys["predictors"] = draw_predictors(study, before // 2, rng)
    elif method == "standard" or (method in ("penalized", "matching") and rng.random() < 0.5):
        keys["predictors"] = draw_predictors(study, before, rng)
    if method in SEARCHING and rng.random() < 0.1:
        keys["weight_floor"] = rng.choice([1e-8, 1e-6, 1e-4])
    if method in ("outcome-only", "augmented", "pooled"):
        keys["demean"] = rng.random() < 0.4
    if method == "decoupled":
        lag = {"variable": "y", "transform": "lag"}
        keys["outcome_model"] = {"response": "level", "covariates": [lag, *study.covariates]}
    return keys


def possible_analyses(keys: Json, design: Design) -> list[str]:
    """The analyses that docs/spec.md allows for this method and design. The placebo test is the most used."""
    method = keys["method"]
    names = ["none", "placebo", "placebo", "placebo", "interval", "standard_error", "placebo_in_time"]
    names += ["leave_one_out", "stability", "power"]
    if design is not Design.STAGGERED and method not in CROSS_VALIDATED:
        names += ["t_test"] if method == "sdid" else ["t_test", "conformal"]
    if design is not Design.RANDOM:
        return names
    if method in SEARCHING:
        names += ["sparse", "ambiguity", "regression_weights", "audit"]
    if method == "outcome-only":
        names += ["sparse", "audit"] if keys["demean"] else ["sparse", "audit", "prediction_intervals"]
    return [*names, "near_optimal"] if method in ("standard", "outcome-only") else names


def draw_options(analysis: str, study: Study, possible: list[str], rng: random.Random) -> Json:
    if analysis == "audit":
        donors = rng.sample([unit for unit in range(len(study.outcome)) if unit not in study.starts], 3)
        return {"donor_weights": {f"u{unit}": weight for unit, weight in zip(donors, (0.5, 0.3, 0.2), strict=True)}}
    if analysis == "standard_error" and len(study.starts) > 1:
        return {"method": rng.choice(["auto", "jackknife", "bootstrap"])}
    if analysis == "power":
        test = rng.choice([name for name in possible if name in ("placebo", "conformal", "t_test")])
        return {"test": test, "scale": "absolute", "length": min(study.periods - study.first_start, 15)}
    return {}


def draw_usual_spec(panels: list[Panel], label: str) -> UsualSpec:
    rng = random.Random(label)
    method = rng.choices(list(METHODS), weights=list(METHODS.values()))[0]
    designs = [Design.RANDOM, Design.THREE, Design.STAGGERED]
    design = rng.choices(designs, weights=[0, 1, 1] if method == "pooled" else [8, 1, 1])[0]
    study = draw_whole_study(rng.choice(panels), design, rng)
    keys = draw_method_keys(method, study, rng)
    possible = possible_analyses(keys, design)
    analysis = rng.choice(possible)
    options = draw_options(analysis, study, possible, rng)
    spec = {
        "unit": "unit",
        "time": "time",
        "outcome": "y",
        "treated": [f"u{unit}" for unit in study.starts],
        "treatment_start": list(study.starts.values()),
        **keys,
        "analyses": {} if analysis == "none" else {analysis: options},
    }
    task = f"power of {options['test']}" if analysis == "power" else analysis
    return UsualSpec(study, spec, f"{method}, {'one unit' if design is Design.RANDOM else 'several units'}, {task}")
