"""The analysis `interval`, against its definition worked out from runs of their own, and against known figures."""

import csv
import itertools
import json
import math
import random
from statistics import fmean, pstdev

from harness import DATA, FINLAND, ROOT, Case, main

PERIODS = 14
METHODS = ["outcome-only", "augmented", "sdid", "did", "matching", "penalized", "pooled", "factor"]


def factor_panel(seed, units):
    """{unit: outcomes}, with one random-walk factor and noise that grows with the unit's size."""
    dice = random.Random(seed)
    factor = list(itertools.accumulate(dice.gauss(0.3, 1) for _ in range(PERIODS)))
    sizes = {f"u{k}": dice.uniform(1, 3) for k in range(units)}
    return {unit: [size * (30 + each + dice.gauss(0, 0.5)) for each in factor] for unit, size in sizes.items()}


def score_of(result, cells, starts):
    """(e, s) of the definition, for treated units of equal weight."""
    gaps, changes = {}, {}
    for own in result.get("treated_units") or [{**result, "unit": next(iter(starts))}]:
        start, values = starts[own["unit"]], cells[own["unit"]]
        for t in range(start):
            gaps.setdefault(start - t, []).append(own["path"][t]["gap"])
            if t > 0:
                changes.setdefault(start - t, []).append(values[t] - values[t - 1])

    def once_for_each_unit(by_lead):
        return [fmean(values) for values in by_lead.values() for _ in values]

    rmspe = math.sqrt(fmean(gap**2 for gap in once_for_each_unit(gaps)))
    squares = sum(weight**2 for weight in result["donor_weights"].values()) if "factor" in result else 0
    return result["average_effect"], (rmspe + pstdev(once_for_each_unit(changes))) * math.sqrt(
        1 + len(starts) * squares
    )


class Interval(Case):
    def study(self, cells, starts, **keys):
        rows = [f"{unit},{t},{value!r}\n" for unit, values in cells.items() for t, value in enumerate(values)]
        self.write("panel.csv", "unit,time,y\n" + "".join(rows))
        spec = {"data": "panel.csv", "unit": "unit", "time": "time", "outcome": "y", "treated": list(starts)}
        spec.update(treatment_start=starts, analyses={"standard_error": False})
        return self.result(self.write("spec.json", {**spec, **keys}), "--threads", "1")

    def by_definition(self, cells, starts, level, method):
        """Takes the gap off, runs every other assignment on its own, and returns the fields that follow."""
        result = self.study(cells, starts, method=method)
        effect, scale = score_of(result, cells, starts)
        if len(starts) > 1:
            gaps = {point["event_time"]: point["effect"] for point in result["event_study"]}
        else:
            gaps = {point["time"] - min(starts.values()): point["gap"] for point in result["path"]}
        cleared = {unit: list(values) for unit, values in cells.items()}
        for unit, start in starts.items():
            for t in range(start, PERIODS):
                cleared[unit][t] -= gaps[t - start]
        others = {frozenset(zip(units, starts.values())) for units in itertools.permutations(cells, len(starts))}
        scores = []
        for other in map(dict, others - {frozenset(starts.items())}):
            placebo, its_scale = score_of(self.study(cleared, other, method=method), cleared, other)
            scores.append(placebo / its_scale)
        count = len(scores) + 1
        rank = max(1, math.floor((1 - level) * count + 1e-9))
        margin = sorted(map(abs, scores))[-rank] * scale
        return {
            "average_effect": [effect - margin, effect + margin],
            "scale": scale,
            "level": 1 - rank / count,
            "placebos": count - 1,
            "p_value": (1 + sum(abs(z) >= abs(effect / scale) for z in scores)) / count,
            "p_greater": (1 + sum(z >= effect / scale for z in scores)) / count,
            "p_less": (1 + sum(z <= effect / scale for z in scores)) / count,
        }

    def assert_fields(self, found, expected, delta=1e-6):
        for key, value in expected.items():
            pairs = zip(found[key], value) if isinstance(value, list) else [(found[key], value)]
            for first, second in pairs:
                self.assertAlmostEqual(first, second, delta=delta, msg=key)

    def test_it_follows_its_definition_with_and_without_the_placebo_test(self):
        designs = [{"u0": 10}, {"u0": 10, "u1": 10}, {"u0": 8, "u1": 11}]
        for seed, (starts, method) in enumerate(itertools.product(designs, METHODS)):
            cells = factor_panel(seed, 9 if len(starts) == 1 else 6)
            for unit, start in starts.items():
                cells[unit][start:] = [value + 1 + k for k, value in enumerate(cells[unit][start:])]
            expected = self.by_definition(cells, starts, 0.75, method)
            for others in [{}, {"placebo": True}, {"placebo": {"include_treated": False, "max_pre_mspe_ratio": 1}}]:
                with self.subTest(starts=starts, method=method, others=others):
                    analyses = {"interval": {"level": 0.75}, "standard_error": False, **others}
                    found = self.study(cells, starts, method=method, analyses=analyses)["interval"]
                    self.assert_fields(found, expected)

    def test_the_published_studies(self):
        self.needs_outside_panels()
        for spec, data, ends, scale, units, rank in [
            ("california", DATA / "california.csv", [-30.789, -7.174], 4.3738, 39, 1),
            ("finland", ROOT / "data/penn.csv", [-4904.1, 465.3], 974.80, 17, 3),
            ("germany-standard", DATA / "germany.csv", [-3539.7, 681.3], 464.33, 17, 4),
        ]:
            result = self.result(ROOT / f"configs/{spec}.json", "--data", data, "--set", 'analyses=["placebo"]')
            self.assert_fields(result["interval"], {"average_effect": ends, "scale": scale}, delta=scale / 5000)
            self.assert_fields(result["interval"], {"level": 1 - 1 / units, "p_value": rank / units})
            self.assertFalse(any(warning.get("serious") for warning in result["warnings"]), spec)

    def test_the_new_warnings_are_silent_on_california(self):
        self.needs_outside_panels()
        words = ["--data", DATA / "california.csv", "--set", 'analyses=["placebo", "placebo_in_time", "stability"]']
        codes = {warning["code"] for warning in self.result(ROOT / "configs/california.json", *words)["warnings"]}
        self.assertLessEqual(codes, {"predictor_dropped"})

    def test_other_terms_follow_from_the_average_effect(self):
        cells, starts = factor_panel(40, 8), {"u0": 8, "u1": 11}
        result = self.study(cells, starts, analyses=["interval"])
        ends = result["interval"]["average_effect"]
        actual = fmean(value for unit, start in starts.items() for value in cells[unit][start:])
        expected = {
            "cumulative_effect": [end * (6 + 3) / 2 for end in ends],
            "total_effect": [end * (6 + 3) for end in ends],
            "percent_effect": [100 * end / (actual - end) for end in ends],
        }
        self.assert_fields(result["interval"], expected)

        logged = self.study(cells, starts, analyses=["interval"], outcome={"variable": "y", "transform": "log"})
        percents = [100 * math.expm1(end) for end in logged["interval"]["average_effect"]]
        self.assert_fields(logged["interval"], {"percent_effect": percents})
        self.assertEqual((logged["total_effect"], logged["interval"]["total_effect"]), (None, None))

        weighted = self.study(cells, starts, analyses=["interval"], treated_weights={"u0": 1, "u1": 3})
        self.assertAlmostEqual(weighted["total_effect"], result["total_effect"])
        self.assertIsNone(weighted["interval"]["total_effect"])

    def test_a_treated_unit_with_a_short_record_stays_out_of_the_placebos(self):
        cells = factor_panel(41, 8)
        cells["u1"][:3] = [math.nan] * 3
        result = self.study(cells, {"u0": 8, "u1": 11}, analyses=["interval"])
        self.assertEqual(result["interval"]["placebos"], 7 * 6)

    def test_the_path_of_the_effect_does_not_matter_where_it_is_not_analysed(self):
        """Placebos with the later start read the first unit's cells beyond its horizon."""
        starts = {"u0": 6, "u1": 8, "u2": 11}
        lagged = {"derive": {"last": "lag(y)"}, "predictors": ["last", "y"], "predictor_weights": "equal"}
        for keys in [{}, {"method": "sdid"}, {"donors": {"not_yet_treated": True}}, lagged]:
            found = []
            for growth in [0, 5]:
                cells = factor_panel(43, 8)
                for unit, start in starts.items():
                    for t in range(start + 2, PERIODS):
                        cells[unit][t] += growth * (t - start)
                analyses = {"interval": {"draws": 39}, "standard_error": False}
                found.append(self.study(cells, starts, horizon=1, analyses=analyses, **keys)["interval"])
            with self.subTest(keys=keys):
                self.assert_fields(found[0], {"average_effect": found[1]["average_effect"]})

    def test_one_donor_gives_no_interval(self):
        result = self.study(factor_panel(44, 2), {"u0": 10}, analyses=["interval"])
        self.assertIsNone(result["interval"])
        self.assertIn("two placebos", result["warnings"][-1]["message"])

    def test_what_implies_it(self):
        cells, starts = factor_panel(42, 12), {"u0": 10, "u1": 10, "u2": 10}
        for keys, placebos in [
            ({"analyses": {}}, None),
            ({"analyses": {"placebo": {"draws": 19}}}, 19),
            ({"analyses": {"placebo": {"draws": 19}, "interval": False}}, None),
            ({"analyses": {"standard_error": {"draws": 30}}}, 30),
            ({"analyses": {"standard_error": {"method": "jackknife"}}}, None),
            ({"method": "sdid", "analyses": {}}, 200),
            ({"method": "did", "analyses": {"standard_error": {"draws": 30}}}, 30),
            ({"method": "sdid", "analyses": {"standard_error": False}}, None),
            ({"method": "sdid", "analyses": {"interval": False}}, None),
            ({"method": "did", "analyses": {"interval": True}}, math.comb(12, 3) - 1),
        ]:
            result = self.study(cells, starts, **keys)
            self.assertEqual(result.get("interval", {}).get("placebos"), placebos, keys)
            self.assertEqual(self.result(self.write("again.json", result["spec"])), result, keys)

    def test_it_is_the_one_interval_of_the_opening_the_figures_and_a_batch(self):
        words = ["--with", "placebo,standard_error,t_test", "--set", "method=outcome-only"]
        summary = self.synthctl("run", FINLAND, *words, "--out", "one").stdout
        opening = " ".join(summary.split("\n\n")[1].split())
        self.assertEqual(opening.count("% interval"), 1, opening)
        self.assertIn("no noisier than the donors", " ".join(summary.split()))
        self.assertIn("interval of the average effect", (self.dir / "one/figures/gap.svg").read_text(encoding="utf-8"))

        self.synthctl("batch", FINLAND, *words, "--out", "many")
        with open(self.dir / "many/comparison.csv", encoding="utf-8") as file:
            (row,) = csv.DictReader(file)
        ends = json.loads((self.dir / "one/result.json").read_text(encoding="utf-8"))["interval"]["average_effect"]
        self.assertEqual([float(row["interval_lower"]), float(row["interval_upper"])], ends)

    def test_augmented_demeans_within_each_fold(self):
        """With one more period in a fit, the gap there is that period's error. Long panels take another way."""
        for seed, units in [(50, 20), (51, 4)]:
            cells, keys = factor_panel(seed, units), {"method": "augmented", "demean": True}
            trials = self.study(cells, {"u0": 13}, **keys)["augmented"]["lambda_trials"]
            for trial in trials[::5]:
                errors = []
                for t in range(13):
                    fit = {"to": 12, "exclude": [t]}
                    path = self.study(cells, {"u0": 13}, **keys, fit_period=fit, **{"lambda": trial["lambda"]})["path"]
                    errors.append(path[t]["gap"] ** 2)
                self.assertAlmostEqual(trial["error"] / fmean(errors), 1, delta=1e-5)


main()
