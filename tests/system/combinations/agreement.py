"""Weights, paths, gaps and effects in result.json agree with each other, and with the panel."""

import math
from statistics import fmean

from .compare import in_use, only, refits_of, require, require_same
from .study import named_periods


def cell(study, unit, variable, period):
    """The prepared value, before any transform. It is NaN where the program has to fill it in."""
    expression = study.spec.get("derive", {}).get(variable)
    if expression == "log(y)":
        return math.log(cell(study, unit, "y", period))
    if expression:
        numerator, denominator = expression.split(" / ")
        return cell(study, unit, numerator, period) / cell(study, unit, denominator, period)
    value = study.cells[unit][variable][period]
    return math.nan if value is None else value


def outcome_cell(study, unit, outcome, period, base):
    value = cell(study, unit, outcome["variable"], period)
    if outcome.get("transform") == "index":
        return 100 * value / cell(study, unit, outcome["variable"], base)
    return math.log(value) if outcome.get("transform") == "log" else value


def split_path(study, path, start):
    """The gaps before the start, and from it on."""
    positions = study.positions()
    counted = [(positions[point["time"]], point["gap"]) for point in path if not point.get("anticipation")]
    return [gap for t, gap in counted if t < start], [gap for t, gap in counted if t >= start]


def pooled_effects(weighted_gaps):
    """The effects of [(weight, gaps before, gaps after)], with one entry for each treated unit."""

    def mean(side, power):
        total = sum(entry[0] * sum(gap**power for gap in entry[side]) for entry in weighted_gaps)
        return total / sum(entry[0] * len(entry[side]) for entry in weighted_gaps)

    effects = {"pre_rmspe": mean(1, 2) ** 0.5, "post_rmspe": mean(2, 2) ** 0.5, "average_effect": mean(2, 1)}
    return {**effects, "cumulative_effect": sum(weight * sum(after) for weight, _, after in weighted_gaps)}


def check_any_estimate(study, record, what):
    weights = record["donor_weights"].values()
    require_same(sum(weights), 1, f"{what}: the sum of the donor weights")
    require(study.method in ("augmented", "factor") or min(weights) >= 0, f"{what}: a donor weight is negative")
    if record["predictor_weights"]:
        require_same(sum(record["predictor_weights"].values()), 1, f"{what}: the sum of the predictor weights")
    if record["rmspe_ratio"] is not None:
        require_same(record["rmspe_ratio"], record["post_rmspe"] / record["pre_rmspe"], f"{what}: rmspe_ratio")
    path = record.get("path", [])
    gaps = [point["actual"] - point["synthetic"] for point in path]
    require_same([point["gap"] for point in path], gaps, f"{what}: gap against actual - synthetic")
    shown = {study.label(t) for t in study.excluded} & {point["time"] for point in path}
    require(not shown, f"{what}: the path shows the excluded periods {shown}")


def check_one_unit(study, record, unit, start, slopes, what):
    """Rebuilds the path from the weights and the panel, and the effects from the path."""
    positions = study.positions()
    weights = in_use(record["donor_weights"])
    require(unit not in weights, f"{what}: {unit} is its own donor")
    for k, (outcome, fields) in enumerate(zip(study.outcomes, record.get("outcomes", [record]))):
        if "path" not in fields:
            continue
        effects = pooled_effects([(1, *split_path(study, fields["path"], start))])
        require_same(only(fields, effects), effects, f"{what}: effects against the path")
        times = [positions[point["time"]] for point in fields["path"]]
        base = max(t for t in times if t < start - study.spec.get("anticipation", 0))
        offsets = []
        for t, point in zip(times, fields["path"]):
            actual = outcome_cell(study, unit, outcome, t, base)
            synthetic = sum(w * outcome_cell(study, donor, outcome, t, base) for donor, w in weights.items())
            for name, slope in slopes[k].items():
                mix = sum(w * cell(study, donor, name, t) for donor, w in weights.items())
                synthetic += slope * (cell(study, unit, name, t) - mix)
            if not math.isnan(actual):
                require_same(point["actual"], actual, f"{what}: actual in {point['time']} against the panel")
            if not math.isnan(synthetic):
                offsets.append(point["synthetic"] - synthetic)
        # The result has only the first outcome's intercept, so that of another must merely be constant.
        intercept = offsets[0] if k and offsets and "intercept" in record else record.get("intercept", 0)
        require_same(offsets, [intercept] * len(offsets), f"{what}: synthetic less the weighted donors", 1e-6)


def slopes_of(record):
    return [outcome.get("covariates", {}) for outcome in record.get("outcomes", [record])]


def check_periods(study, result, record, unit):
    start = study.starts[unit]
    wanted = named_periods(study.spec.get("period", {}), start, study.length)
    end = study.ends.get(unit, study.length)
    if result["spec"].get("horizon") is not None:
        end = min(end, start + result["spec"]["horizon"] + 1)
    expected = study.pre_periods(unit) + sorted(t for t in wanted - study.pauses.get(unit, set()) if start <= t < end)
    analysed = [study.positions()[point["time"]] for point in record["path"] if not point.get("anticipation")]
    # A hole at the end of a treated unit's record shortens it.
    missing = [t for t in expected if t not in analysed and study.cells[unit]["y"][t] is not None]
    require(not missing and set(analysed) <= set(expected), f"{unit} is analysed over {analysed}, not {expected}")


def check_averages(study, result):
    """The top level is the weighted mean of the treated units."""
    units = result["treated_units"]
    given = study.spec.get("treated_weights")
    if given == "size":
        raw = [fmean(cell(study, each["unit"], "size", t) for t in study.pre_periods(each["unit"])) for each in units]
    else:
        raw = [given[each["unit"]] if given else 1 for each in units]
    require_same([each["weight"] for each in units], [value / sum(raw) for value in raw], "the treated units' weights")
    donors = in_use(result["donor_weights"])
    means = {donor: sum(each["weight"] * each["donor_weights"].get(donor, 0) for each in units) for donor in donors}
    require_same(donors, means, "donor_weights against the treated units'")
    if "path" not in units[0]:
        return
    positions = study.positions()
    gaps = [(each["weight"], *split_path(study, each["path"], study.starts[each["unit"]])) for each in units]
    require_same(only(result, pooled_effects(gaps)), pooled_effects(gaps), "effects against the treated units' paths")
    by_time, by_event_time = {}, {}
    for each in units:
        for point in each["path"]:
            event_time = positions[point["time"]] - study.starts[each["unit"]]
            by_time.setdefault(point["time"], []).append((each["weight"], point["gap"]))
            by_event_time.setdefault(event_time, []).append((each["weight"], point["gap"]))
    for name, key, value, groups in [
        ("path", "time", "gap", by_time),
        ("event_study", "event_time", "effect", by_event_time),
    ]:
        means = {time: sum(w * gap for w, gap in group) / sum(w for w, _ in group) for time, group in groups.items()}
        require_same({row[key]: row[value] for row in result[name]}, means, f"{name} against the treated units' paths")


def check_tests(result):
    placebo = result.get("placebo")
    if placebo and placebo["p_value"] is not None:
        require_same(placebo["p_value"], placebo["rank"] / (1 + placebo["placebos"]), "placebo.p_value against rank")
        others = [refit["rmspe_ratio"] for refit in placebo["units"] if refit["counted"] and not refit.get("treated")]
        if (
            "exhaustive" not in placebo
            and None not in [result["rmspe_ratio"], *others]
            and "treated" in placebo["units"][0]
        ):
            rank = 1 + sum(ratio >= result["rmspe_ratio"] * (1 - 1e-9) for ratio in others)
            require_same([placebo["rank"], placebo["placebos"]], [rank, len(others)], "placebo.rank against the ratios")
    if test := result.get("t_test"):
        require_same(test["effect"], fmean(block["effect"] for block in test["blocks"]), "t_test against its blocks")
    if error := result.get("standard_error"):
        require_same(fmean(error["interval"]), result["average_effect"], "the centre of standard_error.interval")
    for refit in result.get("leave_one_out") or []:
        require_same(refit["omitted_weight"], result["donor_weights"][refit["omitted"]], "omitted_weight")


def check_treated_periods(study, result):
    """Every treated unit-period is either analysed, or counted as left out."""
    count = result["treated_periods"]
    require_same(count["analysed"] + sum(count["left_out"].values()), count["total"], "the sum of treated_periods")
    records = result.get("treated_units", [{**result, "unit": min(study.starts)}])
    if "path" in records[0]:
        analysed = sum(len(split_path(study, each["path"], study.starts[each["unit"]])[1]) for each in records)
        require_same(count["analysed"], analysed, "treated_periods.analysed against the paths")
    spans = {unit: set(range(start, study.ends.get(unit, study.length))) for unit, start in study.starts.items()}
    total = sum(len(span - study.pauses.get(unit, set())) for unit, span in spans.items())
    require_same(count["total"], total, "treated_periods.total against the panel")


def check_differences(result):
    effects = {group["group"]: group["average_effect"] for group in result.get("groups") or []}
    for row in (result.get("group_differences") or [])[: len(effects) - 1]:
        require_same(row["difference"], effects[row["group"]] - effects[row["reference"]], "a difference of groups")
        if row["p_value"] is not None:
            rejects = row["p_value"] <= 1 - row["level"] + 1e-12
            excludes_zero = (row["lower"] or 0) > 0 or (row["upper"] or 0) < 0
            require(rejects == excludes_zero, "a difference's interval against its p-value")


def check_result(_program, study, result, _dice):
    positions = study.positions()
    alone = min(study.starts) if len(study.starts) == 1 else None
    check_any_estimate(study, result, "the estimate")
    if alone:
        check_one_unit(study, result, alone, study.first_start, slopes_of(result), "the estimate")
        check_periods(study, result, result, alone)
    if "treated_units" in result:
        check_averages(study, result)
    for (name, label), refit in refits_of(result).items():
        if refit.get("error"):
            continue
        what = f"{name} {label}"
        check_any_estimate(study, refit, what)
        unit = refit.get("unit", alone)
        start = positions[refit["start"]] if "start" in refit else study.first_start
        if unit and not (name == "stability" and study.options("stability").get("rounding")):
            slopes = slopes_of(result if name in ("treated_units", "sparse") else refit)
            check_one_unit(study, refit, unit, start, slopes, what)
        if name == "treated_units" and "path" in refit:
            check_periods(study, result, refit, unit)
    check_tests(result)
    check_treated_periods(study, result)
    check_differences(result)
    return 1


CHECKS = (check_result,)
