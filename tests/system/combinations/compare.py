"""Finds the first difference between two results, or parts of them."""

# Relative to the larger number, or to 1. Panels have values near 50, and faults move results by 1e-3 or more.
TOLERANCE = 1e-7


class Fault(AssertionError):
    """The program broke a rule."""


def require(condition, message):
    if not condition:
        raise Fault(message)


def is_number(value):
    return type(value) in (int, float)


def first_difference(left, right, tolerance=TOLERANCE):
    """A text such as `.path[3].gap: 1.5 against 1.7`, or None."""
    if left == right:
        return None
    if is_number(left) and is_number(right) and abs(left - right) <= tolerance * max(1, abs(left), abs(right)):
        return None
    if isinstance(left, dict) and isinstance(right, dict):
        if left.keys() != right.keys():
            return f": only the first has {list(left.keys() - right)}, and only the second {list(right.keys() - left)}"
        parts = ((f".{key}", left[key], right[key]) for key in left)
    elif isinstance(left, list) and isinstance(right, list):
        if len(left) != len(right):
            return f": {len(left)} items against {len(right)}"
        parts = ((f"[{k}]", *pair) for k, pair in enumerate(zip(left, right)))
    else:
        return f": {left!r:.200} against {right!r:.200}"
    for place, first, second in parts:
        if difference := first_difference(first, second, tolerance):
            return place + difference
    return None


def require_same(left, right, what, tolerance=TOLERANCE):
    difference = first_difference(left, right, tolerance)
    require(difference is None, f"{what}{difference}")


def only(record, keys):
    return {key: record[key] for key in keys if key in record}


def in_use(weights):
    return {unit: weight for unit, weight in weights.items() if weight > 1e-9 or weight < -1e-9}


def warning_codes(record):
    return sorted({warning["code"] for warning in record.get("warnings") or []})


def refits_of(result):
    """{(list, label): refit} for all the estimates that a result lists beside its own."""
    lists = {
        "treated_units": (result.get("treated_units"), ("unit",)),
        "placebo": ((result.get("placebo") or {}).get("units"), ("unit", "start")),
        "placebo_in_time": (result.get("placebo_in_time"), ("start",)),
        "leave_one_out": (result.get("leave_one_out"), ("omitted",)),
        "sparse": (result.get("sparse"), ("size",)),
        "stability": ((result.get("stability") or {}).get("runs"), ("run",)),
    }
    found = {}
    for name, (refits, keys) in lists.items():
        for refit in refits or []:
            label = " ".join(map(str, only(refit, keys).values()))
            while (name, label) in found:  # treated units with one start but other periods have placebos of their own
                label += " again"
            found[name, label] = refit
    return found
