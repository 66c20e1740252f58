"""Draws what makes the treated units' records uneven: pauses, holes and groups, and the keys that go with them."""

from .study import as_object


def draw_pauses(dice, study):
    """A treatment that is off in its second period, and perhaps its third, and then resumes."""
    for unit in dice.sample(list(study.starts), dice.randint(1, len(study.starts))):
        start = study.starts[unit]
        study.pauses[unit] = {start + 1, *([start + 2] if start + 3 < study.length and dice.chance(0.3) else [])}


def draw_treated_holes(dice, study):
    study.spec["incomplete_treated"] = "skip"
    for unit in dice.sample(list(study.starts), dice.randint(1, len(study.starts))):
        start = study.starts[unit]
        holes = {dice.choice([4, 6, start - 3, start - 1, start + 1]) for _ in range(dice.randint(1, 2))}
        study.holes[unit] = holes
        for period in holes:
            study.cells[unit]["y"][period] = None


def draw_records(dice, study):
    spec = study.spec
    if study.assigned_by == "treatment_column" and not study.ends and dice.chance(0.4):
        draw_pauses(dice, study)
    if "y" not in spec.get("fill", {}) and dice.chance(0.15):
        draw_treated_holes(dice, study)
    if dice.chance(0.25 if len(study.starts) > 1 else 0.02):
        spec["groups"] = "region"
    spec.update(dice.some(0.06, min_pre_periods=[2, 3]))
    if len(study.outcomes) == 1 and dice.chance(0.1):
        spec["outcome"] = [as_object(spec["outcome"]), {"variable": "z", "weight": 0}]
    elif len(study.outcomes) == 2 and dice.chance(0.15):
        spec["outcome"] = [{**study.outcomes[0], "weight": 0}, study.outcomes[1]]
    if study.outcomes[0].get("transform") == "index" and (study.is_staggered or study.holes):
        spec.pop("covariates", None)  # indices with several base periods take none
