"""A drawn study: a spec and its panel, in a form that is easy to change and to reason about.

Periods are positions on the time axis, from 0. Units are named u0, u1 and so on. files.py turns both into text.
"""

import copy
from dataclasses import dataclass, field, replace

CROSS_VALIDATED = ("adh-cv", "unique-cv")
CENSUS = "pop"  # the variable that all units have in the same few periods only


class Time(int):
    """An absolute period in a spec. A plain int there is a count or a relative period."""


@dataclass
class Layout:
    """How the files spell the study. None of this may change an estimate."""

    calendar: str = "year"  # or "count", "quarter" or "month"
    shape: str = "plain"  # of the table's rows; see shape_keys in files.py
    names: dict = field(default_factory=dict)  # other names for units and clusters
    shuffle_seed: int | None = None  # for the order of rows and columns
    absent: tuple = ()  # the periods that get no rows
    powers_of_ten: dict = field(default_factory=dict)  # by variable, for other units of measure


@dataclass
class Study:
    spec: dict  # all keys but those that name the file, its key columns and the treatment
    length: int  # of the time axis
    cells: dict  # {unit: {variable: [a number or None for each period]}}
    attributes: dict  # {unit: {column: text}}
    starts: dict  # {treated unit: its first treated period}
    ends: dict = field(default_factory=dict)  # {treated unit: the period in which its treatment switches off}
    pauses: dict = field(default_factory=dict)  # {treated unit: the periods in which its treatment is off for a while}
    holes: dict = field(default_factory=dict)  # {treated unit: the periods that "incomplete_treated" leaves out}
    assigned_by: str = "name"  # or "list", "object", "treatment_column" or "start_column"
    layout: Layout = field(default_factory=Layout)
    fits_treated_periods: bool = False  # the spec points a fit or a predictor at them
    planted_mistake: tuple = ()  # the words that its refusal must hold; see refusals.py

    def changed(self, **fields):
        """A copy whose spec may be edited. The cells are shared, so change them through `with_cells`."""
        return replace(self, **{"spec": copy.deepcopy(self.spec), **fields})

    def with_cells(self, new_value):
        """A copy in which each cell that has a value is new_value(unit, variable, period, value)."""
        cells = {
            unit: {
                name: [None if value is None else new_value(unit, name, t, value) for t, value in enumerate(series)]
                for name, series in variables.items()
            }
            for unit, variables in self.cells.items()
        }
        return self.changed(cells=cells)

    @property
    def method(self):
        return self.spec.get("method", "standard" if self.spec.get("predictors") else "outcome-only")

    @property
    def fit_key(self):
        return "validation_period" if self.method in CROSS_VALIDATED else "fit_period"

    @property
    def outcomes(self):
        """Each outcome as an object."""
        given = self.spec["outcome"]
        return [as_object(outcome) for outcome in (given if isinstance(given, list) else [given])]

    @property
    def donor_rules(self):
        given = self.spec.get("donors", {})
        return {"include": given} if isinstance(given, list) else given

    @property
    def first_start(self):
        return min(self.starts.values())

    @property
    def is_staggered(self):
        return len(set(self.starts.values())) > 1

    @property
    def excluded(self):
        period = self.spec.get("period", {})
        return set() if period.get("relative") else named_periods(period.get("exclude", []), 0, self.length)

    def options(self, analysis):
        given = self.spec.get("analyses", {})
        options = given.get(analysis) if isinstance(given, dict) else None
        return options if isinstance(options, dict) else {}

    def first_affected(self, unit):
        """The first anticipated or treated period of a treated unit."""
        return self.starts[unit] - self.spec.get("anticipation", 0)

    def is_affected(self, unit, period):
        return unit in self.starts and period >= self.first_affected(unit)

    def pre_periods(self, unit):
        """The analysed periods before a treated unit's start."""
        wanted = named_periods(self.spec.get("period", {}), self.starts[unit], self.length)
        wanted -= self.holes.get(unit, set())
        return sorted(t for t in wanted if self.entry(unit) <= t < self.first_affected(unit))

    def entry(self, unit):
        """The first period in which the unit has an outcome."""
        return next(t for t, value in enumerate(self.cells[unit]["y"]) if value is not None)

    def label(self, period):
        """The period as the spec and the results write it."""
        return {
            "year": 2000 + period,
            "count": 1 + period,
            "quarter": f"{2000 + period // 4}Q{period % 4 + 1}",
            "month": f"{2000 + period // 12}-{period % 12 + 1:02}",
        }[self.layout.calendar]

    def positions(self):
        """{label: period}"""
        return {self.label(period): period for period in range(self.length)}


def as_object(item):
    """An outcome, a predictor or a covariate, for which a plain string is short."""
    return {"variable": item} if isinstance(item, str) else item


def named_periods(period, start, length):
    """The set of positions that a spec's period names, for a unit that is treated from `start`."""

    def position(time):
        return time if isinstance(time, Time) else start + time

    if isinstance(period, list):
        return set().union(*(named_periods(part, start, length) for part in period))
    if not isinstance(period, dict):
        return {position(period)} & set(range(length))
    if "at" in period:
        named = named_periods(period["at"], start, length)
    else:
        first = position(period["from"]) if "from" in period else 0
        last = position(period["to"]) if "to" in period else length - 1
        named = set(range(max(first, 0), min(last + 1, length)))
    return named - named_periods(period.get("exclude", []), start, length)
