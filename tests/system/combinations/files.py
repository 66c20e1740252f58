"""Writes a study as a spec and a CSV file."""

import json
import random
import re

from .study import Time

DECIMALS = 4
# The rows into which each shape splits a cell, as functions of its value. Combined, they give the value back.
PARTS = {
    "plain": {"": lambda value: value},
    "months": {0: lambda value: value - 0.25, 1: lambda value: value + 0.75, 2: lambda value: value - 0.5},
    "channels": {"shop": lambda value: value - 0.125, "web": lambda value: 0.125},
    "shops": {"small": lambda value: value + 0.75, "large": lambda value: value - 0.25},
    "sites": {"small": lambda value: value - 1.5, "large": lambda value: value + 0.5},
    "with returns": {"shop": lambda value: value, "returns": lambda value: 7 - value},
}
VISITS = {"small": "1", "large": "3"}  # the weights of rows in a weighted mean


def renamed(text, names):
    """The text with each whole word that is a key of `names` replaced."""
    if not names:
        return text
    return re.sub(r"\b(?:" + "|".join(map(re.escape, names)) + r")\b", lambda match: names[match[0]], text)


def with_labels(value, study):
    if isinstance(value, dict):
        return {key: with_labels(item, study) for key, item in value.items()}
    if isinstance(value, list):
        return [with_labels(item, study) for item in value]
    return study.label(value) if isinstance(value, Time) else value


def treatment_keys(study):
    starts = {unit: Time(start) for unit, start in study.starts.items()}
    if study.assigned_by == "treatment_column":
        ends = "skip" if study.pauses else "stop" if study.ends else None
        return {"treatment_column": "on", **({"treatment_ends": ends} if ends else {})}
    if study.assigned_by == "start_column":
        return {"start_column": "since"}
    if study.assigned_by == "object":
        return {"treated": list(starts), "treatment_start": starts}
    if study.assigned_by == "list" or study.is_staggered:
        return {"treated": list(starts), "treatment_start": list(starts.values())}
    return {"treated": list(starts) if len(starts) > 1 else min(starts), "treatment_start": min(starts.values())}


def shape_keys(study):
    variables = next(iter(study.cells.values()))
    return {
        "plain": {},
        "months": {"frequency": "quarter", "combine_rows": "mean"},
        "channels": {"combine_rows": dict.fromkeys(variables, "sum")},
        "shops": {"combine_rows": {"mean": "visits"}},
        "sites": {"combine_rows": {name: {"mean": "visits"} for name in variables}},
        "with returns": {"where": {"channel": {"not": "returns"}}},
        "row per variable": {"read": {"variable_column": "series"}},
    }[study.layout.shape]


def full_spec(study, data="panel.csv"):
    keys = {"data": data, "unit": "unit", "time": "time", **shape_keys(study), **treatment_keys(study), **study.spec}
    return with_labels(keys, study)


def spec_text(study, data="panel.csv"):
    return renamed(json.dumps(full_spec(study, data)), study.layout.names)


def series_texts(study, unit, part):
    """{variable: the text of each period's cell}, with the treatment column among them."""
    texts = {}
    for name, series in study.cells[unit].items():
        power = study.layout.powers_of_ten.get(name, 0)
        factor, form = 10**power, f".{DECIMALS - power}f"
        texts[name] = ["" if value is None else format(part(value) * factor, form) for value in series]
    if study.assigned_by == "treatment_column":
        treated = range(study.starts.get(unit, study.length), study.ends.get(unit, study.length))
        paused = study.pauses.get(unit, ())
        texts["on"] = ["1" if t in treated and t not in paused else "0" for t in range(study.length)]
    return texts


def constant_texts(study, unit):
    texts = {"unit": unit, **study.attributes[unit]}
    if study.assigned_by == "start_column":
        texts["since"] = str(study.label(study.starts[unit])) if unit in study.starts else "never"
    return {column: study.layout.names.get(text, text) for column, text in texts.items()}


def rows_by_period(study):
    rows = []
    labels = [str(study.label(t)) for t in range(study.length)]
    for unit in study.cells:
        constants = constant_texts(study, unit)
        for key, part in PARTS[study.layout.shape].items():
            series = series_texts(study, unit, part)
            if study.layout.shape == "months":
                labels = [f"{2000 + t // 4}-{3 * (t % 4) + key + 1:02}" for t in range(study.length)]
            channel = "shop" if study.layout.shape in ("plain", "months") else key
            fixed = (*constants.values(), channel, VISITS.get(key, "1"))
            rows += [fixed + cells for cells in zip(labels, *series.values())]
    return (*constants, "channel", "visits", "time", *series), rows


def rows_by_variable(study):
    """The variable `other`, which no study uses, has a unit and a period that the others lack."""
    rows = []
    for number, unit in enumerate(study.cells):
        constants = constant_texts(study, unit)
        fixed = tuple(constants.values())
        labels = [str(study.label(t)) for t in range(study.length + 1)]
        series = series_texts(study, unit, PARTS["plain"][""])
        series["other"] = [str(20 + (number * 7 + t * t) % 11) for t in range(study.length + 1)]
        rows += [(*fixed, label, name, text) for name, texts in series.items() for label, text in zip(labels, texts)]
    rows += [("elsewhere", *fixed[1:], label, "other", str(20 + t % 3)) for t, label in enumerate(labels)]
    return (*constants, "time", "series", "value"), rows


def panel_text(study):
    header, rows = rows_by_variable(study) if study.layout.shape == "row per variable" else rows_by_period(study)
    absent = {str(study.label(t)) for t in study.layout.absent}
    rows = [row for row in rows if row[header.index("time")] not in absent]
    if study.layout.shuffle_seed is not None:
        rng = random.Random(study.layout.shuffle_seed)
        rng.shuffle(rows)
        order = rng.sample(range(len(header)), len(header))
        header, *rows = ([row[j] for j in order] for row in [header, *rows])
    return "\n".join(map(",".join, [header, *rows])) + "\n"
