"""A batch says how much the effect varies and which choice moves it most, and can write certificates."""

import csv
import json
from statistics import fmean, median

from combinations.opening import opening_of, require_short_opening
from harness import CASES, FINLAND, PENN, Case, load, main, tree

METHODS = ["--grid", "method=outcome-only,did,sdid"]
POOLS = ["--grid", 'donors.exclude={"all": [], "no-japan": ["Japan"]}']


class BatchOpening(Case):
    def batch(self, *words, status=0):
        summary = self.synthctl("batch", *words, "--out", "out", status=status).stdout
        require_short_opening(summary)
        comparison = load(self.dir / "out/comparison.json")
        self.rows, self.spread = comparison["specs"], comparison["spread"]
        self.assertIn(opening_of(summary), (self.dir / "out/report.html").read_text(encoding="utf-8"))
        return opening_of(summary)

    def mean_range(self, held):
        sets = {}
        for row in self.rows:
            if not row["error"]:
                sets.setdefault(row[held], []).append(row["average_effect"])
        return fmean(max(effects) - min(effects) for effects in sets.values() if len(effects) > 1)

    def test_the_choice_that_moves_the_effect_most(self):
        opening = self.batch(FINLAND, *METHODS, *POOLS)
        [spread], effects = self.spread, [row["average_effect"] for row in self.rows]
        self.assertEqual((spread["min"], spread["max"]), (min(effects), max(effects)))
        self.assertAlmostEqual(spread["median"], median(effects))
        ranges = {"method": self.mean_range("grid.donors.exclude"), "donors.exclude": self.mean_range("grid.method")}
        self.assertEqual([choice["key"] for choice in spread["choices"]], sorted(ranges, key=ranges.get, reverse=True))
        for choice in spread["choices"]:
            self.assertAlmostEqual(choice["mean_range"], ranges[choice["key"]])
        self.assertIn(f"The choice of {max(ranges, key=ranges.get)} moves it most", opening)

    def test_a_choice_without_influence_gets_none_from_failed_specs(self):
        words = ["--grid", "method=outcome-only,did,no-such", "--grid", "min_pre_periods=2,3"]
        self.assertIn("2 specs failed", self.batch(FINLAND, *words, status=2))
        last = self.spread[0]["choices"][-1]
        self.assertEqual((last["key"], last["largest_range"], last["sets"]), ("min_pre_periods", 0, 2))
        self.assertIn("No spec has an effect", self.batch(FINLAND, "--grid", "method=no,such", status=2))

    def test_other_units_of_measure_are_kept_apart(self):
        with open(PENN, encoding="utf-8") as source:
            rows = list(csv.DictReader(source))
        for name, factor, without in [("thousands", 0.001, ""), ("fewer", 1, "Zimbabwe"), ("same", 1, "")]:
            with open(self.dir / f"{name}.csv", "w", encoding="utf-8") as target:
                writer = csv.DictWriter(target, rows[0], lineterminator="\n")
                writer.writeheader()
                for row in rows:
                    if row["gdp_per_capita"] and row["country"] != without:
                        writer.writerow({**row, "gdp_per_capita": float(row["gdp_per_capita"]) * factor})
        base = {**load(FINLAND), "data": "same.csv"}
        log = {"variable": "gdp_per_capita", "transform": "log"}
        for keys, sizes in [
            ({"grid": {"outcome": ["gdp_per_capita", "openness", log]}}, [3, 3, 3]),
            ({"grid": {"data": ["thousands.csv", "same.csv", "fewer.csv"]}}, [6, 3]),
            ({"outcome": "y", "grid": {"derive.y": ["gdp_per_capita", "gdp_per_capita / 1000"]}}, [3, 3]),
        ]:
            opening = self.batch(self.write("spec.json", {**base, **keys}), *METHODS)
            self.assertEqual([len(spread["specs"]) for spread in self.spread], sizes, keys)
            self.assertEqual({spread["choices"][0]["key"] for spread in self.spread}, {"method"})
            self.assertIn("more specs have another outcome, other data or other units of measure", opening)

    def test_other_treated_units_are_kept_apart(self):
        spec = ["--set", "donors=null", "--set", 'donors.include=["Japan","Italy","France"]']
        opening = self.batch(FINLAND, *spec, *METHODS, "--grid", "treated=Finland,Sweden,Norway")
        self.assertEqual([spread["treated"] for spread in self.spread], ["Finland", "Sweden", "Norway"])
        for spread in self.spread:
            effects = [row["average_effect"] for row in self.rows if row["treated"] == spread["treated"]]
            self.assertEqual([spread["min"], spread["median"], spread["max"]], sorted(effects))
            self.assertEqual([choice["key"] for choice in spread["choices"]], ["method"])
        self.assertRegex(opening, r"^For Finland, over 3 specs, .*; 6 more specs have other treated units\.")
        self.assertIn("Average effect on ", (self.dir / "out/figures/comparison.svg").read_text(encoding="utf-8"))
        pairs = 'treated=[["Finland","Sweden"],["Finland","Norway"],["Sweden","Finland"]]'
        self.batch(FINLAND, *spec, "--set", "method=did", "--grid", pairs)
        self.assertEqual([spread["specs"] for spread in self.spread], [["finland_1", "finland_3"], ["finland_2"]])

    def test_doubts_are_counted_over_all_treated_units(self):
        spec = CASES / "inference/donor-shock/spec.json"
        other = self.write("other.json", {"extends": str(FINLAND), "method": "did"})
        self.assertRegex(self.batch(spec, other), "erious warnings put [12] of the 2 specs in doubt")

    def test_specs_without_an_interval_are_counted(self):
        opening = self.batch(FINLAND, "--grid", "method=outcome-only,sdid")
        self.assertRegex(
            opening, r"The choice of method moves it by [\d.]+\. Zero lies in . of 1 interval; 1 spec has no interval"
        )
        self.assertIn("No spec has an interval", self.batch(FINLAND, "--grid", "method=outcome-only,standard"))

    def test_intervals_of_a_low_level_are_not_counted(self):
        words = [FINLAND, "--set", "method=outcome-only", "--grid"]
        opening = self.batch(*words, "analyses.interval.level=0.2,0.9")
        holds_zero = self.rows[1]["interval_lower"] <= 0 <= self.rows[1]["interval_upper"]
        self.assertIn(f"Zero lies in {holds_zero:d} of 1 interval; 1 more interval has a level below 90%", opening)
        opening = self.batch(*words, "analyses.interval.level=0.2,0.5")
        self.assertIn("2 intervals have a level below 90% and are not counted", opening)
        self.assertNotIn("Zero lies", opening)

    def test_a_key_is_measured_only_where_it_is_used(self):
        words = ["--grid", "method=matching,outcome-only,did", "--grid", "neighbours=1,10", "--with", "interval"]
        opening = self.batch(FINLAND, *words)
        [spread], effects = self.spread, [row["average_effect"] for row in self.rows]
        [neighbours] = [choice for choice in spread["choices"] if choice["key"] == "neighbours"]
        self.assertEqual(neighbours["sets"], 1)
        self.assertAlmostEqual(neighbours["mean_range"], abs(effects[0] - effects[1]))
        self.assertAlmostEqual(spread["median"], median(set(effects)))
        self.assertEqual((spread["distinct_specs"], len(spread["specs"])), (4, 6))
        self.assertRegex(opening, "^Over 4 distinct specs of 6, .* of 4 intervals")

    def test_specs_that_are_the_same_study_count_once(self):
        for grid in ["description=a,b", 'optional_predictors=["openness"]', "neighbours=1,2"]:
            opening = self.batch(FINLAND, "--set", "method=outcome-only", "--grid", grid)
            self.assertIn("in both specs, which are the same study", opening)
            self.assertEqual((self.spread[0]["distinct_specs"], self.spread[0]["choices"]), (1, []))
        self.batch(FINLAND, "--grid", 'optional_predictors=["openness"]')
        self.assertEqual(self.spread[0]["distinct_specs"], 2)
        self.batch(FINLAND, *METHODS, "--grid", "description=a,b")
        self.assertEqual([(choice["key"], choice["sets"]) for choice in self.spread[0]["choices"]], [("method", 1)])

    def test_the_report_has_a_title_and_several_sections(self):
        self.batch(FINLAND, *METHODS)
        report = (self.dir / "out/report.html").read_text(encoding="utf-8")
        self.assertIn("<h1>Finland: comparison of 3 specs</h1>", report)
        self.assertEqual(report.count('<li><a href="#section-'), 3)

    def test_a_long_label_hides_no_choice_in_the_figure(self):
        label = "a-very-long-label-that-someone-has-chosen-for-this-pool"
        self.batch(FINLAND, "--grid", "donors.exclude=" + json.dumps({label: []}), *METHODS)
        folder = f"finland_{label}"[:59]
        self.assertEqual([row["spec"] for row in self.rows], [folder, f"{folder}-2", f"{folder}-3"])
        figure = (self.dir / "out/figures/comparison.svg").read_text(encoding="utf-8")
        for method in ("outcome-only", "did", "sdid"):
            self.assertRegex(figure, rf"\b{method}<")

    def test_spec_files_are_a_choice_only_beside_a_grid(self):
        other = self.write("other.json", {"extends": str(FINLAND), "treatment_start": 1992})
        self.assertIn("Without a grid", self.batch(FINLAND, other))
        self.batch(FINLAND, other, *METHODS)
        self.assertEqual({each["key"]: each["sets"] for each in self.spread[0]["choices"]}, {"method": 2, None: 3})

    def test_shards_and_a_resumed_batch_open_alike(self):
        spec = CASES / "inference/donor-shock/spec.json"
        words = ["batch", spec, self.write("twin.json", {"extends": str(spec)}), *METHODS]
        whole = self.synthctl(*words, "--out", "whole").stdout
        self.assertIn("erious warnings put", opening_of(whole))
        self.assertEqual(self.synthctl(*words, "--out", "whole", "--resume").stdout, whole)
        for shard in ("1/2", "2/2"):
            self.synthctl(*words, "--out", "parts", "--shard", shard)
        self.assertEqual(self.synthctl("merge", "parts").stdout, whole)
        for name in ("report.html", "comparison.json"):
            self.assertEqual(tree(self.dir / "parts")[name], tree(self.dir / "whole")[name])


class BatchCertificates(Case):
    WORDS = ("batch", FINLAND, "--grid", "method=standard,outcome-only,did", "--out", "out")

    def certified(self):
        return sorted(path.parent.name for path in self.dir.glob("out/*/certificate.json"))

    def test_each_spec_has_the_certificate_of_its_own_run(self):
        done = self.synthctl(*self.WORDS, "--certificate")
        self.assertRegex(done.stderr, "finland_did: .*not_certified")
        for method in ("standard", "outcome-only"):
            folder, choice = self.dir / f"out/finland_{method}", ["--set", f"method={method}"]
            verdict = self.synthctl("verify", folder / "certificate.json", "--spec", FINLAND, *choice).stdout
            self.assertIn("Proved in exact arithmetic", verdict)
            self.synthctl("run", FINLAND, *choice, "--certificate", "--out", "alone")
            self.assertEqual(tree(self.dir / "alone")["certificate.json"], tree(folder)["certificate.json"])

    def test_resuming_adds_the_certificates_that_are_missing(self):
        self.synthctl(*self.WORDS)
        self.assertNotIn("skipped", self.synthctl(*self.WORDS, "--resume", "--certificate").stderr)
        (self.dir / "out/finland_standard/certificate.json").unlink()
        self.assertIn("skipped 2 ", self.synthctl(*self.WORDS, "--resume", "--certificate").stderr)
        self.assertEqual(self.certified(), ["finland_outcome-only", "finland_standard"])

    def test_all_shards_must_certify(self):
        self.synthctl(*self.WORDS, "--shard", "1/2", "--certificate")
        self.synthctl(*self.WORDS, "--shard", "2/2")
        self.assertIn("different batches", self.synthctl("merge", "out", status=2).stderr)
        self.synthctl(*self.WORDS, "--shard", "2/2", "--certificate")
        self.assertEqual(len(json.loads(self.synthctl("merge", "out", "--json").stdout)["specs"]), 3)
        self.assertEqual(self.certified(), ["finland_outcome-only", "finland_standard"])


main()
