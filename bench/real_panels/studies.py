"""Draws studies from a panel: a pool, a window, the treated units, and an effect."""

import math
import random
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from statistics import fmean, linear_regression, median
from typing import Any

from .panels import Panel, Table

Json = dict[str, Any]

# One treated unit among 20 or 30, and several with 19 placebos, attain a level of exactly 90%.
POOL_SIZES = (30, 20)
PLACEBO_DRAWS = 19
LEVEL = 0.9


class Design(Enum):
    RANDOM = "Any unit"
    LARGE = "Large"
    ODD_TREND = "Odd trend"
    THREE = "Three units"
    STAGGERED = "Staggered"


class Shape(Enum):
    NONE = "no effect"
    CONSTANT = "constant effect"
    GROWING = "growing effect"


class Method(Enum):
    OUTCOME_ONLY = "outcome-only"
    DEMEAN = "outcome-only, demean"
    SDID = "sdid"
    AUGMENTED = "augmented"
    AUGMENTED_DEMEAN = "augmented, demean"
    DID = "did"
    FACTOR = "factor"
    PENALIZED = "penalized"
    STANDARD = "standard"
    STANDARD_COVARIATES = "standard, covariates"
    UNIQUE_CV = "unique-cv"


@dataclass(frozen=True)
class Study:
    """Units and periods are numbered from 0."""

    panel: str
    design: Design
    outcome: Table
    covariates: dict[str, Table]
    starts: dict[int, int]  # the first treated period of each treated unit
    seed: int
    true_effect: float = 0.0  # the mean over the treated unit-periods

    @property
    def periods(self) -> int:
        return len(self.outcome[0])

    @property
    def first_start(self) -> int:
        return min(self.starts.values())

    @cached_property
    def csv(self) -> str:
        tables = [self.outcome, *self.covariates.values()]
        lines = [",".join(["unit", "time", "y", *self.covariates])]
        for unit in range(len(self.outcome)):
            for period in range(self.periods):
                cells = ["" if math.isnan(table[unit][period]) else repr(table[unit][period]) for table in tables]
                lines.append(f"u{unit},{period}," + ",".join(cells))
        return "\n".join(lines) + "\n"

    def with_path(self, unit: int, path: list[float]) -> "Study":
        return replace(self, outcome=[*self.outcome[:unit], path, *self.outcome[unit + 1 :]])

    def with_effect(self, shape: Shape, size: float) -> "Study":
        """Adds an effect whose mean is `size` for each treated unit. A growing one is proportional to the time treated.

        The seed decides between a rise and a fall, but no fall takes an outcome below zero.
        """
        if shape is Shape.NONE:
            return self
        lowest = min(min(self.outcome[unit][start:]) for unit, start in self.starts.items())
        effect = -size if self.seed % 2 == 1 and lowest > 2 * size else size
        study = replace(self, true_effect=effect)
        for unit, start in self.starts.items():
            path = list(self.outcome[unit])
            after = self.periods - start
            for step in range(after):
                path[start + step] += effect * (2 * (step + 1) / (after + 1) if shape is Shape.GROWING else 1)
            study = study.with_path(unit, path)
        return study

    def spec(self, method: Method, analyses: Json) -> Json:
        return {
            "unit": "unit",
            "time": "time",
            "outcome": "y",
            "treated": [f"u{unit}" for unit in self.starts],
            "treatment_start": list(self.starts.values()),
            "detail": "brief",
            "analyses": {"standard_error": False, **analyses},
            **self.method_keys(method),
        }

    def method_keys(self, method: Method) -> Json:
        def lagged(variable: str, lag: int) -> Json:
            return {"variable": variable, "period": {"at": [-lag], "relative": True}}

        before = self.first_start
        if method is Method.STANDARD:
            return {"method": "standard", "predictors": [lagged("y", lag) for lag in (1, before // 3, 2 * before // 3)]}
        if method is Method.STANDARD_COVARIATES:
            return {"method": "standard", "predictors": [lagged(variable, 1) for variable in ["y", *self.covariates]]}
        if method is Method.UNIQUE_CV:
            half = before // 2
            return {
                "method": "unique-cv",
                "predictors": [lagged("y", lag) for lag in (1, 1 + half // 2, half)],
                "validation_period": {"from": -half, "to": -1, "relative": True},
            }
        if method in (Method.DEMEAN, Method.AUGMENTED_DEMEAN):
            return {"method": method.value.split(",")[0], "demean": True}
        return {"method": method.value}

    def placebo_options(self) -> Json:
        return {"level": LEVEL, "draws": PLACEBO_DRAWS, "seed": self.seed}


def draw_starts(outcome: Table, before: int, design: Design, rng: random.Random) -> dict[int, int]:
    """A large unit, or one on an odd trend, is one of the most extreme tenth, judged by the periods before the start."""
    units = range(len(outcome))
    if design is Design.RANDOM:
        return {rng.choice(units): before}
    if design is Design.THREE:
        return dict.fromkeys(rng.sample(units, 3), before)
    if design is Design.STAGGERED:
        return dict(zip(rng.sample(units, 3), (before - 4, before - 2, before), strict=True))
    if design is Design.LARGE:
        extremity = [fmean(path[:before]) for path in outcome]
    else:
        slopes = [linear_regression(range(before), path[:before]).slope for path in outcome]
        usual = median(slopes)
        extremity = [abs(slope - usual) for slope in slopes]
    ranked = sorted(units, key=lambda unit: -extremity[unit])
    return {rng.choice(ranked[: round(len(units) / 10)]): before}


def draw_study(panel: Panel, design: Design, label: str) -> Study:
    """A window has 3 to 8 periods after the start and 12 to 24 before it, as far as the panel has them."""
    rng = random.Random(f"{panel.name} {design.name} {label}")
    units, periods = len(panel.outcome), len(panel.outcome[0])
    pool = rng.sample(range(units), next((size for size in POOL_SIZES if size <= units), units))
    after = rng.randint(3, min(8, periods - 12))
    before = rng.randint(12, min(24, periods - after))
    first = rng.randint(0, periods - before - after)

    def window(table: Table) -> Table:
        return [table[unit][first : first + before + after] for unit in pool]

    outcome = window(panel.outcome)
    return Study(
        panel=panel.name,
        design=design,
        outcome=outcome,
        covariates={name: window(table) for name, table in panel.covariates.items()},
        starts=draw_starts(outcome, before, design, rng),
        seed=rng.randint(1, 1_000_000),
    )
