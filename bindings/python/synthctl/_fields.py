"""The values that a result's fields are made of."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ._values import key_of, text_of


class Fields(dict[str, Any]):
    """An object of result.json: a dict whose keys are attributes too, as in `result.placebo.rank`.

    Units are named by texts, but one that is a number in the data can also be looked up by that number.
    The field lambda is the attribute `lambda_`.
    """

    __slots__ = ()

    def __missing__(self, key: Any) -> Any:
        if not isinstance(key, str) and text_of(key) in self:
            return self[text_of(key)]
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        return super().__contains__(text_of(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(text_of(key), default)

    def __getattr__(self, name: str) -> Any:
        key = name if name in self else key_of(name)
        if key not in self:
            raise AttributeError(f"There is no field {name!r}. There are: {', '.join(self)}.")
        return self[key]


class Interval(tuple[float, float]):
    """An interval for the average effect: a pair (lower, upper), in which an unbounded end is infinite.

    The fields of the analysis that gave it can be read by name, as in `interval.p_value` or `interval["p_value"]`.

    Attributes:
        level: Its confidence level, such as 0.95.
        source: The name of that analysis.
        fields: That analysis's fields.
    """

    level: float
    source: str
    fields: Fields

    @classmethod
    def of(cls, result: Mapping[str, Any]) -> Interval | None:
        """The first interval that the fields of a result have."""
        for source, ends, level in [
            ("interval", "average_effect", "level"),
            ("standard_error", "interval", "level"),
            ("conformal", "average_effect", "average_effect_level"),
            ("prediction_intervals", "average_effect", "level"),
        ]:
            fields = result.get(source)
            if fields and fields.get(ends):
                lower, upper = fields[ends]
                interval = cls((-math.inf if lower is None else lower, math.inf if upper is None else upper))
                interval.level, interval.source, interval.fields = fields[level], source, fields
                return interval
        return None

    @property
    def lower(self) -> float:
        return float(self[0])

    @property
    def upper(self) -> float:
        return float(self[1])

    def __getitem__(self, key: Any) -> Any:
        return self.fields[key] if isinstance(key, str) else super().__getitem__(key)

    def __getattr__(self, name: str) -> Any:
        return (
            getattr(self.__dict__.get("fields", Fields()), name) if name[0] != "_" else super().__getattribute__(name)
        )

    def __repr__(self) -> str:
        return (
            f"Interval(lower={self.lower:.6g}, upper={self.upper:.6g}, level={self.level:.3g}, source={self.source!r})"
        )
