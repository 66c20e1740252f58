"""Hands a pandas or polars frame to the program, in the format that docs/hosting.md defines."""

from __future__ import annotations

import datetime
import json
import zoneinfo
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ._errors import InputError
from ._values import LARGEST_WHOLE, is_number, text_of, unboxed

FRAME_MARK = b"synthctl frame 1\n"

# A column's description, and its values as a NumPy array.
Encoded = tuple[dict[str, Any], Any]


def is_polars(value: Any) -> bool:
    return type(value).__module__.startswith("polars.")


def columns_of(data: Any) -> list[tuple[str, Any]]:
    """Each column with its name. The levels of a pandas index that have names count as columns."""
    if is_polars(data) and hasattr(data, "lazy"):
        return [(series.name, series) for series in data.lazy().collect().get_columns()]
    import pandas

    if isinstance(data, Mapping):
        data = pandas.DataFrame(data)
    elif isinstance(data, pandas.Series):
        data = data.to_frame()
    elif hasattr(data, "to_pandas"):
        data = data.to_pandas()
    if not isinstance(data, pandas.DataFrame):
        raise InputError(f"the data must be a pandas or polars frame, or a file's path, not a {type(data).__name__}.")
    if data.columns.nlevels > 1:
        raise InputError("the data frame's columns have several levels. Give each column one name, or use stack().")
    levels = [
        (name, pandas.Series(data.index.get_level_values(level)))
        for level, name in enumerate(data.index.names)
        if name is not None and name not in data.columns
    ]
    return [(text_of(name), series) for name, series in [*levels, *data.items()]]


def zone_of(columns: Sequence[tuple[str, Any]], time: Any) -> datetime.tzinfo | None:
    """The time zone of the column `time`; or, if only a spec's file names that column, of the first that has one."""
    named = [series for name, series in columns if isinstance(time, str) and name.lower() == time.lower()]
    for series in named or [series for _, series in columns]:
        zone = getattr(series.dtype, "time_zone" if is_polars(series) else "tz", None)
        if zone is not None:
            return zoneinfo.ZoneInfo(zone) if isinstance(zone, str) else zone
    return None


def encode_distinct(codes: Any, distinct: Sequence[Any]) -> Encoded:
    """A column that is given as its distinct values, and for each row a position among them, or -1 if it is missing."""
    import numpy

    values = [unboxed(value) for value in distinct]
    if all(is_number(value) and not (isinstance(value, int) and abs(value) >= LARGEST_WHOLE) for value in values):
        return {"type": "number"}, numpy.array([*values, numpy.nan], dtype="<f8")[codes]
    return {"type": "text", "texts": [text_of(value) for value in values]}, numpy.asarray(codes, dtype="<i4")


def encode_numbers(values: Any, is_whole: bool) -> Encoded | None:
    """Nothing is returned for whole numbers that are too long for a double."""
    if values.dtype.itemsize < 8 and not is_whole:
        return {"type": "single"}, values.astype("<f4")
    values = values.astype("<f8", copy=False)
    return None if is_whole and (abs(values) >= LARGEST_WHOLE).any() else ({"type": "number"}, values)


def encode_pandas(series: Any) -> Encoded:
    import numpy
    import pandas

    kind = series.dtype.kind
    if kind in "fiu":
        is_single = kind == "f" and getattr(series.dtype, "itemsize", 8) < 8
        missing = {"na_value": numpy.nan} if series.hasnans else {}
        values = series.to_numpy(dtype="f4" if is_single else "f8", **missing)
        if encoded := encode_numbers(values, is_whole=kind != "f"):
            return encoded
    try:
        codes, distinct = pandas.factorize(series.to_numpy() if series.dtype == object else series)
    except (TypeError, NotImplementedError):  # its cells are lists or the like, which no study can use
        codes, distinct = pandas.factorize(series.map(str))
    return encode_distinct(codes, list(distinct))


def encode_polars(series: Any) -> Encoded:
    import polars

    if series.dtype.is_float() or series.dtype.is_integer():
        numbers = series if series.dtype.is_float() else series.cast(polars.Float64)
        if encoded := encode_numbers(numbers.to_numpy(), is_whole=series.dtype.is_integer()):
            return encoded
    if series.dtype.is_nested() or series.dtype in (polars.Object, polars.Null):
        series = polars.Series([None if cell is None else str(cell) for cell in series.to_list()], dtype=polars.String)
    if series.dtype in (polars.Categorical, polars.Enum):
        series = series.cast(polars.String)
    codes = (series.rank("dense").cast(polars.Int32) - 1).fill_null(-1)
    return encode_distinct(codes.to_numpy(), series.drop_nulls().unique().sort().to_list())


def write_frame(columns: Sequence[tuple[str, Any]], path: Path) -> None:
    encoded = [encode_polars(series) if is_polars(series) else encode_pandas(series) for _, series in columns]
    description = {
        "rows": len(columns[0][1]) if columns else 0,
        "columns": [{"name": name, **own} for (name, _), (own, _) in zip(columns, encoded, strict=True)],
    }
    with path.open("wb") as file:
        file.write(FRAME_MARK + json.dumps(description, ensure_ascii=False).encode("utf-8", "replace") + b"\n")
        for _, values in encoded:
            file.write(values.tobytes())
