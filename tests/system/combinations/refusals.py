"""A refusal has exit status 2, writes nothing, and names a cause that is true of the study."""

import re

from .compare import require
from .own_studies import has_values, split_each
from .study import Time, as_object, named_periods


def plant_mistake(dice, study):
    """Spoils the study in one way, and notes the words that must then be in its refusal."""
    spec = study.spec
    treated = min(study.starts, key=study.starts.get)
    mistake = dice.choice(["column", "unit", "key", "hole", "early start"])
    if mistake == "column":
        spec["covariates"] = ["rainfall"]
        study.planted_mistake = ("rainfall",)
    elif mistake == "unit":
        spec["donors"] = {"exclude": ["Atlantis"]}
        study.planted_mistake = ("Atlantis", "donors.exclude")
    elif mistake == "key":
        spec["horizont"] = 2
        study.planted_mistake = ("horizont", '"horizon"')
    elif mistake == "hole":
        period = study.pre_periods(treated)[3]
        study.cells[treated]["y"][period] = None
        spec.get("fill", {}).pop("y", None)
        spec.pop("incomplete_treated", None)
        study.planted_mistake = (treated, str(study.label(period)))
    else:
        spec["period"] = {"from": Time(study.first_affected(treated) - 1)}
        spec.pop("min_pre_periods", None)
        study.planted_mistake = (treated, "too few periods")


def period_of(study, label):
    return {str(text): t for text, t in study.positions().items()}[label]


def cannot_be_filled(study, unit, period):
    """Whether the outcome has a hole that no interpolation may close."""
    series = study.cells[unit]["y"]
    known = [t for t, value in enumerate(series) if value is not None and t not in study.excluded]
    if period in known or period in study.excluded:
        return False
    before, after = [t for t in known if t < period], [t for t in known if t > period]
    if study.spec.get("fill", {}).get("y") != "linear" or not before or not after:
        return True
    borders = (study.first_affected(unit), study.starts[unit]) if unit in study.starts else ()
    paused = study.pauses.get(unit, set())
    borders += tuple(paused ^ {t + 1 for t in paused})
    return any(before[-1] < border <= after[0] for border in borders)


def lacks_outcome(study, match):
    return cannot_be_filled(study, match["unit"], period_of(study, match["period"]))


def has_no_treated_period(study, match):
    unit = match["unit"]
    start = study.starts[unit]
    end = min(study.ends.get(unit, study.length), start + study.spec.get("horizon", study.length) + 1)
    asked = named_periods(study.spec.get("period", {}), start, study.length)
    idle = (set(range(study.length)) - asked) | study.pauses.get(unit, set())
    return all(t in idle or cannot_be_filled(study, unit, t) for t in range(start, end))


def lacks_predictor(study, match):
    """Whether a predictor of that name has a period with no value for the unit, or for any unit."""
    unit = match.groupdict().get("unit")
    labels = re.findall(r"\d[\dQ-]*", match["periods"])
    periods = [period_of(study, label) for label in labels]
    if " to " in match["periods"]:
        periods = range(periods[0], periods[-1] + 1)

    def is_missing(variable, t):
        source = {"past": "w", "made": "y"}.get(variable, variable)
        if not has_values(study, variable, t, study.entry(unit) if unit else 0):
            return True
        return unit and source in study.cells[unit] and study.cells[unit][source][t] is None

    predictors = [as_object(each) for each in study.spec["predictors"]]
    named = [each["variable"] for each in predictors if match["name"].startswith(each.get("name", each["variable"]))]
    over_periods = any if "has a hole" in match[0] else all
    return any(over_periods(is_missing(variable, t) for t in periods) for variable in named)


def has_empty_each(study, match):
    predictors = [as_object(each) for each in study.spec["predictors"]]
    named = [each for each in predictors if match["name"] == each.get("name", each["variable"])]
    return any(split_each(study, each) == [] for each in named)


def starts_in_last_holes(study, match):
    """Whether a placebo start comes after all the periods that some treated unit has before its true start."""
    return any(period_of(study, match["period"]) > study.pre_periods(unit)[-1] for unit in study.holes)


def has_series(study, _match):
    """The search over a series is numerical, and may end without a proof."""
    return any(as_object(each).get("aggregate") == "series" for each in study.spec["predictors"])


def has_few_donors(study, match):
    """The message gives the size of the pool, which only a rule for donors or a hole can make so small."""
    can_be_small = study.donor_rules or "incomplete_donors" in study.spec
    return can_be_small and int(match["donors"]) <= study.spec["factors"]


PLACE = r"(?P<unit>u\d+), (?P<period>[\dQ-]+)(?: \([^)]*\))?"
PREDICTOR = r'the predictor "(?P<name>[^"]+)"'
# The refusals that a drawn study may earn by chance, each with the test of whether it is true.
CAUSES = {
    rf'{PLACE}: the outcome "\w+" is missing': lacks_outcome,
    r'"(?P<unit>u\d+)" is treated from \S+, but the analysed periods end': has_no_treated_period,
    rf"{PREDICTOR} has no value for any donor in its (training )?period \((?P<periods>[^)]*)\)": lacks_predictor,
    rf"{PLACE}: {PREDICTOR} has (no value|a hole) in its (training )?period \((?P<periods>[^)]*)\)": lacks_predictor,
    rf"{PREDICTOR} has no value in its period[.,]": has_empty_each,
    r'"factors" cannot be \d, as "u\d+" has only (?P<donors>\d) donor': has_few_donors,
    '"optimal" could not be proved': has_series,
    r'placebo_in_time.start" is (?P<period>[\dQ-]+), but must lie': starts_in_last_holes,
}


def check_refusal(program, study, run):
    require(run.text == "", "a refusal prints a result")
    require(not list(program.folder.glob("out/*")), "a refusal leaves files")
    if study.planted_mistake and all(word in run.error for word in study.planted_mistake):
        return
    is_true = any(holds(study, match) for cause, holds in CAUSES.items() for match in re.finditer(cause, run.error))
    require(is_true, f"the refusal names no true cause: {run.error}")
