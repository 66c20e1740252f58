"""Draws a small panel from a factor model, and who is treated in it from when."""

from .files import DECIMALS
from .study import CROSS_VALIDATED, Layout, Study


def draw_starts(dice, units, method):
    first = dice.randint(13, 15) if method in CROSS_VALIDATED else dice.randint(10, 13)
    kind = dice.choices(["one", "several", "staggered"], [1, 2, 3] if method in ("pooled", "factor") else [5, 2, 3])[0]
    treated = dice.sample(units, 1 if kind == "one" else dice.randint(2, 3))
    delays = [0, dice.randint(1, 4), dice.randint(0, 4)] if kind == "staggered" else [0, 0, 0]
    return {unit: first + delay for unit, delay in zip(treated, delays)}


def draw_cells(dice, factors, start):
    """y and z are outcomes, x and q predictors, w a covariate and size a weight. All are positive."""
    level, first, second = dice.gauss(0, 2), dice.gauss(1, 0.5), dice.gauss(0, 1)
    size = dice.uniform(2, 9)
    cells = {name: [] for name in ("y", "z", "x", "q", "w", "size")}
    for t, (trend, cycle) in enumerate(factors):
        covariate = dice.uniform(3, 7)
        effect = 3 if t >= start else 0
        values = {
            "y": 50 + level + first * trend + second * cycle + 0.8 * covariate + effect + dice.gauss(0, 0.6),
            "z": 30 - level + second * trend + cycle - effect / 2 + dice.gauss(0, 0.6),
            "x": 12 + level / 2 + first + dice.uniform(-1.5, 1.5),
            "q": 9 + second + dice.uniform(-1.5, 1.5),
            "w": covariate,
            "size": size + dice.uniform(-1, 1),
        }
        for name, value in values.items():
            cells[name].append(round(value, DECIMALS))
    return cells


def draw_attributes(dice, units, starts):
    """`state` is for clusters, `region` for donors.same and `kind` and `height` for donors.where."""
    donors = [unit for unit in units if unit not in starts]
    attributes = {
        unit: {"state": f"s{k // 2}", "region": ("north", "south")[k % 2], "kind": "inland" if k else "coast"}
        for k, unit in enumerate(dice.sample(donors, len(donors)))
    }
    shares_state = dice.chance(0.4)
    for k, (unit, start) in enumerate(starts.items()):
        state = f"s{100 + start}" if shares_state else f"s{100 + k}"
        attributes[unit] = {"state": state, "region": dice.choice(["north", "south"]), "kind": "inland"}
    for texts in attributes.values():
        texts["height"] = "400" if texts["kind"] == "inland" else "5"
    return attributes


def draw_layout(dice):
    shapes = {"plain": 28, "months": 3, "channels": 1, "shops": 1, "sites": 1, "with returns": 2, "row per variable": 4}
    shape = dice.choices(list(shapes), shapes.values())[0]
    calendar = "quarter" if shape == "months" else dice.choice(["year", "year", "count", "quarter", "month"])
    return Layout(calendar=calendar, shape=shape)


def draw_panel(dice, method):
    units = [f"u{k}" for k in range(dice.randint(9, 10))]
    starts = draw_starts(dice, units, method)
    length = max(starts.values()) + dice.randint(3, 5)
    factors = [(0.3 * t + dice.gauss(0, 0.7), dice.gauss(0, 1.5)) for t in range(length)]
    return Study(
        spec={},
        length=length,
        cells={unit: draw_cells(dice, factors, starts.get(unit, length)) for unit in units},
        attributes=draw_attributes(dice, units, starts),
        starts=starts,
        assigned_by=dice.choices(["name", "list", "object", "treatment_column", "start_column"], [4, 1, 1, 3, 2])[0],
        layout=draw_layout(dice),
    )
