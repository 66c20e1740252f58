"""Each interval's rate of misses and width, and each method's error."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from statistics import fmean, median

from .panels import Panel
from .runner import Runner
from .studies import LEVEL, Design, Json, Method, Shape, Study, draw_study
from .tables import print_table

WITH_INTERVAL = (Method.OUTCOME_ONLY, Method.SDID, Method.AUGMENTED, Method.STANDARD, Method.FACTOR)
METHODS = (*WITH_INTERVAL, Method.DEMEAN, Method.AUGMENTED_DEMEAN, Method.DID, Method.PENALIZED)
# The methods without an interval are compared for one treated unit only.
ONE_UNIT = (Design.RANDOM, Design.LARGE, Design.ODD_TREND)


class Inference(Enum):
    INTERVAL = "interval"
    STANDARD_ERROR = "standard_error"
    CONFIDENCE_SET = "placebo"
    T_TEST = "t_test"
    CONFORMAL = "conformal"
    PREDICTION = "prediction_intervals"


@dataclass(frozen=True)
class Coverage:
    """What one interval did in one study."""

    shape: Shape
    misses: bool
    level: float
    width: float  # over that of `interval` under outcome-only, in the same study


Procedure = tuple[Inference, Method]
ByPanel = dict[str, list[Coverage]]


def analyses_of(study: Study, method: Method) -> Json:
    analyses: Json = {"interval": study.placebo_options()} if method in WITH_INTERVAL else {}
    if method in (Method.OUTCOME_ONLY, Method.SDID):
        analyses["standard_error"] = {"method": "placebo", "level": LEVEL, "draws": 40, "seed": study.seed}
    if method is Method.OUTCOME_ONLY:
        analyses["placebo"] = study.placebo_options() | {"detail": "brief"}
        if study.design is not Design.STAGGERED:
            analyses |= {"t_test": {"level": LEVEL}, "conformal": {"level": LEVEL}}
        if study.design in ONE_UNIT:
            analyses["prediction_intervals"] = {"level": LEVEL, "draws": 200}
    return analyses


def pieces_and_level(inference: Inference, fields: Json) -> tuple[list[tuple[float, float]], float]:
    """A confidence set may have several pieces, or none. An end that is null is infinite."""
    if inference is Inference.CONFIDENCE_SET:
        pieces, level = fields["confidence_set"]["intervals"], fields["confidence_set"]["level"]
    elif inference is Inference.CONFORMAL:
        pieces = [] if fields["average_effect_empty"] else [fields["average_effect"]]
        level = fields["average_effect_level"]
    else:
        pieces, level = [fields["interval" if "interval" in fields else "average_effect"]], fields["level"]
    return [(-math.inf if low is None else low, math.inf if high is None else high) for low, high in pieces], level


def width(pieces: Sequence[tuple[float, float]]) -> float:
    return sum(upper - lower for lower, upper in pieces)


class Measurements:
    def __init__(self) -> None:
        self.coverage: dict[Procedure, dict[Design, ByPanel]] = defaultdict(
            lambda: defaultdict(lambda: defaultdict(list))
        )
        self.errors: dict[tuple[Method, Design, str], list[float]] = defaultdict(list)

    def add(self, runner: Runner, study: Study, shape: Shape) -> None:
        methods = METHODS if study.design in ONE_UNIT else WITH_INTERVAL
        results = {method: runner.run(study, study.spec(method, analyses_of(study, method))) for method in methods}
        yardstick = width(pieces_and_level(Inference.INTERVAL, results[Method.OUTCOME_ONLY]["interval"])[0])
        for method, result in results.items():
            self.errors[method, study.design, study.panel].append(result["average_effect"] - study.true_effect)
            for inference in Inference:
                if result.get(inference.value) is None:
                    continue
                pieces, level = pieces_and_level(inference, result[inference.value])
                holds = any(lower <= study.true_effect <= upper for lower, upper in pieces)
                coverage = Coverage(shape=shape, misses=not holds, level=level, width=width(pieces) / yardstick)
                self.coverage[inference, method][study.design][study.panel].append(coverage)

    def procedures(self) -> Iterator[tuple[list[str], dict[Design, ByPanel]]]:
        for inference in Inference:
            for method in METHODS:
                if (inference, method) in self.coverage:
                    yield [inference.value, method.value], self.coverage[inference, method]

    def relative_error(self, method: Method, design: Design, panel: str) -> float:
        """The root mean squared error of the average effect, over outcome-only's in the same studies."""
        own, plain = self.errors[method, design, panel], self.errors[Method.OUTCOME_ONLY, design, panel]
        return math.hypot(*own) / math.hypot(*plain)


def rate_of_misses(runs: Sequence[Coverage]) -> float:
    return fmean(run.misses for run in runs)


def mean_misses(by_panel: ByPanel) -> str:
    """The mean over the panels, and its standard error for these panels."""
    rates = [(rate_of_misses(runs), len(runs)) for runs in by_panel.values()]
    error = math.sqrt(sum(rate * (1 - rate) / count for rate, count in rates)) / len(rates)
    return f"{fmean(rate for rate, _ in rates):.1%} ± {100 * error:.1f}"


def worst_panel(by_panel: ByPanel) -> str:
    name = max(by_panel, key=lambda panel: rate_of_misses(by_panel[panel]))
    return f"{rate_of_misses(by_panel[name]):.0%} {name}"


def mean_level(by_panel: ByPanel) -> str:
    return f"{fmean(fmean(run.level for run in runs) for runs in by_panel.values()):.1%}"


def mean_width(by_panel: ByPanel) -> str:
    return f"{fmean(median(run.width for run in runs) for runs in by_panel.values()):.2f}"


def print_means(measured: Measurements) -> None:
    summaries: dict[str, Callable[[ByPanel], str]] = {
        "Misses, as a mean over the panels ± its standard error": mean_misses,
        "Misses on the worst panel": worst_panel,
        "The level attained": mean_level,
        "The median width over that of interval under outcome-only, as a mean over the panels": mean_width,
        "Runs in which the interval applied": lambda by_panel: str(sum(map(len, by_panel.values()))),
    }
    for title, summary in summaries.items():
        rows = [
            names + [summary(by_design[design]) if design in by_design else "" for design in Design]
            for names, by_design in measured.procedures()
        ]
        print_table(title, ["Interval", "Method", *(design.value for design in Design)], rows)

    rows = []
    for names, by_design in measured.procedures():
        runs = [run for panel in by_design[Design.RANDOM].values() for run in panel]
        by_shape = [[run for run in runs if run.shape is shape] for shape in Shape]
        rows.append(names + [f"{rate_of_misses(own):.1%}" if own else "" for own in by_shape])
    print_table("Misses for any unit, by the effect", ["Interval", "Method", *(shape.value for shape in Shape)], rows)


def print_by_panel(measured: Measurements, panels: Sequence[str]) -> None:
    def cell(runs: Sequence[Coverage]) -> str:
        return f"{rate_of_misses(runs):.0%} / {median(run.width for run in runs):.2f}" if runs else ""

    for design in Design:
        rows = [
            names + [cell(by_design[design].get(panel, [])) for panel in panels]
            for names, by_design in measured.procedures()
            if design in by_design
        ]
        print_table(f"{design.value}: misses / width, by panel", ["Interval", "Method", *panels], rows)

    for design in Design:
        rows = []
        for method in METHODS if design in ONE_UNIT else WITH_INTERVAL:
            ratios = [measured.relative_error(method, design, panel) for panel in panels]
            rows.append([method.value, *(f"{ratio:.2f}" for ratio in [fmean(ratios), median(ratios), *ratios])])
        print_table(f"{design.value}: RMSE over outcome-only's", ["Method", "Mean", "Median", *panels], rows)


def print_accuracy(runner: Runner, panels: Sequence[Panel], draws: int, seed: int) -> None:
    """A unit at random gets twice the draws, as its rate of misses must lie in the narrowest range."""
    measured = Measurements()
    for draw in range(draws):
        shape = list(Shape)[draw % len(Shape)]
        for panel in panels:
            for position, design in enumerate([Design.RANDOM, *Design]):
                study = replace(draw_study(panel, design, f"accuracy {seed} {draw} {position}"), covariates={})
                measured.add(runner, study.with_effect(shape, runner.effect_size(panel)), shape)
    print_means(measured)
    print_by_panel(measured, [panel.name for panel in panels])
