"""Small simulated studies of several kinds, with their matrices computed here in fractions."""

import random
import statistics
from dataclasses import dataclass
from fractions import Fraction

DONORS = [f"d{number}" for number in range(9)]
UNITS = ["treated", *DONORS]
PERIODS = range(1, 8)
FIT = PERIODS[:-1]
SHARES = ["s1", "s2", "s3"]


@dataclass(frozen=True)
class Kind:
    name: str
    predictors: tuple
    floor: float | None = None
    series: bool = False


KINDS = [
    Kind("plain", ("a", "b", "c")),
    Kind("floor", ("a", "b", "c"), floor=0.05),
    Kind("high floor", ("a", "b", "c"), floor=0.4),
    Kind("outcome-only", ()),
    Kind("categories", ("a", "k1", "k2")),
    Kind("rounded shares", (*SHARES, "a")),
    Kind("exact shares", ("t1", "t2", "t3", "b")),
    Kind("inside the hull", ("near1", "near2")),
    Kind("series", ("wave",), series=True),
]


def draw_unit(dice, is_treated):
    """Each variable's values by period, before any rounding."""

    def number(size=1.0):
        return Fraction(round(1000 * size * dice.gauss(0, 1)), 1000)

    level, slope = number(2), number(0.3)
    fixed = {name: number() + (Fraction(3, 2) if is_treated else 0) for name in "abc"}
    fixed |= {name: Fraction(dice.randrange(3)) for name in ("k1", "k2")}
    fixed |= {name: number(0.05 if is_treated else 1) for name in ("near1", "near2")}
    parts = [dice.randint(5, 60) for _ in SHARES]
    for number_of_share, part in enumerate(parts, 1):
        fixed[f"s{number_of_share}"] = fixed[f"t{number_of_share}"] = Fraction(100 * part, sum(parts))
    values = {name: dict.fromkeys(PERIODS, value) for name, value in fixed.items()}
    values["y"] = {period: 20 + level + slope * period + number(0.5) for period in PERIODS}
    values["wave"] = {period: number(0.05 if is_treated else 1) for period in PERIODS}
    return values


class Panel:
    def __init__(self, seed):
        dice = random.Random(seed)
        self.values = {unit: draw_unit(dice, unit == "treated") for unit in UNITS}

    def csv(self):
        """The shares s1 to s3 are printed with six decimals, and all else in full."""
        names = list(self.values["treated"])
        lines = [",".join(["unit", "period", *names])]
        for unit, values in self.values.items():
            for period in PERIODS:
                cells = [round(float(values[name][period]), 6 if name in SHARES else 17) for name in names]
                lines.append(",".join(map(str, [unit, period, *cells])))
        return "\n".join(lines) + "\n"

    def differences(self, name, period):
        return [self.values[donor][name][period] - self.values["treated"][name][period] for donor in DONORS]

    def z(self):
        return [self.differences("y", period) for period in FIT]

    def x(self, kind):
        """Each predictor's rows of X, by its name."""
        periods = FIT[:2] if kind.series else FIT[:1]
        blocks = {}
        for name in kind.predictors:
            cells = [float(self.values[unit][name][period]) for unit in UNITS for period in periods]
            scale = Fraction((len(periods) * statistics.variance(cells)) ** 0.5)
            blocks[name] = [[cell / scale for cell in self.differences(name, period)] for period in periods]
        return blocks


def spec_of(kind):
    spec = {"data": "data.csv", "unit": "unit", "time": "period", "outcome": "y", "treated": "treated"}
    spec["treatment_start"] = PERIODS[-1]
    if not kind.predictors:
        return spec | {"method": "outcome-only"}
    window = {"period": {"from": 1, "to": 2}, "aggregate": "series"} if kind.series else {}
    predictors = [{"variable": name, "name": name, **window} for name in kind.predictors]
    return spec | {"method": "standard", "predictors": predictors, "weight_floor": kind.floor}
