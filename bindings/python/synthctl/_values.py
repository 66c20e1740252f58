"""Turns Python's values into the texts and the JSON that the program reads."""

from __future__ import annotations

import datetime
import decimal
import enum
import keyword
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import Any

from ._errors import InputError

# Beyond this size, a whole number is handed over as text, so that a long code keeps all its digits.
LARGEST_WHOLE = 10**15

# At these places of a spec, a column stands for its values, whatever its index holds.
LISTS_OF_UNITS = {".treated", ".donors", ".donors.include", ".donors.exclude"}


def is_number(value: Any) -> bool:
    return isinstance(value, (numbers.Real, decimal.Decimal)) and not isinstance(value, bool)


def unboxed(value: Any) -> Any:
    """Python's own value in place of one of NumPy's, of an enumeration's member, or of a period of pandas."""
    if isinstance(value, enum.Enum):
        return value.value
    if type(value).__module__ == "numpy" and value.ndim == 0:
        if value.dtype.kind == "M":
            return value.astype("datetime64[us]").item()
        # A float of single precision stands for its short decimal, as it does in a column.
        return float(str(value)) if value.dtype.kind == "f" else value.item()
    if type(value).__name__ == "Period":
        return str(value) if value.freqstr[0] in "AYQM" else value.start_time
    return value


def text_of(value: Any) -> str:
    """A name or a period, spelt as the program spells it in its results. A time zone is dropped."""
    value = unboxed(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="seconds")[:19].removesuffix("T00:00:00")
    if isinstance(value, float) and value.is_integer() and abs(value) < LARGEST_WHOLE:
        return str(int(value))
    return str(value)


def key_of(name: Any) -> str:
    """A key of the spec. Python's keywords may be written with an underscore, as in lambda_ and from_."""
    text = text_of(name)
    return text[:-1] if text.endswith("_") and keyword.iskeyword(text[:-1]) else text


def to_json(value: Any, where: str = "", zone: datetime.tzinfo | None = None) -> Any:
    """The value as JSON's own types. `where` is its place in the spec, and `zone` the time zone of the data."""
    value = unboxed(value)
    if zone is not None and isinstance(value, datetime.datetime) and value.tzinfo is not None:
        value = value.astimezone(zone)
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if is_number(value) and math.isfinite(value):
        return float(value)
    if isinstance(value, datetime.date) and type(value).__name__ != "NaTType":
        return text_of(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping) or (is_named_series(value) and where not in LISTS_OF_UNITS):
        return {key_of(name): to_json(item, f"{where}.{name}", zone) for name, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, bytes) and not hasattr(value, "columns"):
        items = [to_json(item, where, zone) for item in value]
        if is_unordered(value):
            items.sort(key=lambda item: (0, item, "") if is_number(item) else (1, 0, str(item)))
        return items
    shown = "a data frame" if hasattr(value, "columns") else repr(value)
    raise InputError(f'"{where[1:]}" cannot be {shown}. Give a text, a finite number, a date, a list or a dict.')


def is_unordered(value: Any) -> bool:
    return isinstance(value, AbstractSet) and not hasattr(value, "mapping")  # a dict's keys have an order


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def is_named_series(value: Any) -> bool:
    """Whether this is a pandas Series whose index holds names, and not the numbers of a frame's rows."""
    if not (is_series(value) and value.index.nlevels == 1):
        return False
    return value.index.name is not None or value.index.dtype.kind not in "iu"


def spec_json(keys: Mapping[str, Any], zone: datetime.tzinfo | None = None) -> dict[str, Any]:
    """The spec as JSON. The program puts a single value into a list, except in the two keys that it reads first."""
    spec: dict[str, Any] = to_json(keys, zone=zone)
    if isinstance(spec.get("analyses"), (str, list)):
        analyses = {}
        for item in as_list(spec["analyses"]):
            analyses.update(item if isinstance(item, dict) else {text_of(item): True})
        spec["analyses"] = analyses
    if isinstance(spec.get("grid"), dict):
        spec["grid"] = {key: each if isinstance(each, dict) else as_list(each) for key, each in spec["grid"].items()}
    return spec


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
