"""The opening is short, and each verdict of the table of checks follows from the numbers in result.json.

The rules are written here a second time, from docs/inference.md.
"""

import re

from .compare import require

ANALYSES = [
    "interval",
    "placebo",
    "placebo_in_time",
    "leave_one_out",
    "sparse",
    "regression_weights",
    "stability",
    "standard_error",
    "ambiguity",
    "conformal",
    "t_test",
    "prediction_intervals",
    "near_optimal",
    "audit",
    "power",
    "groups",
]


def opening_of(summary):
    return " ".join(summary.split("\n\n")[1].split())


def require_short_opening(summary):
    opening = opening_of(summary)
    require(len(opening.split()) <= 90, f"the opening has {len(opening.split())} words: {opening}")
    require(1 <= len(re.findall(r"[.!?](?: |$)", opening)) <= 4, f"the opening has too many sentences: {opening}")


def verdicts(result):
    return {check["check"]: check["supports_effect"] for check in result["checks"]}


def supporting_numbers(result):
    """{check: whether its numbers favour the effect}, for the checks that ran. It allows for no reason to distrust one."""
    effect = result["average_effect"]

    def clear_of_zero(ends):
        low, high = ends
        return (low is not None and low > 0) if effect > 0 else (high is not None and high < 0)

    def kept(effects):
        return all(other / effect >= 0.5 for other in effects)

    def effects_of(refits):
        return [refit["average_effect"] for refit in refits if not refit["error"]]

    def rejects(test):
        return test["p_value"] is not None and test["p_value"] <= 0.1 + 1e-9

    rules = {
        "interval": lambda own: clear_of_zero(own["average_effect"]),
        "standard_error": lambda own: clear_of_zero(own["interval"]),
        "t_test": lambda own: clear_of_zero(own["interval"]),
        "prediction_intervals": lambda own: clear_of_zero(own["average_effect"]),
        "placebo": rejects,
        "conformal": rejects,
        "leave_one_out": lambda own: kept(effects_of(own)),
        "stability": lambda own: kept(effects_of(own["runs"])),
        "near_optimal": lambda own: kept(max(own, key=lambda each: each["tolerance"])["average_effect"]),
        "audit": lambda own: kept([own["average_effect"]]),
        "ambiguity": lambda own: kept(own.get("average_effect", [])),
        "placebo_in_time": lambda own: all(abs(other / effect) < 0.5 for other in effects_of(own)),
    }
    return {name: rule(result[name]) for name, rule in rules.items() if effect and result.get(name)}


def require_sound_checks(result):
    found = verdicts(result)
    require(len(found) == len(result["checks"]), f"a check has two rows: {result['checks']}")
    for name in ANALYSES:
        require((name in found) == (name in result), f"{name} has a row or a field, but not both")
        require(result.get(name, True) is not None or found[name] == "cannot_tell", f"{name} did not run: {found}")
    serious = {warning["code"] for warning in result["warnings"] if warning.get("serious")}
    rows = {check["warning"]: check["supports_effect"] for check in result["checks"] if check["warning"]}
    require(rows == dict.fromkeys(serious, "no"), f"the serious warnings {serious} have the rows {rows}")
    for name, favours in supporting_numbers(result).items():
        require(found[name] != ("no" if favours else "yes"), f"the numbers of {name} contradict its {found[name]}")


def require_sound_summary(summary, result):
    require_short_opening(summary)
    require_sound_checks(result)
    opening, table = opening_of(summary), summary.split("\n\n")[2]
    require(table.startswith("  Check ") == bool(result["checks"]), f"the table of checks is out of place: {table}")
    require(not result["checks"] or max(map(len, table.splitlines())) <= 100, f"the table is too wide:\n{table}")
    is_doubted = "do not take that for an effect" in opening or "The plan is in doubt" in opening
    require(is_doubted == any(check["warning"] for check in result["checks"]), f"the doubt is amiss: {opening}")
    is_unproved = result["search"]["status"] in ("limit", "heuristic")
    require(("NOT proved" in opening) == is_unproved, f"the proof is amiss: {opening}")


def check_opening(program, study, result, dice):
    require_sound_checks(result)
    if dice.chance(0.5):
        require_sound_summary(program.call("run", program.write(study, "summary"), "--threads", "1").stdout, result)
    return 1


CHECKS = (check_opening,)
