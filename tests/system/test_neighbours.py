"""Each spec of a batch must equal a run of its own, whatever the other specs read."""

import csv
import io
import itertools
import json
import random
import subprocess

import openpyxl
from harness import CASES, PROGRAM, Case, main, tree

SPEC = {"unit": "unit", "time": "year", "outcome": "y", "treated": "u0", "treatment_start": 2008}
OPTIONAL = ["a", "b", "c", "d"]


def simulated_rows():
    draw = random.Random(1)
    return [
        {"unit": f"u{unit}", "year": year, **{name: round(draw.uniform(1, 9), 3) for name in ["y", *OPTIONAL]}}
        for unit in range(6)
        for year in range(2000, 2012)
    ]


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def stacked(rows):
    """One row for each unit, year and variable that has a value."""
    return [
        {"unit": row["unit"], "year": row["year"], "variable": name, "value": row[name]}
        for row in rows
        for name in ["y", *OPTIONAL]
        if name in row
    ]


class Neighbours(Case):
    def expect_runs_of_their_own(self, paths):
        """Compares every file and error of a batch with those of single runs. Returns the number of failed specs."""
        words = [PROGRAM, "batch", *paths, "--out", "out", "--no-figures", "--json"]
        batch = subprocess.run(words, cwd=self.dir, capture_output=True, text=True, check=False)
        rows = json.loads(batch.stdout)["specs"]
        for path, row in zip(paths, rows, strict=True):
            alone = self.synthctl("run", path, "--out", "alone", "--no-figures", status=2 if row["error"] else 0)
            if row["error"]:
                self.assertEqual(alone.stderr, f"synthctl: error: {row['error']}\n")
                continue
            own, shared = tree(self.dir / "alone"), tree(self.dir / "out" / row["spec"])
            for name in own.keys() | shared.keys():
                self.assertTrue(name.startswith(".") or own.get(name) == shared.get(name), f"{path}: {name}")
        return sum(row["error"] is not None for row in rows)

    def write_specs(self, variants):
        return [self.write(f"s{k}.json", {"data": "d.csv", **SPEC, **keys}) for k, keys in enumerate(variants)]

    def test_a_neighbour_with_another_variable(self):
        specs = [CASES / "pipeline/batch-differs-from-run" / name for name in ["a.json", "b.json"]]
        self.assertEqual(self.expect_runs_of_their_own(specs), 0)
        whole = self.synthctl("batch", *specs, "--out", "whole", "--json").stdout
        self.assertAlmostEqual(json.loads(whole)["specs"][0]["average_effect"], -11.681, places=3)
        for shard in ["1/2", "2/2"]:
            self.synthctl("batch", *specs, "--out", "sharded", "--shard", shard)
        self.assertEqual(self.synthctl("merge", "sharded", "--json").stdout, whole)
        self.assertIn("skipped 1", self.synthctl("batch", specs[0], "--out", "whole", "--resume").stderr)

    def test_every_subset_of_predictors_on_files_with_a_quirk_in_one_column(self):
        rows = simulated_rows()
        files = {
            "clean": (rows, 0),
            "stacked": (stacked(rows), 0),
            "a period of its own": (stacked([*rows, {"unit": "u1", "year": 1990, "c": 1}]), 0),
            "a unit of its own": (stacked([*rows, {"unit": "u9", "year": 2001, "c": 1}]), 8),
            "a number on a row without a unit": ([*rows, {"c": 1}], 8),
            "text in one cell": ([{**rows[0], "c": "oops"}, *rows[1:]], 8),
            "categories": ([{**row, "b": "north" if row["unit"] < "u3" else "south"} for row in rows], 0),
            "percentages": ([{**row, "c": f"{row['c']}%"} for row in rows], 0),
            "an absent column": ([{key: row[key] for key in row if key != "c"} for row in rows], 8),
        }
        subsets = [list(subset) for size in range(5) for subset in itertools.combinations(OPTIONAL, size)]
        specs = self.write_specs({"predictors": [*reversed(subset), "y"]} for subset in subsets)
        for quirk, (content, failures) in files.items():
            with self.subTest(quirk):
                self.write("d.csv", as_csv(content))
                self.assertEqual(self.expect_runs_of_their_own(specs), failures)

    def test_the_treated_unit_decides_the_layout_and_the_sheet(self):
        draw = random.Random(2)
        book = openpyxl.Workbook()
        for sheet, units in [(book.active, ["u0", "u1", "u2", "u3"]), (book.create_sheet(), ["u1", "u4", "u5", "u6"])]:
            sheet.append(["year", *units])
            for year in range(2000, 2012):
                sheet.append([year, *(draw.uniform(1, 9) for _ in units)])
        book.save(self.dir / "d.xlsx")
        specs = self.write_specs({"data": "d.xlsx", "treated": unit} for unit in ["u0", "absent", "u1", "u4", "u2"])
        self.assertEqual(self.expect_runs_of_their_own(specs), 1)

    def test_an_error_names_the_file_as_the_spec_does(self):
        self.write("d.csv", as_csv([*simulated_rows(), {"y": 1}]))
        (self.dir / "link.csv").symlink_to("d.csv")
        self.assertEqual(self.expect_runs_of_their_own(self.write_specs([{}, {"data": "link.csv"}])), 2)


main()
