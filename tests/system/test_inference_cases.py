"""Small studies on which an interval, a test or an effect's size could mislead."""

import csv
import json

from harness import CASES, Case, main


def spec_of(case):
    return CASES / "inference" / case / "spec.json"


class InferenceCases(Case):
    def opening(self, case, *words):
        return " ".join(self.synthctl("run", spec_of(case), *words).stdout.split("\n\n")[1].split())

    def warning(self, result, code):
        found = [warning for warning in result["warnings"] if warning["code"] == code]
        self.assertTrue(found, f"{code} is not among {result['warnings']}")
        return found[0]

    def test_a_set_of_constant_effects_that_misses_the_estimate(self):
        result = self.result(spec_of("conformal-interval-off"))
        self.assertIn("2.786", self.warning(result, "interval_misses_estimate")["message"])
        self.assertIs(result["conformal"]["average_effect_empty"], False)
        self.assertIn("set of constant effects 7.19 to 13.61", self.opening("conformal-interval-off"))

    def test_an_empty_conformal_set_is_not_an_unbounded_one(self):
        result = self.result(spec_of("conformal-empty-as-unbounded"))
        self.assertIs(result["conformal"]["average_effect_empty"], True)
        self.assertIsNone(result["conformal"]["average_effect"])
        self.assertIn("conformal", self.warning(result, "confidence_set_empty")["message"])

    def test_a_confidence_set_agrees_with_its_test(self):
        for level in [0.5, 0.7, 0.95]:
            words = ["--set", f"analyses.placebo.level={level}"]
            placebo = self.result(spec_of("placebo-set-keeps-rejected-zero"), *words)["placebo"]
            found = placebo["confidence_set"]
            holds_zero = any((low or -1) <= 0 <= (high or 1) for low, high in found["intervals"])
            self.assertEqual(holds_zero, placebo["p_value"] > 1 - found["level"] + 1e-9)
            self.assertIs(found["approximate"], True)

    def test_a_shock_to_the_main_donor(self):
        warning = self.warning(self.result(spec_of("donor-shock")), "rests_on_one_donor")
        self.assertIs(warning["serious"], True)
        self.assertIn("the donor u01, without which it is 0.3540", self.opening("donor-shock"))

    def test_rare_counts_are_unlike_their_placebos(self):
        self.assertIs(self.warning(self.result(spec_of("rare-counts")), "unlike_placebos")["serious"], True)
        self.assertIn("worse than almost every placebo", self.opening("rare-counts"))

    def test_the_effect_without_a_covariate_that_the_treatment_moves(self):
        plain = self.result(spec_of("spend-as-covariate"), "--set", "covariates=null")["average_effect"]
        self.assertAlmostEqual(plain, 8.48, delta=0.005)
        self.assertEqual(self.result(spec_of("spend-as-covariate"))["effect_without_covariates"], plain)
        self.assertIn("Without the covariates, the effect is 8.48", self.opening("spend-as-covariate"))

    def test_the_total_over_markets(self):
        result = self.result(spec_of("total-lift"), "--with", "interval")
        self.assertAlmostEqual(result["total_effect"], 1809, delta=0.5)
        self.assertAlmostEqual(result["total_effect"], sum(u["cumulative_effect"] for u in result["treated_units"]))
        low, high = result["interval"]["total_effect"]
        self.assertTrue(0 < low < 1800 < high)

    def test_one_sided_p_values(self):
        interval = self.result(spec_of("one-sided"))["interval"]
        self.assertEqual((interval["p_greater"], interval["p_less"]), (1 / 25, 1))

    def test_each_outcome_has_an_interval(self):
        first, second = self.result(spec_of("second-outcome-intervals"))["interval"]["outcomes"]
        self.assertEqual((first["outcome"], second["outcome"]), ("z", "y"))
        self.assertTrue(first["average_effect"][0] < 0 < first["average_effect"][1])
        self.assertTrue(0 < second["average_effect"][0] < 5 < second["average_effect"][1])

    def test_only_a_name_that_says_log_is_taken_for_one(self):
        spec = spec_of("share-taken-for-log")
        self.assertIsNotNone(self.result(spec, "--with", "power")["power"])
        data = (spec.parent / "p.csv").read_text(encoding="utf-8")
        levels = ["labor_share", "life_expectancy", "literacy", "logins", "backlog", "beer_l", "land", "loans"]
        logs = ["ln_y", "lnsales", "lsales", "lgdp", "l_homicide", "log_wage", "loggdp", "wagelog"]
        for name in levels + logs:
            words = ["--data", self.write("d.csv", data.replace("labor_share", name)), "--set", f"outcome={name}"]
            self.assertEqual(self.result(spec, *words)["percent_effect"] is None, name in logs, name)

    def test_a_prediction_interval_that_misses_its_estimate(self):
        result = self.result(spec_of("prediction-interval-off"))
        self.assertIn("cointegrated", self.warning(result, "interval_misses_estimate")["message"])

    def test_a_test_that_always_rejects_has_no_power(self):
        result = self.result(spec_of("power-with-false-alarms"))
        self.assertIn("100%", self.warning(result, "power_false_alarms")["message"])
        self.assertIsNone(result["power"]["minimum_detectable_effect"])

    def test_the_default_grid_of_power_has_falls(self):
        power = self.result(spec_of("one-sided"), "--set", 'analyses={"power": {"length": 3, "windows": 5}}')["power"]
        effects = [point["effect"] for point in power["curve"]]
        self.assertEqual(sum(effect < 0 for effect in effects), 20)
        self.assertTrue(power["minimum_detectable_fall"] < 0 < power["minimum_detectable_rise"])

    def test_a_fit_on_treated_periods_is_in_the_opening(self):
        case = "fit-on-treated-periods"
        self.assertIs(self.warning(self.result(spec_of(case)), "uses_treated_periods")["serious"], True)
        self.assertIn("do not take that for an effect: the fit uses treated periods", self.opening(case))
        only_the_first = self.opening(case, "--set", "fit_period.to=2013")
        self.assertIn("treated period", only_the_first)
        self.assertNotIn("do not take", only_the_first)

    def test_perfect_fits_do_not_hide_an_effect(self):
        opening = self.opening("perfect-fit-hides-effect")
        self.assertIn("interval for the average effect is 19.87 to 20.02", opening)
        self.assertIn("ratio cannot judge here", opening)

    def test_a_donor_without_weight_that_moves_the_effect(self):
        message = self.warning(self.result(spec_of("unused-donor-moves-effect")), "depends_on_unused_donor")["message"]
        self.assertIn("Without Germany, whose weight is 0, the average effect is -953.3 in place of -2036", message)

    def test_no_percent_is_drawn_of_a_log(self):
        for declared in [False, True]:
            outcome = {"variable": "ln_y", "is_log": True} if declared else "ln_y"
            self.synthctl("run", spec_of("gap-percent-of-log"), "--set", f"outcome={json.dumps(outcome)}", "--out", "o")
            self.assertEqual((self.dir / "o/figures/gap_percent.svg").exists(), declared)

    def test_an_effect_that_began_before_the_start(self):
        """The effect of 3 begins in period 19, so a start in 23 is late, and a placebo start in 19 finds it too."""
        spec = spec_of("one-sided")
        with open(spec.parent / "data.csv", encoding="utf-8") as file:
            self.assertEqual(max(int(row["time"]) for row in csv.DictReader(file)), 24)
        late = ["--set", "treatment_start=23", "--set", 'analyses={"placebo_in_time": {"start": 19}}']
        self.assertIn("a start in 19", self.warning(self.result(spec, *late), "fails_placebo_in_time")["message"])
        right = self.result(spec, "--set", 'analyses=["placebo_in_time"]')
        self.assertEqual(right["warnings"], [])


main()
