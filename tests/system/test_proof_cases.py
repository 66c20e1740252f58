"""What a proof says about the user's data: predictors that were moved, ties, rates with many zeros, and the real
inputs on which release 2 claimed too much or too little."""

import csv
import itertools
import json
import random

from harness import CASES, DATA, FINLAND, OUTSIDE_CASES, Case, load, main

PROOF_CASES = OUTSIDE_CASES / "proof-real"
QUALIFIER = "for predictors made exactly collinear"
SHARES = CASES / "proof/shares-7-decimals/spec.json"


def messages(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


def on_one_line(text):
    return " ".join(text.split())


class ProofCase(Case):
    def run_certified(self, spec, *words):
        """The result and the summary of a run that is asked for a certificate."""
        summary = self.synthctl("run", spec, *words, "--certificate", "--no-figures", "--out", "out").stdout
        return load(self.dir / "out/result.json"), on_one_line(summary)

    def verdict(self, spec, *words):
        return self.synthctl("verify", "out/certificate.json", "--spec", spec, *words).stdout

    def write_panel(self, units, **keys):
        """Writes a spec for units that are given as {variable: values by period}. The first is treated at the end."""
        names = list(units[0])
        lines = [",".join(["unit", "period", *names])]
        for number, unit in enumerate(units):
            for period, cells in enumerate(zip(*(unit[name] for name in names)), 1):
                lines.append(",".join(map(str, [f"u{number}", period, *cells])))
        self.write("panel.csv", "\n".join(lines) + "\n")
        spec = {"data": "panel.csv", "unit": "unit", "time": "period", "outcome": "y", "treated": "u0"}
        return self.write("spec.json", spec | {"treatment_start": len(units[0]["y"]), "method": "standard", **keys})


def lags(variable, periods):
    return [{"variable": variable, "period": {"from": period, "to": period}} for period in periods]


class MovedPredictors(ProofCase):
    def test_unmoved_predictors_get_the_plain_claim(self):
        result, summary = self.run_certified(FINLAND)
        self.assertEqual(result["search"]["predictors_moved"], 0)
        self.assertEqual(load(self.dir / "out/certificate.json")["claim"], "optimal")
        self.assertNotIn("collinear", summary + self.verdict(FINLAND))

    def test_every_claim_about_moved_predictors_says_so(self):
        result, summary = self.run_certified(SHARES)
        self.assertRegex(summary, f"(proved optimal|fit better) {QUALIFIER}.*: proved optimal {QUALIFIER}")
        self.assertIn("in place of 0.636", messages(result)["depends_on_identity"])
        certificate = load(self.dir / "out/certificate.json")
        self.assertIn(QUALIFIER, certificate["claim"])
        self.assertEqual(certificate["predictors_moved"], result["search"]["predictors_moved"])
        self.assertIn(QUALIFIER, self.synthctl("verify", "out/certificate.json").stdout)
        audit = "analyses.audit.donor_weights=" + json.dumps(result["donor_weights"])
        self.assertIn(f"the optimum {QUALIFIER}", on_one_line(self.synthctl("run", SHARES, "--set", audit).stdout))
        compared = self.synthctl("batch", SHARES, "--grid", "weight_floor=null,0.01", "--out", "batch").stdout
        self.assertIn(QUALIFIER, on_one_line(compared))

    def test_a_comparison_has_the_move_beside_the_status(self):
        moved = self.run_certified(SHARES)[0]["search"]["predictors_moved"]
        self.assertGreater(moved, 0)
        self.synthctl("batch", SHARES, "--grid", "method=standard,outcome-only", "--no-figures", "--out", "batch")
        with open(self.dir / "batch/comparison.csv", encoding="utf-8", newline="") as file:
            standard, outcome_only = csv.DictReader(file)
        self.assertEqual((standard["search_status"], float(standard["predictors_moved"])), ("optimal", moved))
        self.assertEqual((outcome_only["search_status"], outcome_only["predictors_moved"]), ("optimal", ""))

    def test_a_certificate_cannot_hide_the_move(self):
        self.run_certified(SHARES)
        certificate = load(self.dir / "out/certificate.json")
        self.write("out/certificate.json", certificate | {"claim": "optimal", "predictors_moved": 0})
        done = self.synthctl("verify", "out/certificate.json", "--spec", SHARES, status=2)
        self.assertIn("its predictors_moved is 0", done.stderr)
        del certificate["claim"], certificate["predictors_moved"]
        self.write("out/certificate.json", certificate)
        self.assertIn(QUALIFIER, self.verdict(SHARES))

    def test_the_move_is_the_largest_change_to_a_cell_and_exact_makes_none(self):
        dice = random.Random(1)
        units = []
        for _ in range(12):
            a = dice.gauss(0, 1)
            cells = {"a": a, "b": a + 3e-7 * dice.gauss(0, 1), "c": dice.gauss(0, 1) + (0 if units else 4)}
            units.append({"y": [dice.gauss(0, 1) for _ in range(6)]} | {name: [cells[name]] * 6 for name in cells})
        spec = self.write_panel(units, predictors=[{"variable": name, "name": name} for name in "abc"])

        def largest_change():
            certificate = load(self.dir / "out/certificate.json")
            changes = []
            for name, row in zip(certificate["predictors"], certificate["x"], strict=True):
                values = [unit[name][0] for unit in units]
                scale = (sum((value - sum(values) / 12) ** 2 for value in values) / 11) ** 0.5
                for donor, cell in zip(certificate["donors"], row, strict=True):
                    changes.append(abs(cell - (values[int(donor[1:])] - values[0]) / scale))
            return max(changes)

        result, _ = self.run_certified(spec)
        self.assertGreater(largest_change(), 1e-8)
        self.assertNotIn("depends_on_identity", messages(result))
        self.assertAlmostEqual(result["search"]["predictors_moved"], largest_change(), delta=1e-13)
        self.synthctl("verify", "out/certificate.json", "--spec", spec, "--set", "rounding=exact", status=2)
        result, summary = self.run_certified(spec, "--set", "rounding=exact")
        self.assertEqual((result["search"]["status"], result["search"]["predictors_moved"]), ("optimal", 0))
        self.assertLess(largest_change(), 1e-13)
        self.assertNotIn("nearly_collinear", messages(result))
        self.assertNotIn(QUALIFIER, summary + self.verdict(spec, "--set", "rounding=exact"))


class OrderOfPredictors(ProofCase):
    def refusal(self, spec, certificate):
        self.write("forged.json", certificate)
        return self.synthctl("verify", "forged.json", "--spec", spec, status=2).stderr

    def test_predictors_that_tie_may_come_in_any_order(self):
        """The predictors a and b are equal, so the spec's order decides which is the earlier row of X."""
        draw = random.Random(1)
        units = []
        for level in [9, 1, 2, 3, 5, 7]:
            outcome = [round(draw.gauss(10, 1), 2) for _ in range(6)]
            units.append({"y": outcome, "a": [level] * 6, "b": [level] * 6, "c": [draw.randint(0, 50)] * 6})
        spec = self.write_panel(units, predictors=["a", "b", "c"])
        self.run_certified(spec)
        for order in itertools.permutations("abc"):
            self.assertIn("bit for bit", self.verdict(spec, "--set", "predictors=" + json.dumps(order)))
        certificate = load(self.dir / "out/certificate.json")
        swapped = [{"a": "c", "c": "a"}.get(name, name) for name in certificate["predictors"]]
        self.assertIn("its x has", self.refusal(spec, certificate | {"predictors": swapped}))

    def test_a_series_keeps_its_rows_and_its_one_weight_in_any_order(self):
        predictors = [{"variable": "gdp_per_capita", "aggregate": "series"}, "openness"]
        spec = self.write("spec.json", load(FINLAND) | {"data": str(DATA / "penn.csv"), "predictors": predictors})
        self.run_certified(spec)
        certificate = load(self.dir / "out/certificate.json")
        names, x = certificate["predictors"], certificate["x"]
        series = [row for row, name in enumerate(names) if name != "openness"]
        renamed = ["openness" if row == series[-1] else name for row, name in enumerate(names)]
        said = self.refusal(spec, certificate | {"predictors": renamed})
        self.assertIn('more rows for the predictor "openness"', said)
        # The other predictor parts the series, so that no two neighbouring rows of it have different weights.
        order = [series[0], names.index("openness"), *series[1:]]
        parted = {
            "predictors": [names[row] for row in order],
            "x": [x[row] for row in order],
            "identities": [
                {"row": order.index(each["row"]), "coefficients": [each["coefficients"][row] for row in order]}
                for each in certificate["identities"]
            ],
            "predictor_weights": [2] + [1] * len(series),
        }
        self.assertIn("different weights to the rows of the series", self.refusal(spec, certificate | parted))


class DegenerateData(ProofCase):
    def test_rates_with_many_zeros_have_certificates_or_say_why_not(self):
        """Release 2 certified 11 of these 40. In the three that are left, rounding X to doubles decides what is
        attainable."""
        left = []
        for seed, floor in itertools.product(range(20), [None, 0.01]):
            dice = random.Random(seed)
            units = []
            for _ in range(25):
                people = dice.randint(1000, 9000)
                units.append({"y": [1e4 * dice.choice([0, 0, 0, 1, 1, 2]) / people for _ in range(10)]})
            spec = self.write_panel(units, predictors=lags("y", [1, 3, 5, 7, 9]), weight_floor=floor)
            result, _ = self.run_certified(spec)
            if "not_certified" in messages(result):
                self.assertIn("degenerate up to the last bit", messages(result)["not_certified"])
                left.append((seed, floor))
            else:
                self.verdict(spec)
        self.assertLessEqual(set(left), {(7, None), (9, None), (9, 0.01)})

    def test_the_order_of_rows_and_predictors_decides_no_tie(self):
        for seed, kind in itertools.product(range(12), ["whole numbers", "near duplicates"]):
            dice = random.Random(seed)
            draw = (lambda dice=dice: dice.randrange(3)) if kind == "whole numbers" else dice.random
            units = [{"y": [draw() for _ in range(4)]} | {name: [draw()] * 4 for name in "abcd"} for _ in range(12)]
            for unit in units if kind == "near duplicates" else []:
                unit["b"] = [unit["a"][0] + 10.0 ** -(3 + seed % 9) * dice.gauss(0, 1)] * 4
            for rounding in ["keep", "exact"]:
                first = self.result(self.write_panel(units, predictors=list("abcd"), rounding=rounding))
                turned = [units[0], *reversed(units[1:])]
                second = self.result(self.write_panel(turned, predictors=list("dcba"), rounding=rounding))
                self.assertEqual(first["average_effect"], second["average_effect"], (seed, kind, rounding))
                for name, weight in first["predictor_weights"].items():
                    self.assertAlmostEqual(weight, second["predictor_weights"][name], 7, (seed, kind, rounding))

    def shares_at_one_decimal(self, seed):
        """Fourteen units, each as its rows of five shares by period."""
        dice = random.Random(seed)
        units = []
        for _ in range(14):
            levels = [dice.random() + 0.3 for _ in range(5)]
            parts = [[level + 0.2 * dice.random() for level in levels] for _ in range(5)]
            units.append([[round(100 * part / sum(row), 1) for part in row] for row in parts])
        return units

    def write_shares(self, units, factor=1, **keys):
        panel = [{name: [factor * row[m] for row in unit] for m, name in enumerate("yzabc")} for unit in units]
        return self.write_panel(panel, predictors=list("yzabc"), **keys)

    def test_shares_at_one_decimal_are_noticed_also_when_their_errors_are_large_by_chance(self):
        for seed in [65, 313, 411, 441, 488]:
            said = messages(self.result(self.write_shares(self.shares_at_one_decimal(seed))))
            self.assertRegex(said["rounded_identity"], '"y" .*"z" .*"a" .*"b" .*"c" = ')

    def test_equal_means_of_shares_stay_equal_in_any_unit_of_measure(self):
        for seed in range(15):
            units = self.shares_at_one_decimal(seed)
            # In each of four shares, two donors get other cells with the same mean, which is near the treated unit's.
            for number in range(1, 9):
                m = 1 + number % 4
                cells = [row[m] for row in units[0][:4]]
                cells[number % 4] += 0.2
                cells[number // 4] -= 0.1
                for row, cell in zip(units[number], cells):
                    row[0], row[m] = round(row[0] + row[m] - cell, 1), round(cell, 1)
            first = self.result(self.write_shares(units, rounding="remove"))
            second = self.result(self.write_shares(units, 0.0173205, rounding="remove"))
            for donor, weight in first["donor_weights"].items():
                self.assertAlmostEqual(weight, second["donor_weights"][donor], 7, seed)


class RealInputs(ProofCase):
    def setUp(self):
        super().setUp()
        self.needs(PROOF_CASES.exists(), "set SYNTHCTL_CASES to the folder that has proof-real/")

    def test_forgeries_are_refused_and_their_honest_originals_are_not(self):
        for case, alone, with_spec in [
            ("forged-identity", "refers to that row itself", "an identity for .* that the data do not give"),
            ("forged-donor-weights", "listed donor_weights", "listed donor_weights"),
            ("forged-x-1e-17", None, "its x has"),
        ]:
            folder = PROOF_CASES / case
            done = self.synthctl("verify", folder / "forged.json", status=2 if alone else 0)
            self.assertIn(alone or "own matrices only", done.stderr + done.stdout)
            done = self.synthctl("verify", folder / "forged.json", "--spec", folder / "spec.json", status=2)
            self.assertRegex(done.stderr, with_spec)
            if case != "forged-donor-weights":
                self.synthctl("verify", folder / "honest.json", "--spec", folder / "spec.json")

    def test_an_optimum_that_needs_the_move_gives_both_effects(self):
        spec = PROOF_CASES / "kansas-identity/spec.json"
        result = self.result(spec)
        given = "predictor_weights=" + json.dumps(result["predictor_weights"])
        unmoved = self.result(spec, "--set", "rounding=exact", "--set", given)
        self.assertAlmostEqual(result["search"]["rmspe"], 0.00281, 5)
        self.assertAlmostEqual(unmoved["search"]["rmspe"], 0.00603, 5)
        effects = [f"{each['average_effect']:#.4g}" for each in (unmoved, result)]
        self.assertIn(" in place of ".join(effects), messages(result)["depends_on_identity"])

    def test_an_optimum_that_the_unmoved_predictors_beat_is_qualified(self):
        folder = PROOF_CASES / "kansas-beaten"
        spec = folder / "spec.json"
        result, summary = self.run_certified(spec)
        self.assertAlmostEqual(result["search"]["rmspe"], 0.019357, 6)
        self.assertIn(f"proved optimal {QUALIFIER}", summary)
        self.assertIn(QUALIFIER, self.verdict(spec))
        result, _ = self.run_certified(spec, "--set", "rounding=exact")
        self.assertEqual(result["search"]["predictors_moved"], 0)
        self.assertLessEqual(result["search"]["lower_bound"], 0.013194)
        self.assertEqual(result["search"]["status"] == "optimal", (self.dir / "out/certificate.json").exists())
        self.assertEqual(result["search"]["status"] != "optimal", "check_failed" in messages(result))

    def test_with_every_digit_kept_only_an_exact_proof_gives_a_bound(self):
        spec = PROOF_CASES / "kansas-beaten/spec.json"
        result = self.result(spec, "--set", "rounding=exact", "--set", "search.node_limit=1")
        self.assertEqual(result["search"]["status"], "limit")
        self.assertIn("exact arithmetic", messages(result)["check_failed"])
        plain = self.result(spec, "--set", "method=outcome-only")
        self.assertAlmostEqual(result["search"]["lower_bound"], plain["search"]["rmspe"], 9)

    def test_rates_have_a_certificate(self):
        spec = PROOF_CASES / "no-certificate-rates/spec.json"
        self.run_certified(spec)
        self.assertIn("RMSPE of 0.309500", self.verdict(spec))

    def test_ties_are_settled(self):
        result = self.result(PROOF_CASES / "ties-unsettled/spec.json")
        self.assertNotIn("ties_unsettled", messages(result))
        self.assertEqual(result["search"]["status"], "optimal")
        self.assertAlmostEqual(result["average_effect"], 0.131, 3)

    def test_the_leximin_of_a_thin_cone_is_that_of_rational_arithmetic(self):
        """The expected weights are from linear programs of which GLPK's exact solver did the hardest."""
        result = self.result(PROOF_CASES / "slow-one-node-germany/spec.json")
        self.assertEqual(result["search"]["status"], "optimal")
        levels = sorted({round(weight, 6) for weight in result["predictor_weights"].values()})
        self.assertEqual(levels, [0.008736, 0.011038, 0.011177, 0.026724, 0.031454, 0.07067, 0.150569])


class RealPanels(ProofCase):
    # For each file: its columns of units, periods and the outcome, the treated unit, the first period and the start,
    # and covariates. Wide files are first rewritten as long ones.
    PANELS = (
        ("basque.csv", "regionname year gdpcap", "Basque Country (Pais Vasco)", 1955, 1970, ["invest"]),
        ("california.csv", "state year cigsale", "California", 1970, 1989, ["retprice", "lnincome"]),
        ("castle.csv", "state year l_homicide", "Florida", 2000, 2006, []),
        ("geolift.csv", "location date Y", "chicago", "2021-01-01", "2021-02-01", []),
        ("germany.csv", "country year gdp", "West Germany", 1960, 1990, ["trade", "infrate"]),
        ("germany-thousands.csv", "country year gdp", "West Germany", 1960, 1990, ["trade"]),
        ("repgermany.dta", "country year gdp", "West Germany", 1960, 1990, ["industry"]),
        ("kansas.csv", "state year_qtr lngdpcapita", "Kansas", 2000, 2012, ["estabscapita", "emplvlcapita"]),
        ("penn.csv", "country year gdp_per_capita", "Finland", 1960, 1991, ["openness", "human_capital"]),
        ("quota.csv", "country year womparl", "Rwanda", 1990, 2003, []),
        ("sweden.dta", "country year CO2_transport_capita", "Sweden", 1960, 1990, ["urban_pop"]),
        ("teachers.csv", "State year lnavgteachsal", "GA", 1983, 1998, ["South", "ppexpend"]),
        ("texas.csv", "state year bmprison", "Texas", 1985, 1993, ["income", "poverty"]),
        ("walmart.csv", "store week sales", "1", 1, 40, []),
        ("unemployment.csv", "unit period y", "u0", 1, 31, []),
        ("quarterly-gdp.csv", "unit period y", "u16", 1, 41, []),
    )

    def path_of(self, file):
        if file not in ("unemployment.csv", "quarterly-gdp.csv"):
            return DATA / file
        with (DATA / file).open(encoding="utf-8") as wide:
            rows = list(csv.reader(wide))
        if file == "quarterly-gdp.csv":
            rows = [row[1:] for row in rows[1:51]]
        self.write_panel([{"y": column} for column in zip(*rows) if all(column)])
        return self.dir / "panel.csv"

    def test_each_has_certificates_that_verify_against_their_specs(self):
        self.needs_outside_panels()
        for file, columns, treated, first, start, covariates in self.PANELS:
            base = dict(zip(["unit", "time", "outcome"], columns.split()))
            base |= {"data": str(self.path_of(file)), "treated": treated, "treatment_start": start}
            base["period"] = {"from": first, "to": start}
            base["incomplete_donors"] = "drop"
            outcome = base["outcome"]
            before = [point["time"] for point in self.result(self.write("spec.json", base))["path"]][:-1]
            for keys in [
                {"method": "outcome-only"},
                {"method": "standard", "predictors": [outcome, *covariates]},
                {"method": "standard", "predictors": lags(outcome, before[:: len(before) // 3]) + covariates},
                {"method": "standard", "predictors": lags(outcome, before[-6:]) + covariates},
                {"method": "standard", "predictors": lags(outcome, before[-20:])},
            ]:
                with self.subTest(file=file, keys=keys):
                    spec = self.write("spec.json", base | keys)
                    result, _ = self.run_certified(spec)
                    self.assertIsNone(messages(result).get("not_certified"))
                    self.verdict(spec)


main()
