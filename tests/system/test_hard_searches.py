"""Real problems that take the exact search many nodes are proved, and have certificates. Their times are in bench/."""

from harness import DATA, OUTSIDE_CASES, ROOT, Case, load, main

HARD_CASES = OUTSIDE_CASES / "proof-real"


class HardSearches(Case):
    def test_each_is_proved_and_its_certificate_verifies(self):
        self.needs(HARD_CASES.exists(), "set SYNTHCTL_CASES to the folder that has proof-real/")
        for case, rmspe in [
            ("limit-floor-texas", 33.8949103),
            ("slow-floor-kansas", 1.04356199e-06),
            ("timeout-floor-quota", 0.288595639),
            ("slow-quota", 0.0828447312),
        ]:
            with self.subTest(case):
                spec = HARD_CASES / case / "spec.json"
                self.synthctl("run", spec, "--require-optimal", "--certificate", "--no-figures", "--out", case)
                self.assertAlmostEqual(load(self.dir / case / "result.json")["search"]["rmspe"] / rmspe, 1, 5)
                self.assertIn("Proved", self.synthctl("verify", f"{case}/certificate.json", "--spec", spec).stdout)

    def test_every_placebo_of_texas_is_proved_under_a_high_floor(self):
        self.needs_outside_panels()
        study = [ROOT / "configs/texas.json", "--data", DATA / "texas.csv"]
        units = self.result(*study, "--with", "placebo", "--set", "weight_floor=0.01")["placebo"]["units"]
        self.assertEqual([unit["search"]["status"] for unit in units], ["optimal"] * 51)


main()
