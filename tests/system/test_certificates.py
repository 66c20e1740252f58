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
        said = self.synthctl("verify", f"{folder}/certificate.json").stdout
        self.assertRegex(said, r"\AProved in exact arithmetic: [^\n]*\.\n\Z")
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

    def test_the_checker_stands_apart_from_the_search(self):
        for source in (ROOT / "src/certificate/check").iterdir():
            self.assertLessEqual(
                set(re.findall(r'#include "(\w+)/', source.read_text(encoding="utf-8"))), {"base", "checker"}
            )


main()
