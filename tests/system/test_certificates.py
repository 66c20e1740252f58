"""Certificates as a referee meets them, with a second check of the attained side in Python's own fractions."""

import csv
import json
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

from harness import DATA, FINLAND, PENN, ROOT, Case, load, main


class Certificates(Case):
    def certified(self, spec, *words, folder="out"):
        self.synthctl("run", spec, *words, "--certificate", "--no-figures", "--out", folder)
        said = self.synthctl("verify", f"{folder}/certificate.json", "--spec", spec, *words).stdout
        self.assertRegex(said, r"\AProved in exact arithmetic: [^\n]* bit for bit[^\n]*\.\n\Z")
        return load(self.dir / folder / "certificate.json"), load(self.dir / folder / "result.json")

    def test_a_certificate_is_about_the_result_and_the_data(self):
        certificate, result = self.certified(FINLAND)
        self.assertEqual(dict(zip(certificate["donors"], certificate["donor_weights"])), result["donor_weights"])
        self.assertEqual(certificate["rmspe"], result["search"]["rmspe"])
        self.assertLess(1 - certificate["lower_bound"] / certificate["rmspe"], 1e-5)
        with PENN.open(encoding="utf-8") as file:
            gdp = {(row["country"], row["year"]): float(row["gdp_per_capita"]) for row in csv.DictReader(file)}
        for year, row in zip(certificate["periods"], certificate["z"], strict=True):
            self.assertEqual(row, [gdp[donor, year] - gdp["Finland", year] for donor in certificate["donors"]])
        weights = [Fraction(weight) for weight in certificate["donor_weights"]]
        gaps = [sum(Fraction(cell) * weight for cell, weight in zip(row, weights)) for row in certificate["z"]]
        self.assertAlmostEqual(float(sum(gap * gap for gap in gaps) / len(gaps)) ** 0.5, certificate["rmspe"], 8)

    def test_every_known_optimum_has_one_that_verifies(self):
        self.needs_outside_panels()
        with (ROOT / "tests/reference/optima.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))

        def check(numbered):
            number, row = numbered
            data = DATA / f"{row['spec'].split('-')[0]}.csv"
            words = ["--data", data, "--set", f"treated={json.dumps(row['unit'])}"]
            certificate, _ = self.certified(ROOT / f"configs/{row['spec']}.json", *words, folder=str(number))
            return abs(certificate["rmspe"] / float(row["optimal_rmspe"]) - 1)

        with ThreadPoolExecutor(2) as pool:
            errors = list(pool.map(check, enumerate(rows)))
        self.assertEqual(len(errors), 191)
        self.assertLess(max(errors), 1e-6)

    def test_floors_outcome_only_categories_shares_and_huge_donors_have_one(self):
        certificate, _ = self.certified(FINLAND, "--set", "weight_floor=0.01")
        self.assertEqual(certificate["weight_floor"], 0.01)
        self.assertEqual(self.certified(FINLAND, "--set", "method=outcome-only")[0]["x"], [])
        self.certified(ROOT / "configs/categories.json")
        for spec in ROOT.glob("tests/cases/proof/*/spec.json"):
            self.certified(spec)
            self.certified(spec, "--set", "rounding=remove")

    def test_each_treated_unit_has_its_own(self):
        self.synthctl("run", FINLAND, "--set", 'treated=["Finland","Sweden"]', "--certificate", "--out", "out")
        files = sorted((self.dir / "out/certificates").iterdir())
        self.assertEqual([load(file)["treated"] for file in files], ["Finland", "Sweden"])
        self.assertEqual(self.synthctl("verify", *files).stdout.count("Proved"), 2)
        said = self.synthctl("verify", *files, "--spec", FINLAND, "--set", 'treated=["Finland","Sweden"]').stdout
        self.assertRegex(said, '"Finland", one of 2 treated units.\n.*"Sweden", one of 2 treated units.\n')

    def test_a_fit_without_one_says_why_and_leaves_no_old_one(self):
        self.certified(FINLAND)
        for change, reason in [
            ("method=sdid", "has an optimum to certify"),
            ("search.strategy=heuristic", "without a proof"),
        ]:
            done = self.synthctl("run", FINLAND, "--set", change, "--certificate", "--out", "out")
            self.assertRegex(done.stderr, f"no certificate for Finland: .*{reason}.*not_certified")
            self.assertFalse((self.dir / "out/certificate.json").exists())
        self.assertIn("--out", self.synthctl("run", FINLAND, "--certificate", status=2).stderr)

    def test_forgeries_and_other_files_are_status_2(self):
        certificate, _ = self.certified(FINLAND)
        self.synthctl("verify", self.write("again.json", certificate))
        for change, words in [
            ({"lower_bound": certificate["rmspe"] * 1.01}, "lower_bound"),
            ({"tree": certificate["tree"][:-1]}, "child left open"),
            ({"z": [[cell + 1e-9 for cell in row] for row in certificate["z"]]}, "has been changed"),
        ]:
            self.assertIn(
                words, self.synthctl("verify", self.write("forged.json", certificate | change), status=2).stderr
            )
        self.assertIn("no certificate", self.synthctl("verify", "out/result.json", status=2).stderr)
        self.assertIn("not valid JSON", self.synthctl("verify", PENN, status=2).stderr)

    def test_without_a_spec_the_verdict_says_what_it_does_not_cover(self):
        self.certified(FINLAND)
        self.assertIn("own matrices only: add --spec", self.synthctl("verify", "out/certificate.json").stdout)
        self.assertIn("need --spec", self.synthctl("verify", "out/certificate.json", "--data", PENN, status=2).stderr)

    def test_another_spec_is_refused_with_the_first_difference(self):
        self.certified(FINLAND)
        spec = load(FINLAND)
        for change, words in [
            ({"treated": "Sweden"}, 'about "Finland", which the spec does not treat'),
            ({"donors": spec["donors"][1:]}, 'has the donor "Australia"'),
            ({"donors": [*spec["donors"], "Sweden"]}, 'lacks the spec\'s donor "Sweden"'),
            ({"treatment_start": 1992}, 'lacks the spec\'s period "1991"'),
            ({"predictors": spec["predictors"][:-1]}, 'has the predictor "employment_rate'),
            ({"weight_floor": 0.01}, "weight_floor is null, where the spec and its data give 0.01"),
            ({"outcome": "openness"}, "its z has"),
            ({"method": "outcome-only"}, "has the predictor"),
            ({"method": "sdid"}, "can have no certificate"),
            ({"predictor_weights": "equal"}, "can have no certificate"),
        ]:
            other = self.write("other.json", spec | change)
            done = self.synthctl("verify", "out/certificate.json", "--spec", other, "--data", PENN, status=2)
            self.assertIn(words, done.stderr)
            self.assertEqual(done.stdout, "")

    def test_other_data_are_refused_but_not_the_same_in_another_order(self):
        self.certified(FINLAND)
        header, *rows = [line.split(",") for line in PENN.read_text(encoding="utf-8").splitlines()]

        def verify(table, status):
            self.write("other.csv", "".join(",".join(row) + "\n" for row in [header, *table]))
            words = ["--spec", FINLAND, "--data", "other.csv"]
            return self.synthctl("verify", "out/certificate.json", *words, status=status).stderr

        verify(reversed(rows), 0)
        for column, words in [
            ("gdp_per_capita", r'z has .*"1985"\) for the donor "Japan"'),
            # The predictor's scale changes, and with it the whole row, so the first difference is another donor's.
            (
                "openness",
                r'x has .*"openness"\) for the donor "Portugal".*stands out .*"openness"\) for the donor "Japan"',
            ),
        ]:
            changed = [list(row) for row in rows]
            row = next(row for row in changed if {"Japan", "1985"} <= set(row))
            row[header.index(column)] = repr(float(row[header.index(column)]) * (1 + 1e-9))
            self.assertRegex(verify(changed, 2), words)

    def test_the_listed_weights_must_have_the_stated_rmspe(self):
        certificate, _ = self.certified(FINLAND)
        weights = [weight or 9e-6 for weight in certificate["donor_weights"]]
        forged = self.write("forged.json", certificate | {"donor_weights": weights})
        self.assertIn("listed donor_weights have an RMSPE", self.synthctl("verify", forged, status=2).stderr)

    def test_certificates_of_release_2_still_verify(self):
        stored = list(ROOT.glob("tests/stored/*.certificate.json"))
        self.assertEqual(len(stored), 2)
        for certificate in stored:
            self.assertNotIn("predictors_moved", load(certificate))
            self.synthctl("verify", certificate)
            said = self.synthctl("verify", certificate, "--spec", str(certificate).replace(".certificate.", ".spec."))
            self.assertEqual("By an identity" in said.stdout, bool(load(certificate)["identities"]))

    def test_the_checker_stands_apart_from_the_search(self):
        sources = list((ROOT / "src/certificate/check").iterdir())
        self.assertTrue(sources)
        for source in sources:
            folders = set(re.findall(r'#include "([\w/]+)/', source.read_text(encoding="utf-8")))
            self.assertLessEqual(folders, {"base", "certificate/check"})


main()
