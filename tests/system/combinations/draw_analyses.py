"""Draws a few analyses with their options. Counts of draws are small, since every draw is a refit."""

from .study import CROSS_VALIDATED, Time

DETAIL = ["full", "brief"]
LEVEL = [0.5, 0.8]
SEED = [2, 77]


def placebo_options(dice, study):
    options = {"draws": dice.randint(4, 9), **dice.some(0.5, include_treated=[study.method == "factor"])}
    options.update(dice.some(0.15, max_pre_mspe_ratio=[2, 20], level=LEVEL, seed=SEED, detail=DETAIL))
    if len(study.starts) > 1 and "cluster" not in study.spec:
        options.update(dice.some(0.2, scheme=["independent"]))
    return options


def in_time_options(dice, study):
    before = study.pre_periods(min(study.starts, key=study.starts.get))
    options = dice.some(0.1, detail=DETAIL)
    if dice.chance(0.8):
        starts = [Time(t) for t in dice.sample(before[-4:], dice.randint(1, 2))]
        options["start"] = starts if len(starts) > 1 else starts[0]
    return options


def stability_options(dice, _study):
    options = {"runs": 2, **dice.choice([{"drop": 1}, {"drop": 1}, {"drop": 2}, {"rounding": True}])}
    return {**options, **dice.some(0.15, seed=SEED, detail=DETAIL)}


def standard_error_options(dice, study):
    methods = ["auto", "placebo"] + (["jackknife", "jackknife", "bootstrap"] if len(study.starts) > 1 else [])
    return {"draws": 4, "method": dice.choice(methods), **dice.some(0.2, level=LEVEL, seed=SEED)}


def audit_options(dice, study):
    rules = study.donor_rules
    donors = [unit for unit in rules.get("include", study.cells) if unit not in study.starts]
    return {"donor_weights": dict(zip(dice.sample(donors, 2), [0.25, 0.75])), **dice.some(0.3, decimals=[2])}


def power_options(dice, study):
    """A high alpha makes the share of windows that reject say most about them."""
    tests = ["placebo"] if study.is_staggered else ["placebo", "placebo", "t_test", "t_test", "conformal"]
    options = {"windows": dice.randint(1, 3), "length": dice.randint(1, 3), "alpha": dice.choice([0.3, 0.5])}
    options.update(test=dice.choice(tests), scale=dice.choice(["percent", "absolute"]))
    return {**options, **dice.some(0.8, effects=[[2], [-1, 4]])}


def option_drawers(study):
    """{analysis: (its chance, a function that draws its options)}. One that does not apply is drawn seldom."""
    is_alone = len(study.starts) == 1
    is_plain = is_alone and study.method in ("standard", "outcome-only")
    has_folds = not study.is_staggered and study.method not in CROSS_VALIDATED
    can_audit = is_plain and not study.donor_rules and "incomplete_donors" not in study.spec

    def some(**choices):
        return lambda dice, _study: dice.some(0.3, **choices)

    def few(count, **choices):
        return lambda dice, _study: {**count, **dice.some(0.3, **choices)}

    return {
        "placebo": (0.35, placebo_options),
        "placebo_in_time": (0.45, in_time_options),
        "leave_one_out": (0.2, some(detail=DETAIL)),
        "stability": (0.15, stability_options),
        "standard_error": (0.15, standard_error_options),
        "interval": (0.1, few({"draws": 7}, level=LEVEL, seed=SEED)),
        "t_test": (0.3 if has_folds else 0.02, some(folds=[2, 4], level=LEVEL)),
        "power": (0.12, power_options),
        "conformal": (0.08 if has_folds else 0.02, some(null_effect=[1], level=LEVEL)),
        "sparse": (0.12 if is_alone else 0.02, some(max_size=[2], node_limit=[1000], detail=DETAIL)),
        "regression_weights": (0.1 if is_alone else 0.02, some()),
        "ambiguity": (0.2 if is_plain else 0.02, few({"samples": 4}, seed=SEED)),
        "near_optimal": (0.25 if is_plain else 0.01, some(tolerances=[0.02, [0.01, 0.2]])),
        "audit": (0.3 if can_audit else 0, audit_options),
        "prediction_intervals": (
            0.4 if is_plain else 0.01,
            few({"draws": 20}, level=LEVEL, cointegrated=[True], seed=SEED),
        ),
    }


def draw_analyses(dice, study):
    drawers = option_drawers(study)
    analyses = {name: draw(dice, study) or True for name, (chance, draw) in drawers.items() if dice.chance(chance)}
    # These come unasked, or serve `power`, and would then have hundreds of draws.
    if study.method in ("sdid", "did") and "standard_error" not in analyses:
        analyses["standard_error"] = dice.choice([False, {"draws": 4}])
    if study.method == "adh-cv":
        analyses.setdefault("ambiguity", {"samples": 4})
    if "power" in analyses and analyses["power"]["test"] == "placebo":
        analyses.setdefault("placebo", placebo_options(dice, study))
    if analyses.get("placebo", {}).get("scheme"):
        analyses.setdefault("interval", {"draws": 7})
    study.spec["analyses"] = list(analyses) if all(value is True for value in analyses.values()) else analyses
