import base64
import csv
import json
import os
import random
import re
import shutil
import xml.etree.ElementTree as xml

from figure_gallery import draw_gallery
from harness import FINLAND, ROOT, Case, load, main

ANALYSES = "placebo,placebo_in_time,leave_one_out,sparse"
HOSTILE = [
    '<script>alert("x")</script>',
    "=cmd|' /C calc'!A0",
    "A & B </svg><img src=x>",
    "\\input{x}_50%",
    "@SUM(1)",
    "東京都" * 9,
]

# Every visible text of every figure must lie inside it and clear of all others.
FIND_COLLISIONS = """
const faults = [];
for (const svg of document.querySelectorAll('svg')) {
  const frame = svg.getBoundingClientRect();
  if (frame.width == 0) continue;  // a drawing for another width of screen
  const texts = [...svg.querySelectorAll('text')].filter(t => !t.closest('.name')).map(t => [t.textContent, t.getBoundingClientRect()]);
  texts.forEach(([text, a], i) => {
    if (a.left < frame.left - 0.5 || a.right > frame.right + 0.5 || a.top < frame.top - 0.5 || a.bottom > frame.bottom + 0.5) faults.push('clipped: ' + text);
    for (const [other, b] of texts.slice(i + 1)) {
      if (Math.min(a.right, b.right) > Math.max(a.left, b.left) && Math.min(a.bottom, b.bottom) > Math.max(a.top, b.top) + 1) faults.push(text + ' over ' + other);
    }
  });
}
return faults;
"""
# The size on the screen, in points, of the smallest text in any figure that is shown.
LEAST_FONT_SIZE = """
const shown = [...document.querySelectorAll('svg text')].filter(text => text.getBoundingClientRect().width > 0);
const scale = matrix => Math.hypot(matrix.a, matrix.b);
return Math.min(...shown.map(text => 0.75 * text.getAttribute('font-size') * scale(text.getScreenCTM())));
"""


class Browser(Case):
    def setUp(self):
        super().setUp()
        self.needs(shutil.which("chromium") and shutil.which("chromedriver"), "Chromium and its driver")
        from selenium import webdriver
        from selenium.webdriver.chrome.service import Service

        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [
            "headless",
            "disable-gpu",
            "disable-quic",
            "no-first-run",
            "disable-background-networking",
            "disable-component-update",
            "disable-sync",
            "disable-dev-shm-usage",
            "window-size=1000,900",
            f"user-data-dir={self.dir}/profile",
        ]:
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.addCleanup(self.browser.quit)
        self.pointer = lambda: webdriver.ActionChains(self.browser)

    def open_report(self, spec, *words):
        self.synthctl("run", spec, *words, "--out", "out")
        for figure in (self.dir / "out/figures").iterdir():
            xml.parse(figure)
        address = (self.dir / "out/report.html").as_uri()
        self.browser.get(address)
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        requests = {
            event["params"]["request"]["url"]
            for event in events
            if event["method"] == "Network.requestWillBeSent" and event["params"]["documentURL"] == address
        }
        self.assertEqual({url for url in requests if not url.startswith("data:")}, {address})
        self.assertEqual(self.browser.get_log("browser"), [])
        self.assertEqual(self.browser.execute_script(FIND_COLLISIONS), [])

    def panel(self, names, times):
        draw = random.Random(1)
        with open(self.dir / "panel.csv", "w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file)
            rows.writerow(["unit", "time", "y", "<b>x</b>"])
            for name in names:
                level = draw.gauss(0, 1)
                rows.writerows(
                    [name, time, 1e7 * (20 + level + draw.gauss(0, 0.3)), draw.gauss(level, 1)] for time in times
                )
        return {
            "data": "panel.csv",
            "unit": "unit",
            "time": "time",
            "outcome": "y",
            "treated": names[0],
            "treatment_start": times[-2],
            "predictors": ["<b>x</b>"],
        }

    def test_the_report_opens_with_the_finding_and_hovering_names_a_placebo(self):
        self.open_report(FINLAND, "--with", ANALYSES + ",conformal")
        self.assertIn("2219.4 lower", self.browser.find_element("css selector", ".finding").text)
        shown = "return [...document.querySelectorAll('.name')].filter(n => getComputedStyle(n).visibility == 'visible').map(n => n.textContent.trim())"
        self.assertEqual(self.browser.execute_script(shown), [])
        x, y = self.browser.execute_script("""
            const line = [...document.querySelectorAll('#placebo_gaps .named')].find(g => g.querySelector('title').textContent == 'Norway').querySelector('path');
            line.scrollIntoView({block: 'center'});
            const point = line.getPointAtLength(0.95 * line.getTotalLength()).matrixTransform(line.getScreenCTM());
            return [Math.round(point.x), Math.round(point.y)];""")
        self.pointer().move_by_offset(x, y).perform()
        self.assertEqual(self.browser.execute_script(shown), ["Norway"])

    def test_the_answer_comes_first_and_the_page_fits_a_phone_and_few_sheets(self):
        more = ",regression_weights,stability,standard_error,ambiguity,conformal,t_test,near_optimal,power"
        self.open_report(FINLAND, "--with", ANALYSES + more)
        run = self.browser.execute_script
        tops = run(
            "return ['h1', '.finding', '#checks', '#paths', 'nav', 'section'].map(q => document.querySelector(q).offsetTop)"
        )
        self.assertEqual(tops, sorted(tops))
        self.assertLess(tops[3], 800)
        self.assertEqual(run("return [...document.links].filter(a => !document.querySelector(a.hash)).length"), 0)
        self.assertEqual(
            run("return document.querySelectorAll('nav a').length"),
            run("return document.querySelectorAll('section').length"),
        )

        sheets = base64.b64decode(self.browser.print_page())
        self.assertIn(len(re.findall(rb"/Type /Page\b", sheets)), range(2, 9))

        def resize(width):
            metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

        resize(360)
        self.assertLessEqual(run("return document.documentElement.scrollWidth"), 360)
        resize(688)  # the text of an A4 sheet
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        too_wide = "return [...document.querySelectorAll('.scroll, figure')].filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent)"
        self.assertEqual(run(too_wide), [])

    def test_every_kind_of_figure_can_be_read_in_a_column_and_across_a_page(self):
        (pattern,) = json.loads(self.synthctl("schema").stdout)["properties"]["figures"]["anyOf"][0][
            "patternProperties"
        ]
        drawings, widths = [], []
        for k, figures in enumerate([{"width": 3.3}, {"width": 6.5}, {"width": 3.3, "height": 2.5}]):
            files = draw_gallery(self, f"out{k}", figures)
            self.assertEqual({file.stem for file in files}, set(re.findall(r"[a-z][a-z_]+", pattern)))
            drawings += [file.read_text(encoding="utf-8") for file in files]
            widths += [round(96 * figures["width"])] * len(files)
            for charts in (self.dir / f"out{k}").rglob("charts.json"):
                for name, chart in load(charts)["charts"].items():
                    self.assertGreaterEqual(len(chart["x_axis"]["ticks"]), 2, name)
                    self.assertTrue(chart["x_axis"]["label"], name)
                    self.assertTrue(chart["y_axis"]["label"] or chart["kind"] == "rows", name)
                    for items in (chart["legend"], chart["y_axis"]["ticks"] if chart["kind"] == "rows" else []):
                        shown = {"".join(item["lines"]) for item in items}
                        self.assertEqual(len(shown), len({item["label"] for item in items}), name)
        self.browser.get(self.write("all.html", '<meta charset="utf-8">' + "".join(drawings)).as_uri())
        measure = "return [...document.querySelectorAll('svg')].map(s => Math.round(s.getBoundingClientRect().width))"
        self.assertEqual(self.browser.execute_script(measure), widths)
        self.assertEqual(self.browser.execute_script(FIND_COLLISIONS), [])
        self.assertGreater(self.browser.execute_script(LEAST_FONT_SIZE), 6.95)

    def test_the_reports_figures_can_be_read_on_any_screen(self):
        self.open_report(FINLAND, "--with", ANALYSES)
        count = (
            "return [...document.querySelectorAll('figure svg')].filter(s => s.getBoundingClientRect().width).length"
        )
        for width in (340, 375, 520, 1000):
            metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
            self.assertEqual(self.browser.execute_script(count), len(self.browser.find_elements("tag name", "figure")))
            self.assertEqual(self.browser.execute_script(FIND_COLLISIONS), [])
            self.assertGreater(self.browser.execute_script(LEAST_FONT_SIZE), 6.95, width)

    def test_users_text_stays_text(self):
        spec = self.panel(HOSTILE, [f"2020-{month:02}" for month in range(1, 13)])
        self.open_report(
            self.write("spec.json", {**spec, "description": HOSTILE[0], "labels": {"title": HOSTILE[2]}}),
            "--with",
            ANALYSES,
        )
        self.assertEqual(self.browser.find_elements("css selector", "script, img"), [])
        self.assertEqual(self.browser.title, HOSTILE[2])
        self.assertEqual(set(load(self.dir / "out/result.json")["donor_weights"]), set(HOSTILE[1:]))
        for table in (self.dir / "out").glob("*.csv"):
            cells = [cell for row in csv.reader(table.read_text(encoding="utf-8").splitlines()) for cell in row]
            self.assertEqual([cell for cell in cells if cell[:1] in ("=", "@", "+")], [])

    def test_no_label_collides_with_few_or_many_units_or_long_names(self):
        long = (
            "The United Kingdom of Great Britain and Northern Ireland, with Crown Dependencies and Overseas Territories"
        )
        labels = {"outcome": long, "time": long, "treatment": long, "figures": {"gap": {"title": long * 2}}}
        for count, times in [(5, [f"2021-03-{day:02}" for day in range(1, 25)]), (500, list(range(1990, 2020)))]:
            spec = self.panel([f"{k} {long}" for k in range(count)], times)
            self.open_report(
                self.write("spec.json", {**spec, "labels": labels}), "--with", "placebo,placebo_in_time,leave_one_out"
            )
            self.open_report(
                "spec.json", "--set", "method=did", "--set", "treated=" + json.dumps([f"{k} {long}" for k in range(2)])
            )
        self.open_report(ROOT / "configs/spain-decoupled.json")


main()
