"""The method factor, against its definition worked out with NumPy's full decomposition and explicit refits."""

import json
import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the matrices are small, and idle threads would spin

import numpy as np
from harness import Case, main


def simulate(seed, units, periods, factors=2, noise=0.3):
    """A row for each unit, with unit and period effects and random-walk factors."""
    dice = np.random.default_rng(seed)
    walks = dice.normal(size=(factors, periods)).cumsum(axis=1)
    effects = 50 + 3 * dice.normal(size=(units, 1)) + dice.normal(size=periods)
    return effects + dice.normal(size=(units, factors)) @ walks + noise * dice.normal(size=(units, periods))


def with_strengths(strengths, donors, periods):
    """A panel whose donors have exactly these singular values. The first row is a further unit."""
    dice = np.random.default_rng(1)

    def orthonormal(size):
        return np.linalg.qr(np.column_stack([np.ones(size), dice.normal(size=(size, len(strengths)))]))[0][:, 1:]

    pool = 20 + orthonormal(donors) @ np.diag(strengths) @ orthonormal(periods).T
    return np.vstack([pool[:3].sum(axis=0) + dice.normal(size=periods), pool])


def by_definition(treated, donors, fit, factors):
    """The synthetic path, and the errors of the fit periods when each is left out."""
    means = donors.mean(axis=0)
    rest = donors - means
    rest -= rest.mean(axis=1, keepdims=True)
    regressors = np.column_stack([np.ones(len(means)), np.linalg.svd(rest, full_matrices=False)[2][:factors].T])

    def path(rows):
        return means + regressors @ np.linalg.lstsq(regressors[rows], (treated - means)[rows], rcond=None)[0]

    return path(fit), np.array([treated[t] - path([s for s in fit if s != t])[t] for t in fit])


def column(records, name):
    return [each[name] for each in records]


class Factor(Case):
    def spec(self, cells, starts, **keys):
        rows = [f"u{k},{t},{float(value)!r},{k % 2}\n" for k, row in enumerate(cells) for t, value in enumerate(row)]
        self.write("panel.csv", "unit,time,y,side\n" + "".join(rows))
        spec = {"data": "panel.csv", "unit": "unit", "time": "time", "outcome": "y", "method": "factor"}
        spec.update(treated=[f"u{k}" for k in starts], treatment_start=list(starts.values()))
        return self.write("spec.json", {**spec, **keys})

    def study(self, cells, starts, **keys):
        return self.result(self.spec(cells, starts, **keys), "--threads", "1")

    def refusal(self, cells, starts, **keys):
        return self.synthctl("run", self.spec(cells, starts, **keys), status=2).stderr

    def summary(self, cells, starts, **keys):
        return " ".join(self.synthctl("run", self.spec(cells, starts, **keys)).stdout.split())

    def assert_close(self, actual, expected, tolerance=1e-8):
        np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)

    def assert_trials(self, result, units, numbers=range(6)):
        """Each of `units` is its weight, its outcome, its donors' outcomes, its fit rows and its first treated row."""
        expected = []
        for factors in numbers:
            errors, gaps, error_weights, gap_weights = [], [], [], []
            for weight, treated, donors, fit, start in units:
                path, held_out = by_definition(treated, donors, list(fit), factors)
                errors += list(held_out**2)
                error_weights += [weight] * len(held_out)
                gaps += list((treated - path)[start:])
                gap_weights += [weight] * (len(path) - start)
            expected.append([factors, np.average(errors, weights=error_weights), np.average(gaps, weights=gap_weights)])
        self.assert_close([list(trial.values()) for trial in result["factor"]["trials"]], expected)
        best = min(expected, key=lambda trial: trial[1])
        self.assertEqual(result["factor"]["factors"], best[0])
        self.assert_close(result["average_effect"], best[2])

    def test_one_unit_on_wide_long_and_large_panels(self):
        for seed, (units, periods, factors) in enumerate([(9, 14, 2), (60, 12, 3), (8, 70, 1), (160, 130, 0)]):
            with self.subTest(units=units, periods=periods):
                cells, start = simulate(seed, units, periods, factors), periods - 4
                self.assert_trials(self.study(cells, {0: start}), [(1, cells[0], cells[1:], range(start), start)])

    def test_the_weights_are_the_shortest_with_sum_one_that_give_the_path(self):
        for units, periods in [(30, 14), (10, 30)]:
            cells = simulate(5, units, periods)
            result = self.study(cells, {0: 11}, factors=7)
            self.assertEqual(column(result["factor"]["trials"], "factors"), [0, 1, 2, 3, 4, 5, 7])
            path = by_definition(cells[0], cells[1:], list(range(11)), 7)[0]
            weights = np.array([result["donor_weights"][f"u{k}"] for k in range(1, units)])
            self.assert_close(column(result["path"], "synthetic"), path)
            self.assert_close(result["intercept"] + weights @ cells[1:], path)
            conditions = np.vstack([(cells[1:] - cells[1:].mean(axis=1, keepdims=True)).T, np.ones(units - 1)])
            self.assert_close(weights, np.linalg.lstsq(conditions, [*(path - path.mean()), 1], rcond=1e-10)[0])

    def test_staggered_units_with_weights_anticipation_a_horizon_and_exclusions(self):
        cells, starts, weights = simulate(6, 16, 24), {0: 13, 1: 17, 2: 13}, [1, 2, 5]
        keys = {"anticipation": 1, "horizon": 3, "period": {"exclude": [4]}, "fit_period": {"from": 2, "to": 11}}
        result = self.study(cells, starts, treated_weights={f"u{k}": weights[k] for k in starts}, **keys)
        units = []
        for k, start in starts.items():
            periods = [t for t in range(start + 4) if t not in (4, start - 1)]
            fit = [row for row, t in enumerate(periods) if 2 <= t <= 11]
            units.append((weights[k], cells[k, periods], cells[3:, periods], fit, periods.index(start)))
        self.assert_trials(result, units)

    def test_each_unit_has_the_factors_of_its_own_donors(self):
        cells = simulate(7, 20, 22)
        result = self.study(cells, {0: 14, 1: 14}, donors={"same": "side"})
        self.assert_trials(result, [(1, cells[k], cells[k + 2 :: 2], range(14), 14) for k in (0, 1)])
        result = self.study(cells, {0: 12, 1: 18}, donors={"not_yet_treated": True}, horizon=2)
        early = (1, cells[0, :15], cells[1:, :15], range(12), 12)
        self.assert_trials(result, [early, (1, cells[1, :21], cells[2:, :21], range(18), 18)])

    def test_a_planted_effect_is_recovered_from_donors_of_low_rank(self):
        cells = simulate(8, 12, 16, noise=0)
        cells[0, 11:] += 4
        result = self.study(cells, {0: 11})
        self.assertEqual((result["factor"]["factors"], len(result["factor"]["trials"])), (2, 3))
        self.assert_close(result["average_effect"], 4)
        self.assertIn("with 2 factors fit the donors", self.summary(cells, {0: 11}))
        self.assertRegex(self.refusal(cells, {0: 11}, factors=3), "cannot be 3.*exactly. Set it to 2")

    def test_the_fewest_factors_win_among_perfect_fits(self):
        cells = simulate(9, 12, 16)
        cells[0] = cells[1:].mean(axis=0) + 7
        for scale in (1, 3e-7, 7e9):
            self.assertEqual(self.study(scale * cells, {0: 11})["factor"]["factors"], 0)

    def test_a_number_that_splits_equally_strong_factors_is_left_out(self):
        for donors, periods in [(12, 20), (90, 80)]:
            cells = with_strengths([9, 5, 5, 5, 2, 1, 1, *np.linspace(0.9, 0.1, donors // 3)], donors, periods)
            start = periods - 4
            for changed in (cells, np.vstack([cells[0], cells[:0:-1]]) + 1000):
                unit = (1, changed[0], changed[1:], range(start), start)
                self.assert_trials(self.study(changed, {0: start}), [unit], [0, 1, 4, 5])
            self.assertRegex(self.refusal(cells, {0: start}, factors=3), "3 and 4.*equally strong.*Set it to 1")
            self.assertRegex(self.refusal(cells, {0: start}, factors=6), "6 and 7.*equally strong.*Set it to 5")

    def test_a_huge_donor_hides_no_factor(self):
        cells = simulate(10, 14, 18)
        cells[5] *= 1e6
        result = self.study(cells, {0: 13}, factors=4)
        path = by_definition(cells[0], cells[1:], list(range(13)), 4)[0]
        self.assert_close(column(result["path"], "synthetic"), path, 1e-7)

    def test_twin_donors_have_the_same_weight_to_the_last_bit(self):
        for units, periods in [(9, 20), (25, 14)]:
            cells = simulate(11, units, periods)
            cells[6] = cells[2]
            weights = self.study(cells, {0: 10}, factors=4)["donor_weights"]
            self.assertEqual(weights["u2"], weights["u6"])

    def test_too_few_periods_or_donors_limit_the_trials_and_refuse_a_given_number(self):
        cells = simulate(12, 10, 12)
        self.assertEqual(column(self.study(cells, {0: 4, 1: 9})["factor"]["trials"], "factors"), [0, 1, 2])
        self.assertIn('no trial of 3 factors, as "u0" has 4 fit periods', self.summary(cells, {0: 4, 1: 9}))
        self.assertRegex(self.refusal(cells, {0: 4}, factors=4), '"u0" has only 4 fit periods.*Set it to 3')
        exact = self.study(cells, {0: 4}, factors=3)
        self.assertIsNone(exact["factor"]["trials"][-1]["error"])
        self.assertIn("perfect_fit", column(exact["warnings"], "code"))
        self.assertEqual(column(self.study(cells[:4], {0: 9})["factor"]["trials"], "factors"), [0, 1, 2])
        self.assertRegex(self.refusal(cells[:4], {0: 9}, factors=3), "only 3 donors.*Set it to 2")
        self.assertEqual(self.study(cells, {0: 9}, fit_period=8)["factor"]["factors"], 0)

    def test_a_factor_that_moves_only_after_the_start_is_not_fitted(self):
        cells = simulate(13, 10, 14, factors=0, noise=0)
        cells[0] += np.sin(np.arange(14))
        cells[4, 10:] += 5
        self.assertEqual(column(self.study(cells, {0: 10})["factor"]["trials"], "factors"), [0])
        self.assertIn("factor 1 is constant", self.refusal(cells, {0: 10}, factors=1))

    def test_zero_factors_are_difference_in_differences(self):
        cells = simulate(14, 10, 14)
        did = self.study(cells, {0: 9, 1: 11}, method="did", analyses={"standard_error": False})
        self.assert_close(self.study(cells, {0: 9, 1: 11}, factors=0)["average_effect"], did["average_effect"])

    def test_an_effect_reaches_no_placebo_unless_that_is_asked_for(self):
        cells = simulate(15, 14, 18)
        treated = cells.copy()
        treated[0, 13:] += 40

        def placebos(result):
            return {each["unit"]: each["path"] for each in result["placebo"]["units"] if not each["treated"]}

        plain, moved = (self.study(each, {0: 13}, analyses=["placebo"]) for each in (cells, treated))
        self.assertEqual(placebos(plain), placebos(moved))
        self.assert_close(np.subtract(moved["interval"]["average_effect"], plain["interval"]["average_effect"]), 40)
        self.assertEqual((moved["placebo"]["rank"], moved["placebo"]["confidence_set"]["approximate"]), (1, False))
        self.assertNotIn("treated_in_factors", column(moved["warnings"], "code"))
        asked = self.study(treated, {0: 13}, analyses={"placebo": {"include_treated": True}, "power": True})
        self.assertNotEqual(placebos(asked), placebos(moved))
        self.assertIn("treated_in_factors", column(asked["warnings"], "code"))
        self.assertIsNone(asked["power"])

    def test_the_conformal_test_refits_on_all_periods_with_the_chosen_number(self):
        def rank(treated, donors, periods, factors):
            residuals = abs(treated - by_definition(treated, donors, periods, factors)[0])[periods]
            sums = [np.roll(residuals, shift)[18:].sum() for shift in range(len(periods))]
            return sum(each >= sums[0] for each in sums)

        cells = simulate(16, 14, 22)
        for starts in ({0: 18}, {0: 18, 1: 18}):
            result = self.study(cells, starts, analyses={"conformal": {"null_effect": 0.2}})
            null = cells[: len(starts)].mean(axis=0) - 0.2 * (np.arange(22) >= 18)
            tests = [list(range(22)), *([*range(18), t] for t in range(18, 22))]
            ranks = [rank(null, cells[len(starts) :], each, result["factor"]["factors"]) for each in tests]
            self.assertEqual(result["conformal"]["rank"], ranks[0])
            self.assert_close(column(result["conformal"]["periods"], "p_value"), np.divide(ranks[1:], 19))
            for each in result["conformal"]["periods"]:
                self.assertTrue(each["lower"] < each["effect"] < each["upper"], each)

    def test_a_swing_among_equally_good_numbers_is_warned_of(self):
        cells = simulate(17, 20, 20, factors=1)
        cells[0, 14:] += 3
        self.assertNotIn("depends_on_factors", column(self.study(cells, {0: 14})["warnings"], "code"))
        cells[1:6, 14:] += 8  # a shock to some donors is a factor that the fit period hardly sees
        warned = [each for each in self.study(cells, {0: 14})["warnings"] if each["code"] == "depends_on_factors"]
        self.assertEqual(len(warned), 1, json.dumps(self.study(cells, {0: 14})["factor"]))
        self.assertRegex(self.summary(cells, {0: 14}), "with 0 to 5, the effect runs from")


if __name__ == "__main__":
    main()
