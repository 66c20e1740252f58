"""Records with holes, pauses and groups: the planted effects come back, and what is left out is said."""

import csv
import json
import random
from itertools import pairwise
from statistics import fmean

from harness import CASES, Case, load, main
from tables import as_csv, warnings_of

DESIGNS = CASES / "designs"


class DesignCase(Case):
    def spec_of(self, name, **keys):
        spec = load(DESIGNS / name / "spec.json")
        return {**spec, "data": str(DESIGNS / name / spec["data"]), **keys}

    def rows_of(self, name):
        with open(self.spec_of(name)["data"], newline="", encoding="utf-8") as stream:
            return list(csv.DictReader(stream))

    def with_rows(self, spec, rows):
        return {**spec, "data": str(self.write("rows.csv", as_csv([list(rows[0]), *(row.values() for row in rows)])))}

    def run_spec(self, spec, *words):
        return self.result(self.write("s.json", spec), *words)

    def summary(self, spec):
        return " ".join(self.synthctl("run", self.write("s.json", spec)).stdout.split())

    def refusal(self, spec):
        return " ".join(self.synthctl("run", self.write("s.json", spec), status=2).stderr.split())


def event_effects(result):
    return {row["event_time"]: row["effect"] for row in result["event_study"] if row["event_time"] >= 0}


class LeftOut(DesignCase):
    def test_a_default_horizon_says_what_it_drops(self):
        spec = self.spec_of("not-yet-treated-horizon")
        result = self.run_spec(spec)
        self.assertEqual(result["treated_periods"], {"total": 22, "analysed": 4, "left_out": {"horizon": 18}})
        self.assertIn("18 of the 22", warnings_of(result)["treated_periods_dropped"])
        self.assertIn("leaves out 18 of the 22 treated unit-periods", self.summary(spec))
        whole = self.run_spec({**spec, "horizon": 20})
        self.assertAlmostEqual(whole["average_effect"], 4.05, delta=0.15)
        self.assertEqual(whole["treated_periods"]["left_out"], {})

    def test_a_cut_that_was_asked_for_is_counted_without_a_warning(self):
        for keys, key, count in [
            ({"horizon": 0}, "horizon", 18),
            ({"donors": None, "period": {"exclude": 2024}}, "period", 4),
        ]:
            spec = self.spec_of("not-yet-treated-horizon", **keys)
            result = self.run_spec(spec)
            self.assertEqual(result["treated_periods"]["left_out"], {key: count})
            self.assertNotIn("treated_periods_dropped", warnings_of(result))
            self.assertIn(f'leaves out {count} of the 22 treated unit-periods, by "{key}"', self.summary(spec))

    def test_cells_without_an_outcome_count_under_any_keys(self):
        rows = self.rows_of("subgroup-effects")
        for row in rows:
            row["y"] = "" if row["unit"] == "u00" and int(row["time"]) >= 2020 else row["y"]
        spec = self.with_rows(self.spec_of("subgroup-effects"), rows)
        for keys, left_out in [({}, {"missing": 2}), ({"horizon": 6}, {"horizon": 2, "missing": 1})]:
            count = self.run_spec({**spec, **keys})["treated_periods"]
            self.assertEqual((count["total"], count["left_out"]), (36, left_out))

    def test_a_whole_study_says_nothing(self):
        self.assertNotIn("leaves out", self.summary(self.spec_of("subgroup-effects")))


class Pauses(DesignCase):
    def test_stop_warns_of_the_days_after_the_first_pause(self):
        result = self.run_spec(self.spec_of("paused-treatment"))
        self.assertEqual(result["treated_periods"], {"total": 20, "analysed": 5, "left_out": {"treatment_ends": 15}})
        self.assertIn('"treatment_ends": "skip"', warnings_of(result)["treated_periods_dropped"])

    def test_skip_recovers_the_effect_while_the_treatment_is_on(self):
        self.assertIn('"treatment_ends": "skip"', self.refusal(self.spec_of("paused-treatment", treatment_ends=None)))
        spec = self.spec_of("paused-treatment", treatment_ends="skip")
        result = self.run_spec(spec, "--with", "placebo")
        self.assertAlmostEqual(result["average_effect"], 7.0, delta=0.4)
        self.assertEqual(result["treated_periods"], {"total": 20, "analysed": 20, "left_out": {}})
        self.assertNotIn("uneven_periods", warnings_of(result))
        self.assertIn("Its pauses, of 6 periods in all", self.summary(spec))
        self.run_spec(spec, "--out", "out")
        self.assertIn("Dots mark the analysed periods", (self.dir / "out/report.html").read_text(encoding="utf-8"))

        # The days of a pause count for nothing, in the placebos too.
        rows = self.rows_of("paused-treatment")
        on = {row["time"] for row in rows if row["on"] == "1"}
        paused = sorted({row["time"] for row in rows if row["time"] > min(on)} - on)
        (unit,) = {row["unit"] for row in rows if row["on"] == "1"}
        keys = {"treatment_column": None, "treatment_ends": None, "treated": unit, "treatment_start": min(on)}
        excluded = self.run_spec({**spec, **keys, "period": {"exclude": paused}}, "--with", "placebo")
        for field in ("average_effect", "path", "interval"):
            self.assertEqual(result[field], excluded[field])

    def test_nothing_is_interpolated_from_a_pause(self):
        rows = self.rows_of("paused-treatment")
        own = [row for row in rows if row["unit"] == next(each["unit"] for each in rows if each["on"] == "1")]
        friday = next(row for row, after in pairwise(own) if (row["on"], after["on"]) == ("1", "0"))
        friday["y"] = ""
        spec = self.with_rows(self.spec_of("paused-treatment", treatment_ends="skip", fill={"y": "linear"}), rows)
        self.assertIn(friday["time"], self.refusal(spec))


class Holes(DesignCase):
    def test_skip_recovers_the_mean_over_the_observed_cells(self):
        self.assertIn('"incomplete_treated": "skip"', self.refusal(self.spec_of("treated-inner-holes")))
        result = self.run_spec(
            self.spec_of("treated-inner-holes", incomplete_treated="skip", fill=None), "--with", "placebo"
        )
        self.assertAlmostEqual(result["average_effect"], 7.16, delta=0.3)
        self.assertEqual(
            result["treated_periods"], {"total": 22, "analysed": 19, "left_out": {"incomplete_treated": 3}}
        )
        self.assertIn("u00 (12, 14 and 15)", warnings_of(result)["incomplete_treated"])
        lower, upper = result["interval"]["average_effect"]
        self.assertLess(lower, 7.16)
        self.assertGreater(upper, 7.16)
        self.assertLess(result["placebo"]["p_value"], 0.05)

    def test_a_unit_with_holes_is_fitted_as_if_those_periods_were_excluded(self):
        lags = [{"variable": "y", "period": period} for period in (13, 8, {"from": 9, "to": 13})]
        spec = self.spec_of("treated-inner-holes", fill=None, predictors=lags)
        result = self.run_spec(
            {**spec, "incomplete_treated": "skip", "predictors": [{"variable": "y", "period": 12}, *lags]}
        )
        self.assertIn('"y_12"', warnings_of(result)["predictor_dropped"])
        self.assertEqual(len(result["balance"]), 4)
        alone = self.run_spec({**spec, "donors": {"exclude": ["u01"]}, "period": {"exclude": [12, 14, 15]}})
        self.assertEqual(result["treated_units"][0]["path"], alone["treated_units"][0]["path"])

    def test_a_hole_that_hides_a_start_is_warned_of(self):
        keys = {"start_column": None, "treatment_column": "D", "incomplete_treated": "skip", "fill": None}
        rows = [row for row in self.rows_of("treated-inner-holes") if row["y"]]
        result = self.run_spec(self.with_rows(self.spec_of("treated-inner-holes", **keys), rows))
        self.assertIn("u00 (16, or as early as 14)", warnings_of(result)["start_uncertain"])

    def test_a_unit_without_any_treated_outcome_is_left_out(self):
        rows = [row for row in self.rows_of("treated-inner-holes") if row["unit"] != "u00" or int(row["time"]) < 12]
        spec = self.with_rows(self.spec_of("treated-inner-holes", fill=None), rows)
        self.assertIn('"incomplete_treated": "skip"', self.refusal(spec))
        result = self.run_spec({**spec, "incomplete_treated": "skip"})
        self.assertIn("u00", warnings_of(result)["treated_left_out"])
        self.assertNotIn("u00", result["donor_weights"])


class EarlyAdopters(DesignCase):
    def test_they_are_named_and_are_no_donors(self):
        spec = self.spec_of("early-adopters")
        self.assertIn('"min_pre_periods": 2', self.refusal(spec))
        self.assertIn('"min_pre_periods": 2', self.refusal({**spec, "donors": {"exclude": ["u00"]}}))
        for rules in ({}, {"not_yet_treated": True}):
            result = self.run_spec({**spec, "min_pre_periods": 2, "donors": rules}, "--with", "interval")
            self.assertIn("u00 (0) and u01 (1)", warnings_of(result)["treated_left_out"])
            without = self.run_spec({**spec, "donors": {**rules, "exclude": ["u00", "u01"]}}, "--with", "interval")
            for field in ("average_effect", "donor_weights", "interval"):
                self.assertEqual(result[field], without[field])
            self.assertAlmostEqual(result["average_effect"], 3, delta=0.2)

    def test_leaving_out_all_is_an_error(self):
        self.assertIn("no treated unit is left", self.refusal(self.spec_of("early-adopters", min_pre_periods=50)))


class AbsentPeriods(DesignCase):
    def test_a_year_without_rows_keeps_its_place_in_event_time(self):
        result = self.run_spec(self.spec_of("absent-year"))
        for event_time, planted in enumerate([2, 4, 6, 8]):
            self.assertAlmostEqual(event_effects(result)[event_time], planted, delta=0.1)
        self.assertIn("1993", warnings_of(result)["periods_skipped"])

    def test_it_can_be_filled_and_can_be_a_start(self):
        filled = self.run_spec(self.spec_of("absent-year", fill={"y": "linear"}))
        self.assertIn(1993, [point["time"] for point in filled["path"]])
        started = self.run_spec(self.spec_of("absent-year", treatment_start=1993))
        self.assertEqual(list(event_effects(started)), [1, 2, 3])

    def event_times(self, labels, absent):
        """The event times from a start two periods before the absent one."""
        rng = random.Random(1)
        rows = [[unit, label, rng.uniform(1, 9)] for unit in "abcde" for label in labels if label != labels[absent]]
        self.write("d.csv", as_csv([["unit", "time", "y"], *rows]))
        keys = {"treated": ["a", "b"], "treatment_start": labels[absent - 2], "horizon": 3}
        return list(
            event_effects(self.run_spec({"data": "d.csv", "unit": "unit", "time": "time", "outcome": "y", **keys}))
        )

    def test_calendars_that_count_it(self):
        calendars = {
            "every fifth year": [1950 + 5 * k for k in range(14)],
            "counts": list(range(-3, 11)),
            "fiscal years": [f"{2000 + k}-{k + 1:02}" for k in range(12, 26)],
            "half-years": [f"{2000 + k // 2}H{k % 2 + 1}" for k in range(14)],
            "quarters": [f"{2000 + k // 4}Q{k % 4 + 1}" for k in range(14)],
            "quarters as fractions": [2000 + k / 4 for k in range(14)],
            "months": [f"{2000 + k // 12}-{k % 12 + 1:02}" for k in range(4, 18)],
            "weeks": [f"{2018 + k // 52}-W{k % 52 + 1:02}" for k in range(44, 58)],
            "weeks up to 53": [f"{2020 + k // 53}-W{k % 53 + 1:02}" for k in range(47, 61)],
        }
        for name, labels in calendars.items():
            with self.subTest(name):
                self.assertEqual(self.event_times(labels, 8), [0, 1, 3])

    def test_dates_and_codes_count_their_own_periods(self):
        calendars = {
            "dates": [f"2024-03-{day:02}" for day in range(1, 15)],
            "months as codes": [202000 + 100 * (k // 12) + k % 12 + 1 for k in range(6, 20)],
            "months as short codes": [1200 + 100 * (k // 12) + k % 12 + 1 for k in range(6, 20)],
            "uneven steps": [1, 3, 4, 8, 11, 16, 18, 25, 31, 33, 37, 42, 50, 53],
        }
        for name, labels in calendars.items():
            with self.subTest(name):
                self.assertEqual(self.event_times(labels, 8), [0, 1, 2, 3])

    def test_a_year_of_52_weeks_lacks_no_week_53(self):
        labels = [f"{2020 + k // 52}-W{k % 52 + 1:02}" for k in range(44, 59)]
        self.assertEqual(self.event_times(labels, 9), [0, 1, 3])


class StaggeredIndex(DesignCase):
    def test_each_unit_is_as_in_a_run_of_its_own(self):
        for method in ("outcome-only", "sdid", "augmented", "penalized"):
            spec = self.spec_of("index-staggered", method=method, analyses={"standard_error": False})
            units = self.run_spec(spec)["treated_units"]
            self.assertGreater(len({each["start"] for each in units}), 1)
            for each in units:
                others = [other["unit"] for other in units if other["start"] != each["start"]]
                alone = self.run_spec({**spec, "donors": {"exclude": others}})["treated_units"]
                self.assertEqual(each["path"], next(own["path"] for own in alone if own["unit"] == each["unit"]))
                self.assertEqual(
                    next(point["actual"] for point in each["path"] if point["time"] == each["start"] - 1), 100
                )

    def test_the_interval_moves_with_a_planted_effect(self):
        spec, rows = self.spec_of("index-staggered", analyses=["interval"]), self.rows_of("index-staggered")
        plain = self.run_spec(spec)
        starts = {each["unit"]: each["start"] for each in plain["treated_units"]}
        bases = {row["unit"]: float(row["y"]) for row in rows if int(row["year"]) + 1 == starts.get(row["unit"])}
        for row in rows:
            if int(row["year"]) >= starts.get(row["unit"], 9999):
                row["y"] = float(row["y"]) + 0.4 * bases[row["unit"]]
        moved = self.run_spec(self.with_rows(spec, rows))
        for before, after in zip(plain["interval"]["average_effect"], moved["interval"]["average_effect"]):
            self.assertAlmostEqual(after, before + 40, places=6)


class OutcomeWithoutWeight(DesignCase):
    def test_it_shapes_no_weight_and_gets_its_own_effect(self):
        rows = self.rows_of("weights-for-other-outcome")
        z = {(row["unit"], int(row["time"])): float(row["z"]) for row in rows}
        for method in ("outcome-only", "penalized", "augmented", "sdid", "pooled"):
            spec = self.spec_of("weights-for-other-outcome", method=method, analyses=["interval"])
            alone = self.run_spec({**spec, "outcome": "y"})
            for position, outcomes in [(1, spec["outcome"]), (0, spec["outcome"][::-1])]:
                result = self.run_spec({**spec, "outcome": outcomes})
                weights = result["donor_weights"]
                self.assertEqual(weights, alone["donor_weights"])
                gaps = {t: z["u00", t] - sum(w * z[donor, t] for donor, w in weights.items()) for t in range(1, 25)}
                shift = sum(each["weight"] * gaps[each["time"]] for each in result.get("time_weights", []))
                effect = fmean(gaps[t] for t in range(19, 25)) - shift
                self.assertAlmostEqual(result["outcomes"][position]["average_effect"], effect, places=9)
                self.assertAlmostEqual(
                    fmean(result["interval"]["outcomes"][position]["average_effect"]), effect, places=9
                )

    def test_some_weight_must_be_positive(self):
        spec = self.spec_of("weights-for-other-outcome")
        self.assertIn("nothing to fit", self.refusal({**spec, "outcome": {"variable": "y", "weight": 0}}))
        self.assertIn('"weight": 0', self.refusal({**spec, "outcome": ["y", "z"], "method": "sdid"}))


class Groups(DesignCase):
    def test_each_group_is_a_run_of_its_own(self):
        spec = self.spec_of("subgroup-effects")
        result = self.run_spec({**spec, "groups": "owner"}, "--out", "out")
        private, public = result["groups"]
        for group, other, planted in [(private, public, 8), (public, private, 2)]:
            self.assertAlmostEqual(group["average_effect"], planted, delta=0.3)
            own = self.run_spec({**spec, "donors": {"exclude": other["treated"]}}, "--with", "interval")
            self.assertEqual(group["units"], len(own["treated_units"]))
            for field in ("average_effect", "interval", "event_study"):
                self.assertEqual(group[field], own[field])
        (difference,) = result["group_differences"]
        self.assertEqual((difference["group"], difference["reference"]), ("public", "private"))
        self.assertLess(difference["lower"], -6)
        self.assertGreater(difference["upper"], -6)
        self.assertLess(difference["p_value"], 0.01)
        for name in (
            "groups.csv",
            "group_differences.csv",
            "group_event_study.csv",
            "groups.tex",
            "figures/groups.svg",
            "figures/group_event_study.svg",
        ):
            self.assertIn("public", (self.dir / "out" / name).read_text(encoding="utf-8"))
        self.assertIn("public minus private", (self.dir / "out/report.html").read_text(encoding="utf-8"))

    def test_the_difference_moves_with_an_effect_on_one_group(self):
        spec, rows = self.spec_of("subgroup-effects", groups="owner"), self.rows_of("subgroup-effects")
        plain = self.run_spec(spec)
        starts = {each["unit"]: each["start"] for each in plain["treated_units"]}
        for row in rows:
            if row["owner"] == "public" and int(row["time"]) >= starts.get(row["unit"], 9999):
                row["y"] = float(row["y"]) + 6
        (before,), (after,) = plain["group_differences"], self.run_spec(self.with_rows(spec, rows))["group_differences"]
        for end in ("lower", "upper"):
            self.assertAlmostEqual(after[end], before[end] + 6, places=6)
        self.assertGreater(after["p_value"], 0.1)

    def test_the_advice_for_a_column_of_arms_works(self):
        spec = self.spec_of("two-cells")
        message = self.refusal(spec)
        advice = message[message.index('"derive"') :].replace("and for the effect of each kind ", "").rstrip(".")
        result = self.run_spec({**spec, **json.loads(f"{{{advice}}}")})
        self.assertEqual([group["group"] for group in result["groups"]], ["1", "2"])
        for group, planted in zip(result["groups"], (3, 9)):
            self.assertAlmostEqual(group["average_effect"], planted, delta=0.3)

    def test_groups_may_be_derived_or_spelled_in_several_ways(self):
        spec, rows = self.spec_of("subgroup-effects", analyses={"interval": False}), self.rows_of("subgroup-effects")
        expected = [group["average_effect"] for group in self.run_spec({**spec, "groups": "owner"})["groups"]]
        for row in rows:
            row["code"] = {"u00": "2.0", "u01": "1.0"}.get(row["unit"], 1 + (row["owner"] == "public"))
            row["owner"] = row["owner"].upper() if row["unit"] == "u02" else row["owner"]
        for keys in [{"groups": "owner"}, {"groups": "code"}, {"groups": "big", "derive": {"big": "code > 1"}}]:
            groups = self.run_spec({**self.with_rows(spec, rows), **keys})["groups"]
            self.assertEqual([group["average_effect"] for group in groups], expected)

    def test_the_resolved_spec_gives_the_same_groups(self):
        rows = self.rows_of("subgroup-effects")
        for row in rows:
            row["late"] = int(row["first"] == "2018")
        keys = {"groups": "late", "method": "penalized", "lambda": 0.1, "analyses": {"interval": {"draws": 19}}}
        spec = self.spec_of("subgroup-effects", predictors=[{"variable": "y", "aggregate": "each"}], **keys)
        result = self.run_spec(self.with_rows(spec, rows))
        self.assertEqual(self.run_spec({**result["spec"], "data": "rows.csv"})["groups"], result["groups"])
        self.assertIn('"horizon": 3 compares them', self.summary(self.with_rows(spec, rows)))

    def test_each_group_says_how_many_factors_it_has(self):
        spec = self.spec_of("subgroup-effects", groups="owner", method="factor", analyses={"interval": False})
        result = self.run_spec(spec)
        for group, other in zip(result["groups"], result["groups"][::-1]):
            own = self.run_spec({**spec, "groups": None, "donors": {"exclude": other["treated"]}})
            self.assertEqual(group["factor"], own["factor"])
        differs = any(group["factor"]["factors"] != result["factor"]["factors"] for group in result["groups"])
        self.assertEqual("Each group has made its own choice" in self.summary(spec), differs)

    def test_a_column_that_varies_within_a_treated_unit_is_refused(self):
        message = self.refusal(self.spec_of("subgroup-effects", groups="y"))
        self.assertIn('"groups" needs a column that gives each treated unit one value', message)


if __name__ == "__main__":
    main()
