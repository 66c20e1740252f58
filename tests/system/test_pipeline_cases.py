"""Small studies in which two keys meet: a refit equals a run of its own, and unused cells have no influence."""

import csv
import json
import random
import shutil
import subprocess
from itertools import chain, product
from statistics import fmean

from harness import PROGRAM, ROOT, Case, main

CASES = ROOT / "tests/cases/pipeline"


def spec_of(case):
    return CASES / case / "spec.json"


def settings(**keys):
    return [word for key, value in keys.items() for word in ("--set", f"{key}={json.dumps(value)}")]


def column(case, variable):
    """{(unit, year): value} from the case's panel."""
    with open(CASES / case / "d.csv", encoding="utf-8") as file:
        return {(row["unit"], int(row["time"])): float(row[variable]) for row in csv.DictReader(file) if row[variable]}


class PipelineCases(Case):
    def assert_close(self, first, second):
        """Two mappings of numbers."""
        self.assertEqual(first.keys(), second.keys())
        for key in first:
            self.assertAlmostEqual(first[key], second[key], delta=1e-9, msg=key)

    def assert_same_estimate(self, refit, own):
        self.assert_close(refit["donor_weights"], own["donor_weights"])
        self.assert_close(*({point["time"]: point["gap"] for point in each["path"]} for each in (refit, own)))

    def small_study(self, changes, status=0, **keys):
        """Eight units over 2000 to 2015, of which u0 and u1 are treated. `changes` replaces some cells of y."""
        dice = random.Random(1)
        rows = ["unit,year,y,x"]
        for unit, year in product(range(8), range(2000, 2016)):
            x, noise = dice.gauss(0, 1), dice.gauss(0, 1)
            rows.append(f"u{unit},{year},{changes.get((unit, year), 50 + unit % 5 + 2 * x + noise)},{x}")
        self.write("d.csv", "\n".join(rows))
        spec = {"data": "d.csv", "unit": "unit", "time": "year", "outcome": "y", "treated": ["u0", "u1"]}
        file = self.write("s.json", {**spec, "treatment_start": [2008, 2012], **keys})
        return self.synthctl("run", file, status=status).stderr if status else self.result(file)

    def test_a_cell_that_is_excluded_for_one_start_reaches_no_lag_and_no_slope(self):
        period = {"relative": True, "exclude": [-2]}
        for keys in [
            {"derive": {"last": "lag(y)"}, "predictors": ["last", "x"]},
            {"derive": {"change": "diff(y)"}, "outcome": "change"},
            {"covariates": ["x"], "donors": {"not_yet_treated": True}, "horizon": 3},
        ]:
            plain, spiked = (self.small_study(cell, period=period, **keys) for cell in [{}, {(0, 2006): 500}])
            self.assertEqual(plain["average_effect"], spiked["average_effect"], keys)

    def test_a_lagged_covariate_passes_over_the_period_after_an_exclusion(self):
        result = self.small_study({}, derive={"last": "lag(x)"}, covariates=["last"], period={"exclude": [2004]})
        self.assertEqual([point["time"] for point in result["path"]][:4], [2001, 2002, 2003, 2006])
        self.assertIn("periods_skipped", [warning["code"] for warning in result["warnings"]])

    def test_starts_by_unit_name_the_treated_units(self):
        by_unit = self.small_study({}, treated=None, treatment_start={"u1": 2012, "u0": 2008})
        self.assertEqual(by_unit["average_effect"], self.small_study({})["average_effect"])

    def test_a_placebo_that_lacks_the_last_period_has_no_part_in_its_test(self):
        """The treatment stops after 2011, so the hole of u2 in that year is not filled once u2 is treated."""
        keys = {"treated": None, "treatment_start": None, "fill": {"y": "linear"}, "analyses": ["placebo"]}
        keys.update(derive={"on": "x == 9"}, treatment_column="on", treatment_ends="stop")
        self.small_study({(2, 2011): ""}, fill={"y": "linear"})
        rows = (self.dir / "d.csv").read_text(encoding="utf-8").split("\n")
        on = tuple(f"u0,{year}," for year in (2009, 2010, 2011))
        self.write("d.csv", "\n".join(row.rpartition(",")[0] + ",9" if row.startswith(on) else row for row in rows))
        placebo = self.result("s.json", *settings(**keys))["placebo"]
        lower, upper = (placebo["periods"][-1][side] for side in ("p_lower", "p_upper"))
        self.assertEqual(placebo["placebos"], 7)
        self.assertAlmostEqual(lower + upper, (6 + 2) / 7)

    def test_a_hole_that_fill_leaves_names_the_treatment(self):
        error = self.small_study({(0, 2007): ""}, status=2, fill={"y": "linear"})
        self.assertIn("does not interpolate across the treatment that affects it from 2008", error)

    def test_a_placebo_in_time_has_its_own_index_base(self):
        """The treated unit jumps by 20% in 2006, the placebo start."""
        spec = spec_of("in-time-index-base")
        (refit,) = self.result(spec)["placebo_in_time"]
        self.assertAlmostEqual(refit["average_effect"], 21.3, delta=0.05)
        self.assertEqual([point["time"] for point in refit["path"] if point["actual"] == 100], [2005])
        own = self.result(spec, *settings(treatment_start=2006, period={"to": 2011}, analyses={}))
        self.assert_same_estimate(refit, own)

    def test_a_placebo_in_time_keeps_the_horizon(self):
        spec = spec_of("in-time-ignores-horizon")
        (refit,) = self.result(spec)["placebo_in_time"]
        self.assertAlmostEqual(refit["average_effect"], -1.26, delta=0.005)
        self.assertEqual(refit["path"][-1]["time"], 2006)
        self.assert_same_estimate(refit, self.result(spec, *settings(treatment_start=2006, analyses={})))

    def test_fill_does_not_read_an_excluded_cell(self):
        """The treated unit lacks 2008, and spike.csv adds 100 to its excluded 2007."""
        case = "fill-reads-excluded"
        plain = self.result(spec_of(case))
        self.assert_same_estimate(plain, self.result(spec_of(case), "--data", CASES / case / "spike.csv"))
        y = column(case, "y")
        (filled,) = [point["actual"] for point in plain["path"] if point["time"] == 2008]
        self.assertAlmostEqual(filled, y["u0", 2006] + (y["u0", 2009] - y["u0", 2006]) * 2 / 3)

    def test_treated_cells_stay_out_of_a_placebos_slope(self):
        """plus30.csv adds 30 to the treated cells."""
        case = "covariate-placebo-leak"
        plain = self.result(spec_of(case))["placebo"]
        raised = self.result(spec_of(case), "--data", CASES / case / "plus30.csv")["placebo"]
        for field in ("covariates", "donor_weights"):
            before, after = ({refit["unit"]: refit[field] for refit in each["units"]} for each in (plain, raised))
            self.assertEqual(before.keys(), after.keys())
            for unit in before:
                self.assert_close(before[unit], after[unit])
        before, after = (list(chain(*each["confidence_set"]["intervals"])) for each in (plain, raised))
        self.assertTrue(any(end is not None for end in before))
        self.assertEqual([end is None for end in before], [end is None for end in after])
        for end, moved in zip(before, after):
            if end is not None:
                self.assertAlmostEqual(moved, end + 30, delta=1e-6)

    def test_names_do_not_decide_the_balance(self):
        """Moved back, one treated unit has no z five periods before its start, so z is dropped for both."""
        case = "names-decide-balance"
        (plain,) = self.result(spec_of(case))["placebo_in_time"]
        renaming = ["--data", CASES / case / "renamed.csv", *settings(treated=["w0", "u1"])]
        (renamed,) = self.result(spec_of(case), *renaming)["placebo_in_time"]
        for refit in (plain, renamed):
            self.assert_close(refit["predictor_weights"], {"y": 1})
            self.assertEqual([row["predictor"] for row in refit["balance"]], ["y"])
            self.assertIn("predictor_dropped", [warning["code"] for warning in refit["warnings"]])
        for field in ("treated", "synthetic", "donor_mean"):
            self.assertAlmostEqual(plain["balance"][0][field], renamed["balance"][0][field])
        self.assert_same_estimate(plain, renamed)

    def test_each_under_staggered_starts_runs_or_names_the_exclusion(self):
        """Two periods before the later start is 2010, which is excluded."""
        case = "each-staggered-excluded"
        command = [PROGRAM, "run", "spec.json", "--json"]
        done = subprocess.run(command, cwd=CASES / case, capture_output=True, encoding="utf-8", check=False)
        if done.returncode != 0:
            self.assertEqual(done.returncode, 2)
            self.assertIn("2010", done.stderr)
            self.assertIn("exclude", done.stderr)
            return
        z = column(case, "z")
        balance = {row["predictor"]: row["treated"] for row in json.loads(done.stdout)["balance"]}
        self.assertAlmostEqual(balance["z_t-1"], fmean([z["u0", 2007], z["u1", 2011]]))
        self.assertAlmostEqual(balance["z_t-3"], fmean([z["u0", 2005], z["u1", 2009]]))

    def test_an_error_of_power_shows_no_absolute_path(self):
        """Only the window reads 2008, where z is no number, so power alone fails and the result quotes its error."""
        rows = (CASES / "in-time-ignores-horizon/d.csv").read_text(encoding="utf-8").splitlines()
        spoilt = [row.rpartition(",")[0] + ",oops" if row.startswith("u1,2008,") else row for row in rows]
        self.write("d.csv", "\n".join(spoilt))
        spec = shutil.copy(spec_of("in-time-ignores-horizon"), self.dir)
        keys = settings(
            predictors=[{"variable": "z", "period": [2010]}],
            analyses={"power": {"windows": 1, "length": 2}},
        )
        for data in ([], ["--data", "d.csv"]):
            result = self.result(spec, *keys, *data)
            self.assertIsNone(result["power"])
            (message,) = [each["message"] for each in result["warnings"] if each["code"] == "not_applicable"]
            self.assertIn("oops", message)
            self.assertNotIn(self.dir.name, message)


if __name__ == "__main__":
    main()
