"""Draws the method's own keys, its fit period and its predictors."""

from .study import CROSS_VALIDATED, Time, as_object

SEARCHING = ("standard", *CROSS_VALIDATED)
METHODS = (
    *SEARCHING,
    "decoupled",
    "outcome-only",
    "penalized",
    "augmented",
    "sdid",
    "did",
    "matching",
    "pooled",
    "factor",
)


def draw_period(dice, study, longest, shortest=1, latest_lead=3):
    """Some periods before the first affected one, in any of the spellings."""
    last = study.first_start - study.spec.get("anticipation", 0) - 1 - dice.randint(0, latest_lead)
    first = max(last - dice.randint(shortest, longest) + 1, 0)
    relative = dice.chance(0.7 if study.is_staggered else 0.25)
    times = [t - study.first_start if relative else Time(t) for t in range(first, last + 1)]
    if dice.chance(0.25):
        return {"at": times, "relative": True} if relative else times if len(times) > 1 else times[0]
    period = {"from": times[0], "to": times[-1], **({"relative": True} if relative else {})}
    if len(times) > 4 and dice.chance(0.25):
        period["exclude"] = [times[2]]
    if len(times) > 4 and dice.chance(0.25):
        del period["from"]
    return period


def draw_in_time(dice, study, predictor):
    """A period that stays must come early enough to lie before any placebo start."""
    rules = ["drop", "shift", {"action": "shift"}, {"variable": "size"}]
    if predictor.get("aggregate") != "each" and study.method not in CROSS_VALIDATED:
        rules += [{"period": {"from": Time(0), "to": Time(1)}}, "keep"]
    if predictor.get("aggregate") != "each" and study.method in CROSS_VALIDATED:
        rules += [{"training": {"variable": "size", "period": {"from": Time(0), "to": Time(1)}}}] * 2
    predictor["in_time"] = dice.choice(rules)
    if predictor["in_time"] == "keep":
        predictor["period"] = {"from": Time(0), "to": Time(1)}


def draw_predictor(dice, study, variable):
    predictor = {"variable": variable}
    is_searched = study.method in SEARCHING
    if dice.chance(0.4):
        predictor["aggregate"] = dice.choice(["mean", "median", "sum", "min", "max", "each", "each"])
    elif dice.chance(0.02 if is_searched else 0.1):  # a series needs the numerical search, which is slow
        predictor["aggregate"] = "series"
    is_split = predictor.get("aggregate") in ("each", "series")
    if dice.chance(0.5) or (is_split and (is_searched or study.is_staggered or dice.chance(0.7))):
        predictor["period"] = draw_period(dice, study, longest=3 if is_split else 6, shortest=dice.choice([1, 2, 3]))
    if study.method in CROSS_VALIDATED and not is_split and dice.chance(0.2):
        predictor["training"] = {"period": {"from": Time(3), "to": Time(6)}, **dice.some(0.3, variable=["size"])}
    if study.method == "unique-cv":
        predictor.update(dice.some(0.2, special=[True, False]))
    if dice.chance(0.12):
        draw_in_time(dice, study, predictor)
    predictor.update(dice.some(0.2, name=[f"{variable} as given"]))
    return predictor if len(predictor) > 1 else variable


def draw_predictors(dice, study):
    variables = ["x", *dice.sample([study.outcomes[0]["variable"], "q", "z", "past"], dice.randint(1, 3))]
    if "past" in variables:
        study.spec.setdefault("derive", {})["past"] = dice.choice(["lag(w)", "diff(w, 2)", "growth(w)"])
    study.spec["predictors"] = [draw_predictor(dice, study, variable) for variable in variables]
    if dice.chance(0.04) and study.layout.shape == "plain":
        study.spec["predictors"].append("region")


def draw_predictor_weights(dice, study):
    spec = study.spec
    is_searched = study.method in SEARCHING
    rules = ["equal", "regression", "given", "optimal"] + [None] * (7 if is_searched else 4)
    rule = dice.choice(rules)
    if rule == "given" and "region" not in spec["predictors"]:
        spec["predictors"] = [{**as_object(given), "name": f"p{k}"} for k, given in enumerate(spec["predictors"])]
        spec["predictor_weights"] = {given["name"]: dice.randint(1, 9) for given in spec["predictors"]}
    elif rule not in ("given", None):
        spec["predictor_weights"] = rule
    elif is_searched:
        spec.update(dice.some(0.1, weight_floor=[0.01], search=[{"strategy": "exact", "node_limit": 10**5, "seed": 2}]))
    spec.update(dice.some(0.1, rounding=["keep", "remove", "exact"]))


def draw_outcome_model(dice, study):
    covariates = ["w", {"variable": "q", **dice.some(0.6, transform=["lag", "difference", "growth", "log"])}]
    covariates[1].update(dice.some(0.2, name=["second"]))
    # The growth and the log of a log would depend on the units of measure.
    is_log = study.outcomes[0].get("transform") == "log" or study.spec.get("derive", {}).get("made") == "log(y)"
    model = {"covariates": covariates, "response": "level" if is_log else dice.choice(["growth", "log", "level"])}
    model.update(dice.some(0.15, weights=["size"], significance=[0.9]))
    if dice.chance(0.15):
        model = {"shap": {"first": "w", "second": "q"}}
    elif dice.chance(0.3):
        model["period"] = draw_period(dice, study, longest=8, shortest=6, latest_lead=1)
    if dice.chance(0.2):
        model["explain_period"] = draw_period(dice, study, longest=6, shortest=5, latest_lead=1)
    return model


def own_keys(dice, study):
    choices = {
        "unique-cv": {"outcome_share": [0.2, 0.9]},
        "decoupled": {"min_fit_share": [0.5], "pool_size": [3]},
        "outcome-only": {"demean": [True]},
        "penalized": dice.choice([{"lambda": [0.01, 1]}, {"holdout": [1, 3]}]),
        "augmented": {"demean": [True], "lambda": [0.5, 20]},
        "factor": {"factors": [0, 1, 2]},
        "matching": {"neighbours": [1, 2]},
        "pooled": {"demean": [True], "nu": [0, 0.5, 1]},
    }
    keys = dice.some(0.4, **choices.get(study.method, {}))
    if study.method == "augmented" and "predictors" in study.spec:
        keys.update(dice.some(0.5, use_predictors=[True]))
    if study.method == "decoupled" and "predictors" in study.spec and dice.chance(0.4):
        keys["distance"] = "predictors"
    elif study.method == "decoupled":
        keys["outcome_model"] = draw_outcome_model(dice, study)
    return keys


def draw_method(dice, study, method):
    spec = study.spec
    spec["method"] = method
    if method in CROSS_VALIDATED:
        spec["validation_period"] = draw_period(dice, study, longest=4, shortest=3, latest_lead=0)
    elif dice.chance(0.3):
        spec["fit_period"] = draw_period(dice, study, longest=9, shortest=7, latest_lead=1)
    elif dice.chance(0.03):
        spec["fit_period"] = {"from": -7, "to": 0, "relative": True}
        study.fits_treated_periods = True
    if method in SEARCHING or dice.chance(0.6 if method in ("penalized", "matching", "decoupled") else 0.3):
        draw_predictors(dice, study)
    spec.update(own_keys(dice, study))
    if "predictors" in spec and (method in (*SEARCHING, "penalized", "matching") or "distance" in spec):
        draw_predictor_weights(dice, study)
    if method == ("standard" if "predictors" in spec else "outcome-only") and dice.chance(0.3):
        del spec["method"]
