"""How often the interval rejects a true hypothesis with groups, with holes and with pauses."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from statistics import fmean

from .accuracy import ByPanel, Coverage, mean_misses, worst_panel
from .panels import Panel
from .runner import Runner
from .studies import Design, Json, Method, Shape, Study, draw_study
from .tables import print_table

METHODS = (Method.OUTCOME_ONLY, Method.SDID, Method.AUGMENTED, Method.FACTOR)
HOLE_SHARE = 0.15
PAUSE_SHARE = 0.35


class Record(Enum):
    WHOLE = "whole"
    HOLES = "holes"
    PAUSES = "pauses"


class Hypothesis(Enum):
    ONE = "The effect on one unit"
    FIVE = "The effect on five staggered units"
    GROUP = "The effect on a group"
    DIFFERENCE = "The difference between two groups"
    LARGE_GROUP = "The same, if one group has the largest units"


@dataclass(frozen=True)
class UnevenStudy(Study):
    """A study whose treated units may pause, lack periods, and belong to the groups a and b. Its outcome has no effect yet."""

    group_b: frozenset[int] = frozenset()
    paused: frozenset[tuple[int, int]] = frozenset()  # (unit, period)
    missing: frozenset[tuple[int, int]] = frozenset()
    size: float = 0.0  # of the effect on group a; that on group b is twice as large
    shape: Shape = Shape.NONE

    def is_on(self, unit: int, period: int) -> bool:
        return period >= self.starts.get(unit, self.periods) and (unit, period) not in self.paused

    def effect(self, unit: int, period: int) -> float:
        if self.shape is Shape.NONE or not self.is_on(unit, period):
            return 0.0
        growth = (period - self.starts[unit] + 1) / 3 if self.shape is Shape.GROWING else 1
        return self.size * growth * (2 if unit in self.group_b else 1)

    def mean_effect(self, units: Sequence[int]) -> float:
        """Over the treated unit-periods that have an outcome."""
        cells = [(unit, period) for unit in units for period in range(self.periods) if self.is_on(unit, period)]
        return fmean(self.effect(*cell) for cell in cells if cell not in self.missing)

    @cached_property
    def csv(self) -> str:
        lines = ["unit,time,y,on,group"]
        for unit, path in enumerate(self.outcome):
            for period, value in enumerate(path):
                cell = "" if (unit, period) in self.missing else repr(value + self.effect(unit, period))
                lines.append(f"u{unit},{period},{cell},{self.is_on(unit, period):d},{'ab'[unit in self.group_b]}")
        return "\n".join(lines) + "\n"

    def uneven_spec(self, method: Method) -> Json:
        spec = self.spec(method, {"interval": self.placebo_options()})
        del spec["treated"], spec["treatment_start"]
        keys = {"treatment_column": "on", "treatment_ends": "skip", "incomplete_treated": "skip"}
        return spec | keys | ({"groups": "group"} if self.group_b else {})


def with_record(study: UnevenStudy, record: Record, rng: random.Random) -> UnevenStudy:
    """Each treated unit keeps its first period and its start. Any other may be missing, and any later one a pause."""
    cells = [
        (unit, period) for unit, start in study.starts.items() for period in range(1, study.periods) if period != start
    ]
    if record is Record.HOLES:
        return replace(study, missing=frozenset(cell for cell in cells if rng.random() < HOLE_SHARE))
    if record is Record.PAUSES:
        return replace(
            study, paused=frozenset(cell for cell in cells if study.is_on(*cell) and rng.random() < PAUSE_SHARE)
        )
    return study


def draw_uneven_studies(
    panel: Panel, label: str, size: float, shape: Shape
) -> Iterator[tuple[Record, Hypothesis, UnevenStudy]]:
    """Of five treated units, three are group a and two group b. They start up to two periods apart."""
    rng = random.Random(f"{panel.name} {label}")
    for record in Record:
        plain = draw_study(panel, Design.RANDOM, f"{label} {record.name}")
        one = UnevenStudy(
            panel=plain.panel,
            design=plain.design,
            outcome=plain.outcome,
            covariates={},
            starts=plain.starts,
            seed=plain.seed,
            size=size,
            shape=shape,
        )
        if record is not Record.WHOLE:
            yield record, Hypothesis.ONE, with_record(one, record, rng)
        by_size = sorted(range(len(one.outcome)), key=lambda unit: fmean(one.outcome[unit][: one.first_start - 2]))
        largest = rng.sample(by_size[-4:], 2)
        choices = {
            Hypothesis.DIFFERENCE: rng.sample(by_size, 5),
            Hypothesis.LARGE_GROUP: [*rng.sample([unit for unit in by_size if unit not in largest], 3), *largest],
        }
        for hypothesis, units in choices.items():
            if hypothesis is Hypothesis.LARGE_GROUP and record is not Record.WHOLE:
                continue
            starts = {unit: one.first_start - rng.randint(0, 2) for unit in units}
            yield (
                record,
                hypothesis,
                with_record(replace(one, starts=starts, group_b=frozenset(units[3:])), record, rng),
            )


def tested_ranges(study: UnevenStudy, hypothesis: Hypothesis, result: Json) -> Iterator[tuple[Hypothesis, Json, float]]:
    """Each interval of the result, with the true value that it should hold."""
    everyone = list(study.starts)
    if hypothesis is Hypothesis.ONE:
        yield hypothesis, result["interval"], study.mean_effect(everyone)
        return
    truths = [
        study.mean_effect([unit for unit in everyone if (unit in study.group_b) == is_b]) for is_b in (False, True)
    ]
    (difference,) = result["group_differences"]
    yield hypothesis, difference | {"average_effect": [difference["lower"], difference["upper"]]}, truths[1] - truths[0]
    if hypothesis is Hypothesis.DIFFERENCE:
        yield Hypothesis.FIVE, result["interval"], study.mean_effect(everyone)
        for group, truth in zip(result["groups"], truths, strict=True):
            yield Hypothesis.GROUP, group["interval"], truth


def print_designs(runner: Runner, panels: Sequence[Panel], draws: int, seed: int) -> None:
    measured: dict[tuple[Hypothesis, Method, Record], ByPanel] = defaultdict(lambda: defaultdict(list))
    for draw in range(draws):
        shape = list(Shape)[draw % len(Shape)]
        for panel in panels:
            for record, drawn, study in draw_uneven_studies(
                panel, f"designs {seed} {draw}", runner.effect_size(panel), shape
            ):
                for method in METHODS:
                    for hypothesis, interval, truth in tested_ranges(
                        study, drawn, runner.run(study, study.uneven_spec(method))
                    ):
                        lower, upper = interval["average_effect"]
                        misses = (lower is not None and truth < lower) or (upper is not None and truth > upper)
                        measured[hypothesis, method, record][panel.name].append(
                            Coverage(shape=shape, misses=misses, level=interval["level"], width=0)
                        )
    for title, summary in [
        ("Misses, as a mean over the panels ± its standard error", mean_misses),
        ("Misses on the worst panel", worst_panel),
    ]:
        rows = [
            [
                hypothesis.value,
                method.value,
                *(summary(runs) if (runs := measured[hypothesis, method, record]) else "" for record in Record),
            ]
            for hypothesis in Hypothesis
            for method in METHODS
        ]
        print_table(title, ["Interval for", "Method", *(record.value for record in Record)], rows)
