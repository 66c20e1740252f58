"""The key `figures`. test_browser.py measures the texts of the figures."""

import json
import re
import xml.etree.ElementTree as xml

import jsonschema
from harness import FINLAND, Case, load, main, tree

SVG = "{http://www.w3.org/2000/svg}"


def texts(root):
    return [text.text for text in root.iter(SVG + "text")]


def points(path):
    return [(float(x), float(y)) for x, y in re.findall(r"[ML](\S+) ([-\d.]+)", path.get("d"))]


class Figures(Case):
    def draw(self, figures, *words, spec=FINLAND):
        """Runs a spec, and returns the messages of its warnings about figures."""
        self.synthctl("run", spec, "--set", "figures=" + json.dumps(figures), *words, "--charts", "--out", "out")
        warnings = load(self.dir / "out/result.json")["warnings"]
        return [warning["message"] for warning in warnings if warning["code"] == "figure_setting"]

    def svg(self, name):
        return xml.parse(self.dir / f"out/figures/{name}.svg").getroot()

    def chart(self, name):
        return load(self.dir / "out/charts.json")["charts"][name]

    def small_study(self, series):
        rows = [f"{unit},{t},{y}" for unit, values in series.items() for t, y in enumerate(values)]
        self.write("panel.csv", "\n".join(["unit,t,y", *rows]))
        keys = {"unit": "unit", "time": "t", "outcome": "y", "treated": "a", "treatment_start": 4}
        return self.write("spec.json", {"data": "panel.csv", **keys})

    def test_a_figures_own_settings_override_those_for_all(self):
        figures = {"width": 3.3, "legend": False, "gap": {"width": 5, "height": 2.5, "font_size": 9}}
        self.assertEqual(self.draw(figures), [])
        self.assertEqual(self.svg("paths").get("width"), "3.3in")
        self.assertNotIn("Synthetic Finland", texts(self.svg("paths")))
        self.assertEqual(self.chart("paths")["legend"], [])
        gap = self.svg("gap")
        self.assertEqual([gap.get(name) for name in ("width", "height", "viewBox")], ["5in", "2.5in", "0 0 360 180"])
        self.assertEqual({text.get("font-size") for text in gap.iter(SVG + "text")}, {"9"})
        self.assertEqual([self.chart("gap")[name] for name in ("width", "height", "font_size")], [5, 2.5, 9])
        result = load(self.dir / "out/result.json")
        self.assertEqual(result["spec"].pop("figures"), figures)
        self.assertEqual(result, self.result(FINLAND))

    def test_the_schema_and_the_parser_agree(self):
        validator = jsonschema.Draft202012Validator(json.loads(self.synthctl("schema").stdout))
        for figures, error in [
            ({"paths_2": {"y_range": [0, None]}, "comparison": {"width": 4}, "gap": None}, None),
            ({"path": {}}, 'unknown key "figures.path". Did you mean "paths"?'),
            ({"paths_1": {}}, 'Did you mean "paths"?'),
            ({"gap": {"grayscale": True}}, 'Did you mean "greyscale"?'),
            ({"gap": False}, '"figures.gap" must be an object'),
            ({"width": 85}, "at most 40 inches, not 85"),
            ({"gap": {"font_size": 0}}, '"figures.gap.font_size" must be at least 5 and at most 72 points'),
            ({"y_range": [1]}, "two numbers"),
            ({"y_range": [0, "1"]}, '"figures.y_range.1" must be a number'),
        ]:
            done = self.synthctl("check", FINLAND, "--set", "figures=" + json.dumps(figures), status=2 if error else 0)
            self.assertIn(error or "", done.stderr)
            self.assertEqual(validator.is_valid({"figures": figures}), error is None, figures)
        for ends, error in [("[2,1]", "smaller number first"), ("[1,1.000000000001]", "far enough apart")]:
            self.assertIn(error, self.synthctl("check", FINLAND, "--set", "figures.y_range=" + ends, status=2).stderr)

    def test_a_setting_that_cannot_apply_is_said(self):
        for figures, said in [
            ({"paths_2": {"width": 3}, "power": {}}, "paths_2 and power, which this run does not draw"),
            ({"weights": {"y_range": [0, 1]}}, '"figures.weights.y_range" is not used'),
            ({"gap": {"donor_average": True}}, '"figures.gap.donor_average" is not used'),
            ({"weights": {"legend": True}}, '"figures.weights.legend" is not used'),
            ({"y_range": [20000, 30000]}, "is not used for gap and gap_percent, because no value lies within it"),
            ({"paths": {"width": 2, "font_size": 20}}, "drawn larger: paths"),
        ]:
            self.assertIn(said, " ".join(self.draw(figures)))
        self.assertIn("cut short", self.draw({"width": 3.3}, "--set", "labels.outcome=" + "long " * 60)[0])
        done = self.synthctl("run", FINLAND, "--set", "figures.comparison.width=4", "--out", "out")
        self.assertIn("only `synthctl batch` draws that figure", done.stderr)

    def test_the_size_that_a_warning_names_is_enough(self):
        (message,) = self.draw({"balance": {"width": 1, "height": 0.5}})
        width, height, size = map(float, re.search(r"\((\S+) by (\S+) inches at (\S+) points", message).groups())
        self.assertEqual(size, 7)
        self.assertEqual(self.draw({"balance": {"width": width, "height": height}}), [])
        self.assertEqual(self.svg("balance").get("height"), f"{height:g}in")

    def test_a_line_ends_where_it_crosses_the_frame_and_an_arrowhead_says_so(self):
        spec = self.small_study({"a": [1, 2, 1, 2, 10, 2], "b": [0, 1, 0, 1, 0, 1], "c": [2, 3, 2, 3, 2, 3]})
        self.assertEqual(self.draw({"paths": {"y_range": [0, 4]}}, spec=spec), [])
        chart = self.chart("paths")
        self.assertEqual((chart["y_axis"]["low"], chart["y_axis"]["high"]), (0, 4))
        # From 2 at t = 3 to 10 at t = 4 the line passes 4 after a quarter of the way, and likewise on its way back.
        self.assertEqual((chart["layers"][-1]["marker"], chart["layers"][-1]["x"]), ("up", [3.25, 4.75]))
        paths = list(self.svg("paths").iter(SVG + "path"))
        actual = next(path for path in paths if path.get("stroke") == "#111111" and len(points(path)) > 2)
        self.assertEqual(actual.get("d").count("M"), 2)
        (x0, at_1), (x1, at_2), _, _, leaves, returns, _ = points(actual)
        for (x, y), time in [(leaves, 3.25), (returns, 4.75)]:
            self.assertAlmostEqual((x - x0) / (x1 - x0), time, delta=0.01)
            self.assertAlmostEqual(1 + (y - at_1) / (at_2 - at_1), 4, delta=0.01)
            self.assertIn((x, y), [points(path)[0] for path in paths if path.get("fill") == "#111111"])
        self.assertIn("Goes on beyond the axis", texts(self.svg("paths")))
        self.draw({"paths": {"y_range": [-20, None]}}, spec=spec)
        self.assertEqual(self.chart("paths")["y_axis"]["low"], -20)
        self.assertNotIn("Goes on beyond the axis", texts(self.svg("paths")))

    def test_the_donors_average_is_left_out_if_asked_or_if_it_would_flatten_the_paths(self):
        self.draw({})
        self.assertIn("Donor average", texts(self.svg("paths")))
        self.draw({"donor_average": False})
        for name in ("paths", "balance"):
            self.assertNotIn("Donor average", texts(self.svg(name)))
            self.assertNotIn("average", self.chart(name)["caption"])
        spec = self.small_study({"a": [1, 2, 1, 2, 4, 2], "b": [0, 1, 0, 1, 0, 1], "c": [90, 93, 92, 93, 92, 93]})
        self.draw({}, spec=spec)
        self.assertLess(self.chart("paths")["y_axis"]["high"], 5)
        self.assertRegex(self.chart("paths")["caption"], r"donors \(45\S* to 47\S*\) is left out")
        self.draw({"donor_average": True}, spec=spec)
        self.assertGreater(self.chart("paths")["y_axis"]["high"], 47)

    def test_greyscale_leaves_no_colour_and_lines_differ_without_it(self):
        analyses = "placebo,leave_one_out,conformal,near_optimal,ambiguity"
        self.draw({"greyscale": True}, "--with", analyses)
        for file in [*self.dir.glob("out/figures/*.svg"), self.dir / "out/charts.json"]:
            colours = set(re.findall(r"#(\w\w)(\w\w)(\w\w)\b", file.read_text(encoding="utf-8")))
            self.assertEqual({len(set(parts)) for parts in colours}, {1}, file)
        for name, chart in load(self.dir / "out/charts.json")["charts"].items():
            # Solid lines may differ by being thick or thin.
            strokes = [entry["stroke"] for entry in chart["legend"] if entry["stroke"]]
            looks = [tuple(stroke["dashes"]) or stroke["width"] > 2 for stroke in strokes]
            self.assertEqual(len(set(looks)), len(looks), name)

    def test_a_batchs_comparison_follows_the_key_also_from_shards_and_stamps(self):
        figures = {"width": 3.3, "y_range": [-9000, 40000], "comparison": {"height": 2}}
        batch = ["batch", FINLAND, "--set", "figures=" + json.dumps(figures), "--grid", "method=did,outcome-only"]
        self.assertNotIn("figure_setting", self.synthctl(*batch, "--out", "out").stderr)
        self.assertEqual([self.svg("comparison").get(side) for side in ("width", "height")], ["3.3in", "2in"])
        whole = tree(self.dir / "out/figures")
        self.synthctl(*batch, "--out", "out", "--resume")
        self.assertEqual(tree(self.dir / "out/figures"), whole)
        for shard in ("1/2", "2/2"):
            self.synthctl(*batch, "--out", "shards", "--shard", shard)
        self.synthctl("merge", "shards")
        self.assertEqual(tree(self.dir / "shards/figures"), whole)
        done = self.synthctl("batch", FINLAND, "--grid", "figures.width=4,5", "--out", "other")
        self.assertIn('The specs differ in "figures"', done.stderr)


main()
