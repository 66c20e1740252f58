"""Draws the keys that prepare the data and say which units and periods take part, with the holes that they mend."""

from .files import DECIMALS
from .study import CENSUS, Time

SEVERAL_OUTCOMES = ("standard", "adh-cv", "unique-cv", "outcome-only", "penalized", "matching", "did")


def draw_periods(dice, study):
    spec = study.spec
    spec.update(dice.some(0.25, anticipation=[1, 1, 2], horizon=[0, 1, 2, 3]))
    period = dice.some(0.15, **{"from": [Time(1), Time(2)], "to": [Time(study.length - 2)]})
    if dice.chance(0.3):
        # A start may be excluded only if a horizon cannot make it the one treated period.
        allowed = [t for t in range(3, study.length - 2) if "horizon" not in spec or t not in study.starts.values()]
        time = Time(dice.choice(allowed))
        early = dice.randint(2, 5)
        period["exclude"] = dice.choice([time, [time], [{"at": time}], [{"from": Time(early), "to": Time(early + 1)}]])
    elif dice.chance(0.06):
        period = {"from": 1 - study.first_start, "to": 2, "relative": True}
    if period:
        spec["period"] = period
    if study.assigned_by == "treatment_column" and dice.chance(0.3):
        unit = dice.choice(list(study.starts))
        study.ends[unit] = study.starts[unit] + 2


def add_census(dice, study):
    years = {0, study.length - 1, *range(dice.randint(2, 4), study.length, 4)}
    for cells in study.cells.values():
        base, growth = dice.uniform(0.9, 1.1), dice.uniform(0, 0.01)
        cells[CENSUS] = [
            round(base + growth * t + dice.uniform(0, 0.02), DECIMALS) if t in years else None
            for t in range(study.length)
        ]
    study.spec.setdefault("fill", {})[CENSUS] = "linear"


def draw_outcomes(dice, study, method):
    """agreement.py computes each of these outcomes for itself."""
    kind = dice.choices(["plain", "log", "index", "derived log", "ratio", "per head"], [10, 2, 3, 1, 1, 1])[0]
    outcome = "y"
    if kind in ("log", "index"):
        outcome = {"variable": "y", "transform": kind}
    elif kind in ("derived log", "ratio", "per head"):
        outcome = "made"
        study.spec["derive"] = {"made": {"derived log": "log(y)", "ratio": "y / z", "per head": f"y / {CENSUS}"}[kind]}
        if kind == "per head":
            add_census(dice, study)
    elif dice.chance(0.1):
        outcome = {"variable": "y", "is_log": False}
    if method in SEVERAL_OUTCOMES and dice.chance(0.2):
        outcome = [outcome, dice.choice(["z", {"variable": "z", "weight": 0.5}])]
    study.spec["outcome"] = outcome
    if dice.chance(0.25):
        study.spec["covariates"] = dice.choice([["w"], ["w"], ["w", "q"]])


def draw_donors(dice, study):
    donors = [unit for unit in study.cells if unit not in study.starts]
    rules = dice.choices(
        [
            {},
            {"exclude": [dice.choice(donors)]},
            {"include": dice.sample(donors, len(donors) - 1)},
            {"where": {"kind": dice.choice(["inland", {"not": "coast"}])}},
            {"where": {"height": {"from": 100, "to": 900}}},
            {"same": "region"},
        ],
        [12, 2, 2, 1, 1, 2],
    )[0]
    if study.is_staggered and dice.chance(0.35):
        rules["not_yet_treated"] = True
        if dice.chance(0.7) and not study.excluded & set(study.starts.values()):
            study.spec["horizon"] = dice.randint(0, 1)
    if rules:
        study.spec["donors"] = rules["include"] if list(rules) == ["include"] and dice.chance(0.5) else rules
    if len(study.starts) > 1 and dice.chance(0.4):
        study.spec["treated_weights"] = dice.choice(["size", {unit: dice.randint(1, 5) for unit in study.starts}])
    if dice.chance(0.12):
        study.spec["cluster"] = "state"


def draw_holes(dice, study):
    units, treated = list(study.cells), list(study.starts)
    donors = [unit for unit in units if unit not in treated]
    inner = range(1, study.length - 1)
    beside_exclusion = [t + step for t in sorted(study.excluded) for step in (-1, 1)]
    if dice.chance(0.2):
        study.spec.setdefault("fill", {})["y"] = "linear"
        for unit in dice.sample(units, 3):
            study.cells[unit]["y"][dice.choice([*inner, *beside_exclusion * 5])] = None
    if dice.chance(0.1):
        study.spec["incomplete_donors"] = "drop"
        study.cells[dice.choice(donors)]["y"][dice.choice([study.length - 2, study.length - 1, 4])] = None
    elif dice.chance(0.3):
        # The hole just before the first affected period is the one that tempts an interpolation to cross it.
        unit = dice.choice(treated)
        study.cells[unit]["x"][study.first_affected(unit) - 1] = None
        for unit in dice.sample(units, 2):
            study.cells[unit]["x"][dice.choice([*inner, *beside_exclusion * 5])] = None
        if dice.chance(0.75):
            study.spec.setdefault("fill", {})["x"] = dice.choice(["linear", "linear", "zero"])
    if len(treated) > 1 and dice.chance(0.1):
        for name, series in study.cells[dice.choice(treated)].items():
            series[:2] = series[:2] if name == CENSUS else [None, None]


def draw_design(dice, study, method):
    draw_periods(dice, study)
    draw_outcomes(dice, study, method)
    draw_donors(dice, study)
    draw_holes(dice, study)
    if len(study.starts) > 1:
        study.spec.update(dice.some(0.1, detail=["brief"]))
