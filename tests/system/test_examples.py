import csv
import os
import re
import sys

from harness import PENN, PROGRAM, ROOT, Case, main


class Examples(Case):
    def test_shap_values_from_boosted_trees_give_the_importances(self):
        panel = self.write("panel.csv", self.call(sys.executable, ROOT / "examples/shap/boosted_trees.py", PENN).stdout)
        result = self.result(ROOT / "examples/shap/finland.json", "--data", panel, "--with", "placebo", "--out", "out")
        rows = [
            row
            for row in csv.DictReader(panel.read_text().splitlines())
            if row["country"] == "Finland" and row["shap_openness"]
        ]
        sizes = {
            name: sum(abs(float(row[column])) for row in rows)
            for name, column in result["spec"]["outcome_model"]["shap"].items()
        }
        for name, size in sizes.items():
            self.assertAlmostEqual(result["decoupled"]["importance"][name], size / sum(sizes.values()))
        self.assertEqual(result["placebo"]["placebos"], 16)

    def test_r_and_python_get_the_tables_of_a_direct_run(self):
        spec = {
            "data": str(PENN),
            "unit": "country",
            "time": "year",
            "outcome": "gdp_per_capita",
            "treated": "Finland",
            "treatment_start": 1991,
            "period": {"to": 2000},
            "incomplete_donors": "drop",
        }
        direct = self.result(self.write("spec.json", spec))
        for command in [
            ["Rscript", ROOT / "examples/r/finland.R"],
            [sys.executable, ROOT / "examples/python/finland.py"],
        ]:
            *table, effect = self.call(
                *command, PENN, env={**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
            ).stdout.splitlines()
            self.assertAlmostEqual(float(effect.split(":")[1]), direct["average_effect"], 6)
            weights = {line.rsplit(maxsplit=1)[0].strip(): round(float(line.split()[-1]), 4) for line in table[1:]}
            self.assertEqual(
                weights, {unit: round(weight, 4) for unit, weight in direct["donor_weights"].items() if weight > 0}
            )

    def test_r_and_python_keep_codes_and_named_starts(self):
        units = ["01001", "100000", "-x", "007", "NA"]
        self.write(
            "p.csv",
            "u,t,y\n" + "".join(f"{u},{t},{(7 * i + 3) * t % 11}\n" for i, u in enumerate(units) for t in range(12)),
        )
        in_r = f"""source("{ROOT}/examples/r/finland.R")
            panel <- read.csv("p.csv", colClasses = c(u = "character"), na.strings = "")
            got <- synthctl(panel, unit = "u", time = "t", outcome = "y", treated = c("01001", "100000"), horizon = NULL,
                            treatment_start = c("100000" = 7, "01001" = 9))
            cat(got$treated_units$unit, got$treated_units$start, got$weights$unit)"""
        in_python = f"""import sys; sys.path.insert(0, "{ROOT}/examples/python"); from finland import pandas, synthctl
panel = pandas.read_csv("p.csv", dtype={{"u": str}}, keep_default_na=False)
got = synthctl(panel.set_index(["u", "t"]), unit="u", time="t", outcome="y", treated=panel.u.unique()[:2], treatment_start=[panel.t.max() - 2, 7])
print(*got["treated_units"].unit, *got["treated_units"].start, *got["weights"].unit)"""
        for command in [["Rscript", self.write("call.R", in_r)], [sys.executable, "-B", "-c", in_python]]:
            printed = self.call(*command, env={**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}).stdout
            self.assertEqual(printed.split(), ["01001", "100000", "9", "7", "007", "-x", "NA"])

    def test_the_stata_example_would_find_what_it_reads(self):
        """Stata is not here, so this runs the example's spec and command, and applies its names and its pattern."""
        script = (ROOT / "examples/stata/finland.do").read_text(encoding="utf-8")
        self.write("panel.csv", PENN.read_text(encoding="utf-8"))
        direct = self.result(self.write("study.json", "".join(re.findall(r"file write spec `\"(.*)\"' _n", script))))
        command = re.search(r"shell synthctl (.*)", script)[1].replace("`name'", "study")
        self.call("sh", "-c", f"'{PROGRAM}' {command}")
        for path in re.findall(r'"(results/.*?)"', script):
            self.assertTrue((self.dir / path.replace("`name'", "study")).exists(), path)
        (row,) = csv.DictReader((self.dir / "results/comparison.csv").read_text().splitlines())
        names = re.search(r"foreach number in (.*) \{", script)[1].split()
        self.assertEqual(
            [float(row[name]) for name in names if name in row],
            [direct["average_effect"], direct["placebo"]["p_value"], *direct["interval"]["average_effect"]],
        )
        pattern = re.search(r'ustrregexm\(message, "(.*)"\)', script)[1]
        codes = re.findall(pattern, (self.dir / "synthctl.log").read_text(encoding="utf-8"), re.MULTILINE)
        self.assertEqual(codes, [warning["code"] for warning in direct["warnings"]])

    def test_every_design_gives_a_report_and_a_batch(self):
        refused = {"early-adopters", "treated-inner-holes", "two-cells"}  # each lacks a key; see test_designs.py
        specs = sorted(spec for spec in ROOT.glob("tests/cases/designs/*/spec.json") if spec.parent.name not in refused)
        self.synthctl(
            "batch", *specs, "--grid", "method=pooled,sdid", "--with", "placebo,standard_error", "--out", "out"
        )
        self.assertEqual(len(list(self.dir.glob("out/*/report.html"))), 2 * len(specs))
        self.assertEqual(len(list(self.dir.glob("out/*/figures/frontier.svg"))), len(specs))


main()
