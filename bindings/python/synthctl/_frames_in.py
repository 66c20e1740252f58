"""Turns the program's typed tables into pandas or polars frames, whose units and periods are the caller's own."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ._frames_out import FRAME_MARK, is_polars
from ._values import text_of

UNIT_COLUMNS = {"unit", "donor", "omitted"}
TIME_COLUMNS = {"time", "start", "from", "to"}
# These columns are integers if all their values are whole. All other numbers are floats, so that a column of weights
# does not change its type when they happen to be 0 and 1.
COUNT_COLUMNS = TIME_COLUMNS | {
    *("event_time", "units", "size", "pool_size", "run", "rank", "search_nodes"),
    *("warnings", "validation_group", "validation_rank"),
}


class CallersKeys:
    """The distinct units and periods of the caller's frame, with their types."""

    def __init__(self, columns: Sequence[tuple[str, Any]] = (), spec: Mapping[str, Any] | None = None) -> None:
        self.uses_polars = bool(columns) and is_polars(columns[0][1])
        self._distinct: dict[str, Any] = {}
        for key, names in [("unit", UNIT_COLUMNS), ("time", TIME_COLUMNS)]:
            wanted = (spec or {}).get(key)
            found = [series for name, series in columns if name == wanted]
            found = found or [series for name, series in columns if name.lower() == str(wanted).lower()]
            if found:
                series = found[0]
                distinct = series.unique() if self.uses_polars else series.drop_duplicates().reset_index(drop=True)
                self._distinct.update(dict.fromkeys(names, distinct))

    def restore(self, name: str, cells: Sequence[Any]) -> Any:
        """The column in the caller's type; or None if that lacks a value, as it does after the key `frequency`."""
        if name not in self._distinct:
            return None
        distinct = self._distinct[name]
        is_missing = distinct.is_null() if self.uses_polars else distinct.isna()
        known = {text_of(value).strip(): k for k, value in enumerate(distinct) if not is_missing[k]}
        position_of = {cell: known.get(text_of(cell)) for cell in set(cells) - {None}}
        if None in position_of.values():
            return None
        if self.uses_polars:
            return distinct.gather([position_of.get(cell) for cell in cells])
        return distinct.reindex([position_of.get(cell, -1) for cell in cells]).reset_index(drop=True)


class Tables(Mapping[str, Any]):
    """A result's tables by name. Each becomes a data frame when it is first asked for."""

    def __init__(self, content: bytes, keys: CallersKeys) -> None:
        self._content = content
        self._keys = keys
        self._made: dict[str, Any] = {}
        self._found: dict[str, tuple[dict[str, Any], int]] = {}  # each table's description, and where its values start
        offset = 0
        while offset < len(content):
            end = content.index(b"\n", offset + len(FRAME_MARK)) + 1
            description = json.loads(content[offset + len(FRAME_MARK) : end])
            self._found[description["name"]] = (description, end)
            offset = end + description["rows"] * sum(width_of(column) for column in description["columns"])

    def __getitem__(self, name: str) -> Any:
        if name not in self._found:
            raise KeyError(f"There is no table {name!r}. This result has: {', '.join(self)}.")
        if name not in self._made:
            self._made[name] = self._make(*self._found[name])
        return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"

    def _make(self, description: Mapping[str, Any], offset: int) -> Any:
        import numpy

        columns = {}
        for column in description["columns"]:
            layout = "<i4" if column["type"] == "text" else "<f8"
            values = numpy.frombuffer(self._content, layout, description["rows"], offset)
            offset += values.nbytes
            columns[column["name"]] = self._typed(column, values)
        if self._keys.uses_polars:
            import polars

            return polars.DataFrame(columns, nan_to_null=True)
        import pandas

        return pandas.DataFrame(columns)

    def _typed(self, column: Mapping[str, Any], values: Any) -> Any:
        name, kind = column["name"], column["type"]
        if kind == "text":
            texts = [*(text or None for text in column["texts"]), None]  # an empty text is missing, as in CSV
            cells = [texts[code] for code in values.tolist()]
        elif kind == "truth" or name in TIME_COLUMNS or name == "error":
            convert = bool if kind == "truth" else float
            cells = [None if math.isnan(value) else convert(value) for value in values.tolist()]
        else:
            cells = None
        if cells is not None and (restored := self._keys.restore(name, cells)) is not None:
            return restored
        if cells is not None and (kind != "number" or name == "error"):
            return self._with_holes(cells, is_truth=kind == "truth")
        is_count = name in COUNT_COLUMNS and (values == values.round()).all()
        return values.astype("int64" if is_count else "float64")

    def _with_holes(self, cells: list[Any], is_truth: bool) -> Any:
        """A column of texts or of truth values, of which any may be missing."""
        if self._keys.uses_polars:
            import polars

            return polars.Series(cells, dtype=polars.Boolean if is_truth else polars.String)
        import pandas

        if is_truth:
            return pandas.Series(cells, dtype="boolean" if None in cells else "bool")
        return pandas.Series(cells, dtype=None if cells else object)


def width_of(column: Mapping[str, Any]) -> int:
    return 4 if column["type"] == "text" else 8
