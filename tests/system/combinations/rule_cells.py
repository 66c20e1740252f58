"""Rule 2: a cell that is treated, anticipated or excluded has no influence on any fit, fill, slope, scale or base."""

from .compare import only, refits_of, require, require_same, warning_codes
from .files import DECIMALS
from .study import CENSUS

FIT = (
    "donor_weights",
    "predictor_weights",
    "balance",
    "covariates",
    "intercept",
    "time_weights",
    "pre_rmspe",
    "weight",
)


def disturbed(study, dice, is_chosen):
    def new_value(unit, variable, period, value):
        return round(value * dice.uniform(1.2, 2), DECIMALS) if is_chosen(unit, variable, period) else value

    return study.with_cells(new_value)


def fit_of(study, record):
    """What an estimate has learnt from the periods before its start."""
    if record.get("error"):
        return "failed"
    positions = study.positions()
    start = positions[record["start"]] if "start" in record else study.first_start
    end = start - study.spec.get("anticipation", 0)
    fit = {**only(record, FIT), "criterion": record["search"]["rmspe"]}
    fit["factors"] = record.get("factor", {}).get("factors")
    for k, outcome in enumerate(record.get("outcomes", [record])):
        fit[f"outcome {k}"] = only(outcome, ("covariates", "pre_rmspe"))
        fit[f"gaps {k}"] = [point["gap"] for point in outcome.get("path", []) if positions[point["time"]] < end]
    return fit


def untouched_parts(study, result):
    """All that may not depend on treated or anticipated cells."""
    parts = {"estimate": fit_of(study, result), **only(result, ("placebo_in_time", "power", "regression_weights"))}
    treated_in_pools = study.options("placebo").get("include_treated", study.method != "factor")
    for (name, label), refit in refits_of(result).items():
        if name == "placebo_in_time":
            continue
        fit = fit_of(study, refit)
        if name == "placebo" and treated_in_pools and study.method == "sdid" and fit != "failed":
            fit = only(fit, ("donor_weights", "covariates"))  # time weights are fitted to the donors' post-periods
        if name == "placebo" and "treated_in_factors" in warning_codes(result):
            require(treated_in_pools, "treated_in_factors is raised, though no placebo draws on a treated unit")
            continue
        parts[f"{name} {label}"] = fit
    if (result.get("standard_error") or {}).get("method") == "placebo":
        parts["standard error"] = result["standard_error"]["value"]
    if result.get("t_test") and "covariates" not in study.spec:
        parts["t-test"] = result["t_test"]["standard_error"]  # the treated cells move the effects of all folds alike
    return parts


def check_treated_cells(program, study, result, dice):
    is_warned = "uses_treated_periods" in warning_codes(result)
    if study.fits_treated_periods:
        is_reached = any(start not in study.excluded for start in study.starts.values())
        require(is_warned or not is_reached, "the fit period reaches into the treatment without a warning")
        return 0
    has_census = CENSUS in study.spec.get("fill", {})
    require(has_census or not is_warned, "uses_treated_periods is raised, though nothing points at those periods")

    def is_chosen(unit, variable, period):
        return study.is_affected(unit, period) and not (variable == CENSUS and is_warned)

    other = program.result(disturbed(study, dice, is_chosen), "treated-cells")
    require_same(untouched_parts(study, result), untouched_parts(study, other), "with other treated cells, result")
    require(result["average_effect"] != other["average_effect"], "the treated cells do not move the effect")
    return 1


def check_excluded_cells(program, study, result, dice):
    if not study.excluded:
        return 0
    excluded = study.excluded
    other = program.result(disturbed(study, dice, lambda _unit, _variable, t: t in excluded), "excluded-cells")
    require_same({**result, "spec": None}, {**other, "spec": None}, "with other excluded cells, result", tolerance=0)
    return 1


CHECKS = (check_treated_cells, check_excluded_cells)
