"""How often each warning fires, and whether errors are larger when it does."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from statistics import fmean

from .panels import Panel
from .runner import Runner
from .studies import LEVEL, Design, Json, Method, Shape, Study, draw_study
from .tables import print_table, share

DESIGNS = (Design.RANDOM, Design.LARGE, Design.RANDOM, Design.ODD_TREND, Design.RANDOM, Design.THREE)
MAIN_METHODS = (Method.OUTCOME_ONLY, Method.SDID, Method.AUGMENTED, Method.STANDARD)
WITH_PREDICTORS = (Method.STANDARD, Method.STANDARD_COVARIATES)
METHODS = (*MAIN_METHODS, Method.DEMEAN, Method.DID, Method.FACTOR, Method.STANDARD_COVARIATES, Method.UNIQUE_CV)


class Fault(Enum):
    """What is planted, beside an effect, to give a warning something to find."""

    NONE = "none"
    DONOR_SHOCK = "A shock to the main donor, which moves the estimate as far as a planted effect would"
    HUGE_DONOR = "The main donor's outcome is in a unit of measure that is ten million times smaller"
    LATE_FIT = "The fit period includes all treated periods"
    ONE_LATE_PERIOD = "The fit period includes the first treated period"


@dataclass(frozen=True)
class Trial:
    study: Study
    method: Method
    fault: Fault
    result: Json

    @property
    def has_effect(self) -> bool:
        return self.study.true_effect != 0

    @property
    def error(self) -> float:
        return abs(float(self.result["average_effect"]) - self.study.true_effect)

    def excludes(self, effect: float) -> bool:
        lower, upper = self.result["interval"]["average_effect"]
        return bool((lower is not None and effect < lower) or (upper is not None and effect > upper))


@dataclass(frozen=True)
class Check:
    """A warning, or those of its messages that hold a phrase, and the methods under which it is measured."""

    code: str
    methods: Sequence[Method]
    phrase: str = ""
    needs: str = "interval"  # the analysis that must have run

    def warnings(self, trial: Trial) -> list[Json]:
        return [
            each for each in trial.result["warnings"] if each["code"] == self.code and self.phrase in each["message"]
        ]

    def fires(self, trial: Trial) -> bool:
        return bool(self.warnings(trial))

    def is_serious(self, trial: Trial) -> bool:
        return any(each.get("serious", False) for each in self.warnings(trial))


CHECKS = (
    Check("poor_fit", (Method.OUTCOME_ONLY, Method.STANDARD), "beyond all donors"),
    Check("poor_fit", (Method.OUTCOME_ONLY, Method.STANDARD, Method.AUGMENTED), "A lasting gap"),
    Check("poor_fit", (Method.SDID, Method.DEMEAN, Method.DID), "not constant"),
    Check("predictors_cost_fit", WITH_PREDICTORS),
    Check("impossible_counterfactual", (Method.SDID, Method.AUGMENTED, Method.DEMEAN, Method.DID)),
    Check("upper_tier_poor_fit", (Method.UNIQUE_CV,)),
    Check("depends_on_factors", (Method.FACTOR,)),
    Check("rounded_identity", (Method.STANDARD_COVARIATES,)),
    Check("huge_donor", (Method.OUTCOME_ONLY,)),
    Check("rests_on_one_donor", MAIN_METHODS),
    Check("unlike_placebos", MAIN_METHODS),
    Check("fails_placebo_in_time", MAIN_METHODS),
    Check("depends_on_unused_donor", WITH_PREDICTORS, needs="average_effect"),
    Check("uses_treated_periods", (Method.OUTCOME_ONLY,)),
    Check("power_false_alarms", (Method.OUTCOME_ONLY,), needs="power"),
    Check("interval_misses_estimate", (Method.OUTCOME_ONLY,), "conformal", needs="conformal"),
    Check("interval_misses_estimate", (Method.OUTCOME_ONLY,), "prediction_intervals", needs="prediction_intervals"),
)
CHECK_OF_FAULT = {
    Fault.DONOR_SHOCK: Check("rests_on_one_donor", MAIN_METHODS),
    Fault.HUGE_DONOR: Check("huge_donor", (Method.OUTCOME_ONLY,)),
    Fault.LATE_FIT: Check("uses_treated_periods", (Method.OUTCOME_ONLY,)),
    Fault.ONE_LATE_PERIOD: Check("uses_treated_periods", (Method.OUTCOME_ONLY,)),
}


def analyses_of(study: Study, method: Method) -> Json:
    analyses: Json = {"interval": study.placebo_options()}
    if method in MAIN_METHODS:
        analyses["placebo_in_time"] = {"detail": "brief"}
    if method in WITH_PREDICTORS:
        analyses["stability"] = {"runs": 10, "detail": "brief"}
    if method is Method.OUTCOME_ONLY:
        analyses["conformal"] = {"level": LEVEL}
        if len(study.starts) == 1:
            analyses["prediction_intervals"] = {"level": LEVEL, "draws": 200}
            analyses["power"] = {"scale": "absolute", "effects": [1]}
    return analyses


def trials_with_faults(runner: Runner, clean: Trial, planted: Study) -> Iterator[Trial]:
    study, method = clean.study, clean.method

    def trial(fault: Fault, changed: Study, keys: Json) -> Trial:
        spec = changed.spec(method, {"interval": changed.placebo_options()}) | keys
        return Trial(study=changed, method=method, fault=fault, result=runner.run(changed, spec))

    weights: dict[str, float] = clean.result["donor_weights"]
    name, weight = max(weights.items(), key=lambda donor: donor[1])
    donor = int(name.removeprefix("u"))
    path, start = study.outcome[donor], study.first_start
    shocked = path[:start] + [value - planted.true_effect / weight for value in path[start:]]
    yield trial(Fault.DONOR_SHOCK, study.with_path(donor, shocked), {})
    if method is Method.OUTCOME_ONLY:
        yield trial(Fault.HUGE_DONOR, planted.with_path(donor, [1e7 * value for value in path]), {})
        yield trial(Fault.LATE_FIT, planted, {"fit_period": {"from": 0, "to": study.periods - 1}})
        yield trial(Fault.ONE_LATE_PERIOD, planted, {"fit_period": {"from": 0, "to": start}})


def run_trials(runner: Runner, panels: Sequence[Panel], draws: int, seed: int) -> Iterator[Trial]:
    """Each study is run with no effect and with one. Half of the studies treat one unit at random."""
    for draw in range(draws):
        design = DESIGNS[draw % len(DESIGNS)]
        shape = Shape.GROWING if draw // len(DESIGNS) % 2 == 1 else Shape.CONSTANT
        for panel in panels:
            untreated = draw_study(panel, design, f"audit {seed} {draw}")
            planted = untreated.with_effect(shape, runner.effect_size(panel))
            for method in METHODS:
                if method is Method.STANDARD_COVARIATES and not panel.covariates:
                    continue
                for study in (untreated, planted):
                    if method is not Method.STANDARD_COVARIATES:
                        study = replace(study, covariates={})
                    result = runner.run(study, study.spec(method, analyses_of(study, method)))
                    trial = Trial(study=study, method=method, fault=Fault.NONE, result=result)
                    yield trial
                    if design is Design.RANDOM and method in MAIN_METHODS and not trial.has_effect:
                        yield from trials_with_faults(runner, trial, replace(planted, covariates={}))


class ErrorScale:
    """Measures an error in typical errors: the mean absolute error of its method on its panel, without faults."""

    def __init__(self, trials: Sequence[Trial]) -> None:
        errors: dict[tuple[str, Method], list[float]] = defaultdict(list)
        self.plain: dict[tuple[str, int], float] = {}
        for trial in trials:
            if trial.fault is Fault.NONE:
                errors[trial.study.panel, trial.method].append(trial.error)
                if trial.method is Method.OUTCOME_ONLY:
                    self.plain[trial.study.panel, trial.study.seed] = trial.error
        self.typical = {key: fmean(values) for key, values in errors.items()}

    def of(self, trials: Sequence[Trial]) -> list[float]:
        return [trial.error / self.typical[trial.study.panel, trial.method] for trial in trials]

    def over_outcome_only(self, trials: Sequence[Trial]) -> str:
        """The error over outcome-only's in the same studies without a fault, which an effect does not change.

        A warning that fires mostly for small units, whose errors are small under any method, can still show here.
        """
        own = plain = 0.0
        for trial in trials:
            typical = self.typical[trial.study.panel, Method.OUTCOME_ONLY]
            own += trial.error / typical
            plain += self.plain[trial.study.panel, trial.study.seed] / typical
        return f"{own / plain:.2f}" if trials else ""


def area_under_curve(warned: Sequence[float], silent: Sequence[float]) -> float:
    """The chance that the error of a run with the warning is above that of a run without it. Ties count half."""
    ordered = sorted(silent)
    return fmean(bisect_left(ordered, error) + bisect_right(ordered, error) for error in warned) / (2 * len(ordered))


def misses(trials: Sequence[Trial]) -> str:
    return share([trial.excludes(trial.study.true_effect) for trial in trials])


def comparison(warned: Sequence[Trial], silent: Sequence[Trial], scale: ErrorScale) -> list[str]:
    if not warned or not silent:
        return ["", "", "", ""]
    errors, others = scale.of(warned), scale.of(silent)
    return [
        f"{fmean(errors):.2f} / {fmean(others):.2f}",
        f"{scale.over_outcome_only(warned)} / {scale.over_outcome_only(silent)}",
        f"{area_under_curve(errors, others):.2f}",
        f"{misses(warned)} / {misses(silent)}",
    ]


def audit_rows(trials: Sequence[Trial], scale: ErrorScale) -> Iterator[list[str]]:
    """If a warning is serious in some runs and not in others, its serious runs get a row of their own."""
    for check in CHECKS:
        for method in check.methods:
            own = [each for each in trials if each.method is method and each.result.get(check.needs) is not None]
            name = f"{check.code} ({check.phrase})" if check.phrase else check.code
            rules = {name: check.fires}
            if 0 < sum(map(check.is_serious, own)) < sum(map(check.fires, own)):
                rules[f"{name}, if serious"] = check.is_serious
            for label, fires in rules.items():
                warned = [trial for trial in own if fires(trial)]
                yield [
                    label,
                    method.value,
                    f"{len(warned)} of {len(own)}",
                    share([check.is_serious(trial) for trial in warned]),
                    *comparison(warned, [trial for trial in own if not fires(trial)], scale),
                    share([fires(trial) for trial in own if trial.excludes(0)]),
                ]


def fault_rows(trials: Sequence[Trial], scale: ErrorScale) -> Iterator[list[str]]:
    for fault, check in CHECK_OF_FAULT.items():
        for method in check.methods:
            own = [trial for trial in trials if trial.fault is fault and trial.method is method]
            warned = [trial for trial in own if check.fires(trial)]
            yield [
                fault.value,
                check.code,
                method.value,
                f"{len(warned)} of {len(own)}",
                scale.over_outcome_only(warned),
                misses(warned),
                share([check.fires(trial) for trial in own if trial.excludes(trial.study.true_effect)]),
            ]


def print_audit(runner: Runner, panels: Sequence[Panel], draws: int, seed: int) -> None:
    trials = list(run_trials(runner, panels, draws, seed))
    scale = ErrorScale(trials)
    print("Errors are in typical errors. A pair is with the warning / without it. A finding is an interval without 0.")
    header = [
        "Warning",
        "Method",
        "Fires",
        "Serious",
        "Error",
        "Over outcome-only",
        "AUC",
        "Misses",
        "Share of findings",
    ]
    for title, has_effect in (("With no effect", False), ("With a planted effect", True)):
        own = [trial for trial in trials if trial.fault is Fault.NONE and trial.has_effect == has_effect]
        print_table(title, header, audit_rows(own, scale))
    header = ["Fault", "Warning", "Method", "Fires", "Error over outcome-only", "Misses", "Share of misses"]
    print_table(
        "With a planted fault; errors and misses are of the runs with the warning", header, fault_rows(trials, scale)
    )
