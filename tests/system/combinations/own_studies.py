"""The study that a user would write in order to get each refit as a run of its own."""

from .study import CENSUS, CROSS_VALIDATED, Time, as_object, named_periods


def without_analyses(study):
    own = study.changed()
    own.spec["analyses"] = {"standard_error": False}
    own.spec.pop("detail", None)
    own.spec.pop("groups", None)
    return own


def without_units(study, units):
    """Treated units among them are taken out of the study altogether."""
    own = without_analyses(study)
    own.starts = {unit: start for unit, start in study.starts.items() if unit not in units}
    own.ends = {unit: end for unit, end in study.ends.items() if unit not in units}
    own.pauses = {unit: periods for unit, periods in study.pauses.items() if unit not in units}
    own.holes = {unit: periods for unit, periods in study.holes.items() if unit not in units}
    own.spec["donors"] = {**own.donor_rules, "exclude": sorted({*own.donor_rules.get("exclude", []), *units})}
    if isinstance(own.spec.get("treated_weights"), dict):
        own.spec["treated_weights"] = {unit: own.spec["treated_weights"][unit] for unit in own.starts}
    return own


def as_resolved(study, result):
    """Writes out what all treated units decide together, and what a refit without some of them keeps.

    That is the pool, the horizon and the parts of the aggregate `each`.
    """
    own = without_units(study, [unit for unit in study.cells if unit not in {*study.starts, *result["donor_weights"]}])
    own.spec["horizon"] = result["spec"].get("horizon")
    if study.is_staggered:
        set_predictors(own, all_predictors(study))
    return own


def with_resolved_parts(study, result):
    """Writes out the default period of the aggregate `each`, where the resolved spec lists its parts.

    A fold is a run of the resolved spec. That shows under penalized, which moves the fold back to choose lambda.
    """
    own = study.changed()
    resolved = result["spec"].get("predictors", [])
    if study.method == "penalized" and all(each["aggregate"] != "each" for each in resolved):
        for predictor in own.spec.get("predictors", []):
            if isinstance(predictor, dict) and predictor.get("aggregate") == "each":
                predictor.setdefault("period", fit_period(study))
    given = own.spec.get("predictors", [])
    if study.method == "penalized" and len(given) == len(resolved) and fit_is_relative(study):
        times = [Time(t) for t in sorted(named_periods(fit_period(study), study.first_start, study.length))]
        own.spec["predictors"] = [
            {"period": times, **as_object(each)} if "period" in pinned else each
            for each, pinned in zip(given, resolved)
        ]
    return own


def fit_is_relative(study):
    """The resolved spec gives a predictor's default period in calendar time even then."""
    return as_range_or_list(fit_period(study)).get("relative", False)


def without_donors(study, donors):
    """A treated unit that serves as a donor stays treated, and donors.where bars it from the pools."""
    own = without_units(study, [unit for unit in donors if unit not in study.starts])
    if any(unit in study.starts for unit in donors):
        own.attributes = {
            unit: {**texts, "role": "barred" if unit in donors else "free"} for unit, texts in study.attributes.items()
        }
        own.spec["donors"]["where"] = {**own.donor_rules.get("where", {}), "role": "free"}
    return own


def with_donor_treated(study, donor, include_treated):
    """For a study of one treated unit. The donor takes over its start, its end, its pauses and its holes."""
    (treated,) = study.starts
    own = without_analyses(study) if include_treated else without_units(study, [treated])
    own.starts = {donor: study.starts[treated]}
    own.ends = {donor: study.ends[treated]} if study.ends else {}
    own.pauses = {donor: study.pauses[treated]} if study.pauses else {}
    if study.holes:
        anticipated = set(range(study.first_affected(treated), study.starts[treated]))  # these are never analysed
        own.holes = {donor: study.holes[treated] - anticipated}
        own = own.with_cells(
            lambda *cell: None if cell[:2] == (donor, "y") and cell[2] in own.holes[donor] else cell[3]
        )
    if "include" in own.donor_rules:
        listed = [unit for unit in own.donor_rules["include"] if unit != donor] + [treated] * include_treated
        own.spec["donors"] = {**own.donor_rules, "include": listed}
    return own


def as_range_or_list(period):
    """The period as an object, which can take `exclude`."""
    if isinstance(period, dict):
        return dict(period)
    return {"at": period if isinstance(period, list) else [period]}


def moved_back(period, distance):
    """None if all of it falls before the data."""
    moved = as_range_or_list(period)
    if moved.get("relative"):
        return moved
    if "at" in moved:
        moved["at"] = [Time(t - distance) for t in moved["at"] if t >= distance]
        return moved if moved["at"] else None
    if "to" in moved and moved["to"] < distance:
        return None
    return {key: Time(max(value - distance, 0)) if key in ("from", "to") else value for key, value in moved.items()}


def split_each(study, predictor):
    """The predictors that the aggregate `each` makes of a period that the user gave."""
    if predictor.get("aggregate") != "each" or "period" not in predictor:
        return [dict(predictor)]
    period = as_range_or_list(predictor["period"])
    start = study.first_start
    parts = []
    for t in sorted(named_periods(period, start, study.length)):
        # A relative period is passed over for all treated units if it is empty for one of them.
        delays = [other - start for other in study.starts.values()] if period.get("relative") else [0]
        if all(has_values(study, predictor["variable"], t + delay) for delay in delays):
            own = {"at": [t - start], "relative": True} if period.get("relative") else [Time(t)]
            name = f"{predictor.get('name', predictor['variable'])}_{t}"
            parts.append({**predictor, "aggregate": "mean", "period": own, "name": name})
    return parts


def has_values(study, variable, period, entry=0):
    """Whether a record that begins at `entry` can have the variable. `past` needs an earlier period too."""
    expression = study.spec.get("derive", {}).get(variable)
    steps = {"lag(w)": [0, 1], "growth(w)": [0, 1], "diff(w, 2)": [0, 2]}.get(expression, [0])
    return all(period - step >= entry and period - step not in study.excluded for step in steps)


def set_predictors(own, predictors):
    """Weights that were given by name follow their predictors."""
    weights = own.spec.get("predictor_weights")
    if isinstance(weights, dict):
        named = {
            each["name"]: weights.get(each["name"], weights.get(each["name"].split("_")[0])) for each in predictors
        }
        own.spec["predictor_weights"] = named or "equal"
    own.spec["predictors"] = predictors


def all_predictors(study):
    return [part for given in study.spec.get("predictors", []) for part in split_each(study, as_object(given))]


def moved_predictor(study, predictor, distance):
    """None if it falls before the data."""
    rule = predictor.get("in_time", "shift")
    rule = {"action": rule} if isinstance(rule, str) else rule
    moved = {key: value for key, value in predictor.items() if key != "in_time"}
    moved.setdefault("name", predictor["variable"])
    if rule.get("action") == "keep":
        return moved
    if "period" in moved:
        moved["period"] = moved_back(moved["period"], distance)
    if "training" in moved:
        moved["training"] = {**moved["training"], "period": moved_back(moved["training"]["period"], distance)}
    if "variable" in rule and study.method in CROSS_VALIDATED:  # another variable is for the main step alone
        moved["training"] = {"variable": predictor["variable"], **moved.get("training", {})}
        moved.setdefault("special", any(outcome["variable"] == predictor["variable"] for outcome in study.outcomes))
    moved.update({key: rule[key] for key in ("variable", "period", "training") if key in rule})
    is_lost = moved.get("period", True) is None or moved.get("training", {}).get("period", True) is None
    return None if is_lost else moved


def end_periods(study, own, stops):
    """Ends each treated unit's analysed periods before its own stop."""
    period = own.spec.setdefault("period", {})
    own.ends, own.pauses = {}, {}
    if any(set(range(own.starts[unit], stop)) <= study.excluded for unit, stop in stops.items()):
        own.assigned_by = "name"  # such a study is refused, where a column would make a donor of the unit
        period["to"] = Time(min(stops.values()) - 1)
        return
    if len(set(stops.values())) > 1 or period.get("relative"):
        own.assigned_by, own.ends = "treatment_column", stops
    if not period.get("relative"):
        period["to"] = Time(min(max(stops.values()) - 1, period.get("to", study.length)))


def moved_earlier(study, distance, horizon, length=None):
    """The placebo in time, or with `length` the power window; and whether a predictor fell before the data.

    Cells that are truly treated or anticipated are emptied, since nothing may be interpolated from them.
    `horizon` is that of the resolved spec. A window's length replaces it, unless it decides who is a donor.
    """
    own = without_analyses(study).with_cells(
        lambda unit, variable, t, value: None if study.is_affected(unit, t) and variable != CENSUS else value
    )
    own.starts = {unit: start - distance for unit, start in study.starts.items()}
    own.spec["horizon"] = None if length and not study.donor_rules.get("not_yet_treated") else horizon
    stops = {unit: study.first_affected(unit) for unit in study.starts}
    for unit, start in own.starts.items() if length else ():
        after = [t for t in range(start, stops[unit]) if t not in study.excluded | study.holes.get(unit, set())]
        stops[unit] = after[:length][-1] + 1 if after else stops[unit]
    end_periods(study, own, stops)

    model = own.spec.get("outcome_model", {})
    for holder, key in [(own.spec, study.fit_key), (model, "period"), (model, "explain_period")]:
        if key in holder:
            holder[key] = moved_back(holder[key], distance) or [Time(-1)]  # no file has that period
    given = map(as_object, study.spec.get("predictors", []))
    moved = [moved_predictor(study, predictor, distance) for predictor in given if predictor.get("in_time") != "drop"]
    set_predictors(own, [predictor for predictor in moved if predictor])
    return own, None in moved


def without_block(study, block):
    """A fold of the t-test, which sees no treated period either. Default periods follow the fit period."""
    start = study.first_start

    def held_out(period):
        period = as_range_or_list(period)
        spell = (lambda t: t - start) if period.get("relative") else Time
        return {**period, "exclude": [*period.get("exclude", []), *map(spell, block), {"from": spell(start)}]}

    own = without_analyses(study)
    own.spec["fit_period"] = held_out(fit_period(study))
    predictors = all_predictors(study)
    model = own.spec.get("outcome_model", {})
    for holder in [model, *predictors]:
        holder.update({key: held_out(holder[key]) for key in ("period", "explain_period") if key in holder})
    set_predictors(own, [each for each in predictors if named_periods(each.get("period", {}), start, study.length)])
    return own


def fit_period(study):
    """For a study with one start. The default runs up to the start or its anticipation, over any excluded period."""
    first, last = study.pre_periods(min(study.starts))[0], study.first_start - study.spec.get("anticipation", 0) - 1
    return study.spec.get("fit_period", {"from": Time(first), "to": Time(last)})


def with_one_predictor(study, predictor):
    """A study that is refused if, and as far as possible only if, some unit lacks that predictor."""
    own = study.changed()
    own.spec.update(predictors=[predictor], predictor_weights="equal")
    own.spec.pop("weight_floor", None)
    if study.method not in CROSS_VALIDATED:
        own.spec["method"] = "did"
        own.spec.pop("outcome_model", None)
    return own
