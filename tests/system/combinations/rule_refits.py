"""Rule 1: every refit equals a run of its own."""

import json
import statistics

from . import own_studies
from .compare import in_use, only, require, require_same, warning_codes
from .files import full_spec
from .study import named_periods

EFFECTS = ("pre_rmspe", "post_rmspe", "rmspe_ratio", "average_effect", "cumulative_effect", "percent_effect")
DETAILS = ("covariates", "intercept", "time_weights", "cross_validation", "decoupled", "penalized", "augmented")


def estimate_of(record, has_paths):
    """Predictors count by position, since a moved one keeps a name that may hold its old period."""
    paths = ("path",) if has_paths else ()
    return {
        "donor_weights": in_use(record["donor_weights"]),
        "balance": [only(row, ("treated", "synthetic", "donor_mean")) for row in record["balance"]],
        "predictor_weights": list(record["predictor_weights"].values()),
        "search": only(record["search"], ("status", "rmspe")),
        **only(record, EFFECTS + DETAILS + paths),
        "pooled": only(record.get("pooled", {}), ("nu", "pooled_rmspe", "separate_rmspe")),  # a refit has no frontier
        "factor": only(record.get("factor", {}), ("factors",)),  # nor has it trials
        "outcomes": [only(outcome, EFFECTS + DETAILS + paths) for outcome in record.get("outcomes", [])],
    }


def require_equal_run(refit, run, what):
    if refit["error"] is not None:
        require(run.result is None, f"{what} fails, but its own run does not: {refit['error']}")
        return
    require(run.result is not None, f"{what} has an estimate, but its own run is refused: {run.error}")
    has_paths = "path" in refit
    require_same(estimate_of(refit, has_paths), estimate_of(run.result, has_paths), f"{what} against its own run")


def run_with_usable_predictors(program, study, purpose):
    """The run without the predictors that some unit lacks, and whether there were any."""
    run = program.run(study, purpose)
    if run.result is not None or not study.spec.get("predictors"):
        return run, False
    given = own_studies.all_predictors(study)
    usable = [each for each in given if program.run(own_studies.with_one_predictor(study, each), "predictor").result]
    if usable == study.spec["predictors"]:
        return run, False
    fewer = study.changed()
    own_studies.set_predictors(fewer, usable)
    return program.run(fewer, purpose), True


def has_one_treated(study):
    return len(study.starts) == 1 and "cluster" not in study.spec


def check_placebos(program, study, result, dice):
    if not result.get("placebo") or not has_one_treated(study):
        return 0
    include_treated = study.options("placebo").get("include_treated", study.method != "factor")
    (treated,) = study.starts
    filled = [name for name, rule in study.spec.get("fill", {}).items() if rule == "linear"]
    is_interpolated = any(None in study.cells[treated][name] for name in filled)
    if include_treated and ("covariates" in study.spec or is_interpolated):
        return 0  # A plain run would take the treated cells as untreated, so rule 2 decides these.
    placebos = [refit for refit in result["placebo"]["units"] if not refit["treated"]]
    failed = [refit for refit in placebos if refit["error"]]
    chosen = dice.sample(placebos, min(2, len(placebos))) + failed[:1]
    for refit in chosen:
        own = own_studies.with_donor_treated(study, refit["unit"], include_treated)
        require_equal_run(refit, program.run(own, "placebo"), f"the placebo {refit['unit']}")
    return len(chosen)


def check_lone_placebos(program, study, result, dice):
    """With several treated units, the result lists each donor treated alone from each start, on the other donors."""
    refits = (result.get("placebo") or {}).get("units")
    if not refits or len(study.starts) == 1 or study.donor_rules.get("not_yet_treated"):
        return 0
    if (
        study.ends
        or study.pauses
        or study.holes
        or any(study.entry(unit) > 0 for unit in study.starts)
        or "start" not in refits[0]
    ):
        return 0  # The start alone then does not say whose periods a placebo has.
    refit = dice.choice(refits)
    start = study.positions()[refit["start"]]
    first = next(unit for unit in study.starts if study.starts[unit] == start)
    others = [unit for unit in study.starts if unit != first]
    alone = own_studies.without_units(own_studies.as_resolved(study, result), others)
    alone.spec.pop("treated_weights", None)
    own = own_studies.with_donor_treated(alone, refit["unit"], include_treated=False)
    require_equal_run(refit, program.run(own, "placebo"), f"the placebo {refit['unit']} from {refit['start']}")
    return 1


def check_placebos_in_time(program, study, result, _dice):
    refits = result.get("placebo_in_time") or []
    for refit in refits:
        what = f"the placebo in time at {refit['start']}"
        distance = study.first_start - study.positions()[refit["start"]]
        own, fell_before_data = own_studies.moved_earlier(study, distance, result["spec"].get("horizon"))
        run, lacked_data = run_with_usable_predictors(program, own, "in-time")
        require_equal_run(refit, run, what)
        if refit["error"] is not None:
            continue
        if fell_before_data or lacked_data:
            require("predictor_dropped" in warning_codes(refit), f"{what} drops a predictor without a warning")
        # The aggregate `each` has a part for each period of the moved study, and these may be others than before.
        if not any(each.get("aggregate") == "each" for each in own.spec["predictors"]):
            new_names = {row["predictor"] for row in refit["balance"]} - {row["predictor"] for row in result["balance"]}
            require(not new_names, f"{what} renames predictors to {new_names}")
    return len(refits)


def check_omissions(program, study, result, dice):
    refits = result.get("leave_one_out") or []
    omissions = [([refit["omitted"]], refit) for refit in dice.sample(refits, min(2, len(refits)))]
    if result.get("stability") and not study.options("stability").get("rounding"):
        omissions += [(refit["dropped"].split(" | "), refit) for refit in result["stability"]["runs"]]
    for donors, refit in omissions:
        run = program.run(own_studies.without_donors(study, donors), "omission")
        require_equal_run(refit, run, f"the refit without {donors}")
    return len(omissions)


def check_folds(program, study, result, dice):
    if not result.get("t_test"):
        return 0
    fold = dice.choice(result["t_test"]["blocks"])
    what = f"the fold from {fold['from']}"
    positions = study.positions()
    fit = sorted(named_periods(own_studies.fit_period(study), study.first_start, study.length) - study.excluded)
    fit = [t for t in fit if t not in study.holes.get(min(study.starts), ())]
    block = [t for t in fit if positions[fold["from"]] <= t <= positions[fold["to"]]]
    pinned = own_studies.with_resolved_parts(study, result)
    run, _ = run_with_usable_predictors(program, own_studies.without_block(pinned, block), "fold")
    require(run.result is not None, f"{what} has an estimate, but its own run is refused: {run.error}")
    bias = statistics.fmean(point["gap"] for point in run.result["path"] if positions[point["time"]] in block)
    require_same(fold["effect"], run.result["average_effect"] - bias, f"{what} against its own run")
    return 1


def check_standard_error(program, study, result, _dice):
    """The placebos of one treated unit, and the jackknife where it keeps nothing of the main fit."""
    error = result.get("standard_error")
    if not error or "cluster" in study.spec:
        return 0
    donors = [unit for unit in result["donor_weights"] if unit not in study.starts]
    if error["method"] == "placebo" and len(study.starts) == 1:
        studies = [own_studies.with_donor_treated(study, donor, False) for donor in donors]
    elif error["method"] == "jackknife" and study.method not in ("sdid", "pooled"):
        pinned = own_studies.as_resolved(study, result)
        studies = [own_studies.without_units(pinned, [unit]) for unit in [*donors, *study.starts]]
    else:
        return 0
    runs = [program.run(own, "standard-error") for own in studies]
    effects = [run.result["average_effect"] for run in runs if run.result]
    factor = 1 if error["method"] == "placebo" else (len(effects) - 1) ** 0.5
    own = {"placebos": len(effects), "value": factor * statistics.pstdev(effects or [0])}
    require_same(only(error, own), own, f"the {error['method']} standard error against its own runs")
    return 1


def check_power(program, study, result, _dice):
    """A result shows how many windows were tested, and the share that reject when no effect is added."""
    if not result.get("power") or any(study.entry(unit) > 0 for unit in study.starts):
        return 0
    options = study.options("power")
    test, length = options["test"], options["length"]
    # Among the units that start first, one without holes gives the windows.
    first = min(study.starts, key=lambda unit: (study.starts[unit], sorted(study.holes.get(unit, ()))))
    before = study.pre_periods(first)
    verdicts = []
    for last_start in before[: len(before) - length + 1][::-1][: options["windows"]]:
        distance = max(study.starts.values()) - last_start
        own, _ = own_studies.moved_earlier(study, distance, result["spec"].get("horizon"), length)
        own.spec["analyses"][test] = {**study.options(test), **({"null_effect": 0} if test == "conformal" else {})}
        own.spec["analyses"][test].pop("scheme", None)  # a window is always tested by reassignment, and the run says so
        run, _ = run_with_usable_predictors(program, own, "window")
        if run.result and "fill" in study.spec and "short_record" in warning_codes(run.result):
            return 0  # the own run ends its window with a treatment that stops, across which nothing is interpolated
        if run.result and run.result[test] and run.result[test]["p_value"] is not None:
            verdicts.append(run.result[test]["p_value"] <= options["alpha"] + 1e-12)
    own = {"windows": len(verdicts), "false_positive_rate": statistics.fmean(verdicts or [0])}
    require_same(only(result["power"], own), own, "power against its windows' own runs")
    return 1


def check_groups(program, study, result, _dice):
    for group in result.get("groups") or []:
        members = [unit for unit in study.starts if study.attributes[unit]["region"] == group["group"]]
        own = own_studies.without_units(study, [unit for unit in study.starts if unit not in members])
        own.spec["horizon"] = result["spec"].get("horizon")
        own.spec["analyses"]["interval"] = result["spec"]["analyses"]["interval"]
        run = program.run(own, "group")
        what = f"the group {group['group']} against its own run"
        require((run.result is None) == bool(group["error"]), f"{what}: {group['error']} against {run.error}")
        if run.result:
            fields = ("average_effect", "interval")
            require_same(only(group, fields), {"interval": None, **only(run.result, fields)}, what)
            if "event_study" in run.result:
                require_same(group["event_study"], run.result["event_study"], what)
    return len(result.get("groups") or [])


def check_batch(program, study, result, dice):
    """The neighbours read the same file, for other variables, rows and periods. One of them is refused."""
    if not dice.chance(0.6 if study.layout.shape == "row per variable" else 0.12):
        return 0
    spec_file = program.write(study, "batch")
    spec = full_spec(study, spec_file.with_suffix(".csv").name)
    reading = only(spec, ("data", "unit", "time", "read", "where", "combine_rows", "frequency"))
    plain = {**reading, "treated": "u1", "treatment_start": study.label(6), "incomplete_donors": "drop"}
    neighbours = {
        "other": {**plain, "outcome": "other" if "read" in reading else "size"},
        "filtered": {**plain, "outcome": "q", "where": {**spec.get("where", {}), "kind": "inland"}},
        "filled": {**plain, "outcome": "x", "fill": {"x": "zero", "y": "zero"}, "predictors": ["y", "region"]},
        "refused": {**plain, "outcome": dice.choice(["absent", "kind"])},
    }
    files = [spec_file]
    for name in dice.sample(list(neighbours), 3):
        files.append(program.folder / f"{name}.json")
        files[-1].write_text(json.dumps(neighbours[name]), encoding="utf-8")
    dice.shuffle(files)
    done = program.call("batch", *files, "--out", program.folder / "batch", "--no-figures", "--threads", "1")
    stored = program.folder / "batch" / spec_file.stem / "result.json"
    require(stored.exists(), f"the spec fails in a batch: {done.stderr[-500:]}")
    text = stored.read_text(encoding="utf-8").replace(spec["data"], result["spec"]["data"])
    require_same(result, json.loads(text), "the run against the batch", tolerance=0)
    return 1


CHECKS = (
    check_placebos,
    check_lone_placebos,
    check_placebos_in_time,
    check_omissions,
    check_folds,
    check_standard_error,
    check_power,
    check_groups,
    check_batch,
)
