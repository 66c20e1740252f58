import csv
import sys

from harness import PENN, ROOT, Case, main


class Examples(Case):
    def test_shap_values_from_boosted_trees_give_the_importances(self):
        panel = self.write("panel.csv", self.call(sys.executable, ROOT / "examples/shap/boosted_trees.py", PENN).stdout)
        result = self.result(ROOT / "examples/shap/finland.json", "--data", panel, "--with", "placebo", "--out", "out")
        rows = [row for row in csv.DictReader(panel.open()) if row["country"] == "Finland" and row["shap_openness"]]
        sizes = {name: sum(abs(float(row[column])) for row in rows) for name, column in result["spec"]["outcome_model"]["shap"].items()}
        for name, size in sizes.items():
            self.assertAlmostEqual(result["decoupled"]["importance"][name], size / sum(sizes.values()))
        self.assertEqual(result["placebo"]["placebos"], 16)

    def test_every_design_gives_a_report_and_a_batch(self):
        specs = sorted(ROOT.glob("tests/cases/designs/*/spec.json"))
        self.synthctl("batch", *specs, "--grid", "method=pooled,sdid", "--with", "placebo,standard_error", "--out", "out")
        self.assertEqual(len(list(self.dir.glob("out/*/report.html"))), 2 * len(specs))
        self.assertEqual(len(list(self.dir.glob("out/*/figures/frontier.svg"))), len(specs))


main()
