"""The opening and the table of checks give the verdict that a referee would reach, and stay short."""

import csv
import json
import random
import re

from combinations.opening import opening_of, require_sound_summary, verdicts
from harness import CASES, DATA, FINLAND, PENN, ROOT, Case, load, main

EVERY_ANALYSIS = (
    "placebo,placebo_in_time,leave_one_out,sparse,regression_weights,stability,standard_error,ambiguity,conformal,"
    "t_test,prediction_intervals,near_optimal,power"
)


def case(name):
    return CASES / "inference" / name / "spec.json"


class Opening(Case):
    def first_screen(self, spec, *words):
        """The opening and the verdicts, after checking their form, and that the report has the same."""
        self.summary = self.synthctl("run", spec, *words, "--out", "out").stdout
        self.found = load(self.dir / "out/result.json")
        require_sound_summary(self.summary, self.found)
        page = (self.dir / "out/report.html").read_text(encoding="utf-8")
        shown = re.findall(r'<td class="(yes|no|cannot_tell|not_a_test)">', page[: page.index("<figure")])
        self.assertEqual(shown, list(verdicts(self.found).values()))
        return opening_of(self.summary), verdicts(self.found)

    def published(self, config, panel):
        self.needs_outside_panels()
        words = ["--data", DATA / panel, "--with", "placebo,placebo_in_time,leave_one_out"]
        return self.first_screen(ROOT / "configs" / config, *words)

    def test_california_has_an_effect(self):
        opening, found = self.published("california.json", "california.csv")
        self.assertRegex(opening, r"18.982 lower.* is -[\d.]+ to -[\d.]+\. .* ranks 1 of 39 .* the gap is unusual\.")
        self.assertEqual(
            found, {**dict.fromkeys(["interval", "placebo", "leave_one_out"], "yes"), "placebo_in_time": "cannot_tell"}
        )

    def test_germany_has_a_gap_whose_average_may_be_zero(self):
        opening, found = self.published("germany-standard.json", "germany.csv")
        self.assertRegex(
            opening, "-3540 to 681, which holds zero.* ranks 1 of 17 .* unusual, though its average may be"
        )
        self.assertNotIn("do not take", opening)
        self.assertEqual((found["placebo"], found["interval"]), ("yes", "no"))

    def test_a_shock_to_a_donor_is_not_believed(self):
        opening, found = self.first_screen(case("donor-shock"))
        self.assertIn("do not take that for an effect: it rests on the donor u01", opening)
        self.assertNotIn("unusual", opening)
        self.assertEqual(next(iter(found.items())), ("leave_one_out", "no"))
        self.assertNotIn("yes", found.values())
        _, found = self.first_screen(case("donor-shock"), "--set", 'analyses=["placebo"]')
        self.assertEqual(next(iter(found.items())), ("rests_on_one_donor", "no"))

    def test_nothing_supports_an_effect_on_rare_counts(self):
        opening, found = self.first_screen(case("rare-counts"))
        self.assertIn("do not take that for an effect", opening)
        self.assertEqual(found, {"unlike_placebos": "no", "interval": "no", "standard_error": "cannot_tell"})

    def test_no_test_supports_an_effect_that_the_interval_has_not_checked(self):
        for name, analyses in [
            ("rare-counts", '{"standard_error": {"method": "jackknife"}}'),
            ("donor-shock", '["prediction_intervals"]'),
            ("donor-shock", '{"placebo": true, "interval": false}'),
        ]:
            opening, found = self.first_screen(case(name), "--set", f"analyses={analyses}")
            self.assertNotIn("yes", found.values())
            self.assertIn("which looks for false effects, has not run", opening)

    def test_an_effect_of_one_cell_one_unit_or_one_group_is_named(self):
        def opening_with(effect, **keys):
            rng = random.Random(1)
            rows = [
                f"u{unit},{t},{50 + rng.gauss(0, 1) + effect(unit, t)},{unit % 2}"
                for unit in range(30)
                for t in range(30)
            ]
            self.write("d.csv", "\n".join(["unit,time,y,kind", *rows]))
            keys |= {
                "treated": ["u0", "u1", "u2", "u3"],
                "treatment_start": 22,
                "analyses": {"interval": {"draws": 99}},
            }
            return self.first_screen(
                self.write("s.json", {"data": "d.csv", "unit": "unit", "time": "time", "outcome": "y", **keys})
            )

        opening, found = opening_with(lambda unit, t: 60 * (unit < 4 and t == 27))
        self.assertIn("Without the period 27", opening)
        self.assertEqual(found, {"interval": "yes", "one_period": "no"})
        opening, found = opening_with(lambda unit, t: 30 * (unit == 2 and t >= 22))
        self.assertIn("Without the unit u2", opening)
        opening, _ = opening_with(lambda unit, t: (12 if unit % 2 else -4) * (unit < 4 and t >= 22), groups="kind")
        self.assertIn("group 0 the effect has the other sign", opening)
        self.assertEqual(opening_with(lambda unit, t: 8 * (unit < 4 and t >= 22))[1], {"interval": "yes"})

    def test_a_check_that_cannot_judge_says_so(self):
        few = ["--set", 'donors=["Japan", "Italy", "Belgium", "Portugal"]', "--with", "placebo"]
        for name, spec, *words in [
            ("placebo", case("perfect-fit-hides-effect")),
            ("placebo", FINLAND, *few),
            ("conformal", case("conformal-long-post")),
            ("conformal", case("one-sided"), "--set", "analyses.conformal.null_effect=100"),
            ("prediction_intervals", case("prediction-interval-off")),
            ("covariates", case("spend-as-covariate")),
            ("near_optimal", FINLAND, "--set", "method=did", "--with", "near_optimal"),
        ]:
            with self.subTest(name=name, spec=spec):
                self.assertEqual(self.first_screen(spec, *words)[1][name], "cannot_tell")

    def test_an_objection_that_is_no_serious_warning_reaches_the_opening(self):
        opening, found = self.first_screen(case("unused-donor-moves-effect"))
        self.assertEqual(found["stability"], "no")
        self.assertIn("ithout some unused donors the effect is", opening)

    def test_a_spec_without_analyses_or_doubts_has_no_table(self):
        opening, found = self.first_screen(FINLAND)
        self.assertEqual(found, {})
        self.assertTrue(opening.endswith("(7.3% of that). The weights are proved optimal."), opening)

    def test_every_case_and_every_analysis(self):
        for spec in sorted(CASES.glob("inference/*/spec.json")):
            with self.subTest(spec=spec):
                self.first_screen(spec, "--with", "placebo,leave_one_out,t_test")
        self.assertEqual(len(self.first_screen(FINLAND, "--with", EVERY_ANALYSIS)[1]), 14)

    def test_long_names_with_many_doubts_and_no_proof(self):
        def long(name):
            return f"{name} and\u00a0all\u2003of its " + "many far islands " * 30 + "x" * 300

        with open(PENN, encoding="utf-8") as source, open(self.dir / "long.csv", "w", encoding="utf-8") as target:
            rows = list(csv.DictReader(source))
            writer = csv.DictWriter(target, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows({**row, "country": long(row["country"])} for row in rows)
        spec = load(FINLAND)
        spec.update(
            data="long.csv",
            treated=long("United Kingdom"),
            donors=[long(name.replace("United Kingdom", "Finland")) for name in spec["donors"]],
            labels={"outcome": long("Output")},
            treatment_start=1988,
            fit_period={"to": 1990},
            search={"node_limit": 1},
        )
        words = ["--with", "placebo,placebo_in_time,leave_one_out,t_test,standard_error"]
        opening, _ = self.first_screen(self.write("spec.json", spec), *words)
        self.assertRegex(opening, r"% interval .* ranks .* the fit uses treated periods.* more doubts?\. .*NOT proved")

    def test_the_number_of_factors_has_a_row(self):
        self.assertIn("factor", self.first_screen(case("one-sided"), "--set", "method=factor")[1])

    def test_a_planned_study_opens_with_its_power(self):
        analyses = {"power": {"length": 3, "windows": 5}, "placebo": {}}
        words = ["--set", "treatment_start=100", "--set", f"analyses={json.dumps(analyses)}"]
        opening, found = self.first_screen(case("one-sided"), *words)
        self.assertRegex(opening, "^The treatment has not begun.* Over 3 periods, the placebo test")
        self.assertEqual((found["power"], found["placebo"]), ("not_a_test", "cannot_tell"))


main()
