"""The order of rows and columns, names, the shape of the file, units of measure and threads change no estimate."""

from dataclasses import replace

from .compare import in_use, only, refits_of, require, require_same, warning_codes
from .opening import verdicts
from .study import as_object

NAMES = ["Zug", "Aarau", "Émmen", "Olten", "baden", "Wil SG", "Thun", "Chur", "Nyon", "Bulle", "Sion", "Uster"]
# Other units of measure round differently, and a search or a bisection may then stop a step sooner.
ROUNDING_TOLERANCE = 1e-5


def unordered(value):
    """A result without what may follow the names: the order of lists of units, and the texts of messages."""
    if isinstance(value, list):
        if value and isinstance(value[0], dict) and ("unit" in value[0] or "omitted" in value[0]):
            value = sorted(value, key=lambda item: str(only(item, ("unit", "omitted", "start"))))
        return [unordered(item) for item in value]
    if not isinstance(value, dict):
        return value
    plain = {key: unordered(item) for key, item in value.items() if key not in ("spec", "warnings")}
    if "warnings" in value:
        plain["warnings"] = warning_codes(value)
    if "checks" in value:
        plain["checks"] = verdicts(value)
    if "error" in value and not isinstance(value["error"], float):
        plain["error"] = bool(value["error"])
    if isinstance(value.get("treated"), list):
        plain["treated"] = sorted(value["treated"])
    if isinstance(value.get("dropped"), str):
        plain["dropped"] = sorted(value["dropped"].split(" | "))
    return plain


def check_order_and_names(program, study, result, dice):
    if not dice.chance(0.6):
        return 0
    states = sorted({texts["state"] for texts in study.attributes.values()})
    names = dict(zip(study.cells, dice.sample(NAMES, len(study.cells))))
    names.update(zip(states, (f"canton{k}" for k in dice.sample(range(30), len(states)))))
    other = study.changed(
        layout=replace(study.layout, names=names, shuffle_seed=dice.randrange(10**6)),
        starts=dict(reversed(study.starts.items())),
    )
    require_same(unordered(result), unordered(program.result(other, "renamed")), "renamed and shuffled, result")
    return 1


def measured(result, factor):
    """The estimates and tests of a result, with the first outcome divided by the factor."""

    def estimate(record):
        if record.get("error"):
            return "failed"
        effects = {key: record[key] / factor for key in ("average_effect", "pre_rmspe", "cumulative_effect")}
        return {"donor_weights": in_use(record["donor_weights"]), **effects}

    parts = {f"{name} {label}": estimate(refit) for (name, label), refit in refits_of(result).items()}
    for test in ("placebo", "t_test", "conformal", "power", "interval"):
        parts[test] = only(result.get(test) or {}, ("p_value", "false_positive_rate", "windows"))
    if result.get("standard_error"):
        parts["standard_error"] = result["standard_error"]["value"] / factor
    if result.get("interval"):
        parts["ends"] = [end and end / factor for end in result["interval"]["average_effect"]]
    parts["groups"] = [(group["interval"] or {}).get("p_value") for group in result.get("groups") or []]
    parts["differences"] = [
        row["p_value"] for row in (result.get("group_differences") or [])[: len(parts["groups"]) - 1]
    ]
    return {"estimate": estimate(result), **parts}


def check_units_of_measure(program, study, result, dice):
    if not dice.chance(0.35):
        return 0
    powers = {variable: dice.randint(-3, 3) for variable in ("y", "z", "x", "q", "w", "size")}
    other = study.changed(layout=replace(study.layout, powers_of_ten=powers))
    expression = study.spec.get("derive", {}).get("made")
    factor = 10.0 ** (powers["y"] - (powers["z"] if expression == "y / z" else 0))
    if "transform" in study.outcomes[0] or expression == "log(y)":
        factor = 1
    # These keys are in the outcome's units, or compare columns in the same units.
    if study.method == "augmented" and "lambda" in study.spec:
        other.spec["lambda"] *= factor**2
    if "null_effect" in other.options("conformal"):
        other.options("conformal")["null_effect"] *= factor
    if "shap" in study.spec.get("outcome_model", {}):
        powers["q"] = powers["w"]
    scaled = measured(program.result(other, "scaled"), factor)
    require_same(measured(result, 1), scaled, f"in other units {powers}, result", ROUNDING_TOLERANCE)
    return 1


def check_shape(program, study, result, _dice):
    """Rows that the spec filters or combines give what a file of the combined rows gives."""
    if study.layout.shape == "plain" or study.options("stability").get("rounding"):
        return 0
    other = program.result(study.changed(layout=replace(study.layout, shape="plain")), "plain")
    require_same(measured(result, 1), measured(other, 1), "from a plain file, result", ROUNDING_TOLERANCE)
    return 1


def check_threads(program, study, result, dice):
    if not dice.chance(0.15):
        return 0
    run = program.run(study, "threads", threads=3)
    require(run.result is not None, f"on three threads the study is refused: {run.error}")
    require_same({**result, "spec": None}, {**run.result, "spec": None}, "on three threads, result", tolerance=0)
    return 1


def check_absent_period(program, study, _result, dice):
    """A period without rows gives what a period of blank rows gives."""
    if study.layout.shape == "months" or not dice.chance(0.15):
        return 0
    period = dice.randint(1, study.length - 2)
    blank = study.with_cells(lambda _unit, _variable, t, value: None if t == period else value)
    if study.assigned_by == "treatment_column":  # blank rows would still say when a treatment starts and pauses
        if study.ends or study.pauses:
            return 0
        blank.assigned_by = "start_column"
    expected = program.run(blank, "blank").result
    if expected is None:
        return 0
    absent = program.result(blank.changed(layout=replace(study.layout, absent=(period,))), "absent")
    require_same(measured(expected, 1), measured(absent, 1), "with blank rows against none, result")
    return 1


def check_early_adopter(program, study, result, dice):
    """A treated unit that min_pre_periods leaves out changes nothing."""
    if "min_pre_periods" not in study.spec or isinstance(study.spec.get("treated_weights"), dict):
        return 0
    model = dice.choice(list(study.starts))
    other = study.changed(
        cells={**study.cells, "u99": study.cells[model]},
        attributes={**study.attributes, "u99": study.attributes[model]},
        starts={**study.starts, "u99": 1},
    )
    require_same(measured(result, 1), measured(program.result(other, "early"), 1), "with an early adopter, result")
    return 1


def check_outcome_without_weight(program, study, result, _dice):
    if study.outcomes[-1].get("weight") != 0:
        return 0
    alone = study.changed()
    alone.spec["outcome"] = study.outcomes[0]
    expected, found = measured(program.result(alone, "alone"), 1), measured(result, 1)
    apart = ["conformal", "power"] if any(result.get(name, True) is None for name in ("conformal", "power")) else []
    if any(as_object(each)["variable"] == "z" for each in study.spec.get("predictors", [])):
        apart += ["interval", "ends", "differences", "groups"]  # placebos read z with its estimated gap taken off
    expected, found = ({**parts, **dict.fromkeys(apart)} for parts in (expected, found))
    require_same(expected, found, "without the outcome of weight 0, result")
    return 1


CHECKS = (
    check_order_and_names,
    check_units_of_measure,
    check_shape,
    check_threads,
    check_absent_period,
    check_early_adopter,
    check_outcome_without_weight,
)
