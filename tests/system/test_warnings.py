"""Warnings that no test of a feature meets by the way, and a check that every code is tested somewhere."""

import random
import re
import zipfile

from harness import FINLAND, PENN, ROOT, Case, load, main

YEARS = range(2000, 2016)
SPEC = {"data": "d.csv", "unit": "unit", "time": "time", "outcome": "y", "treated": "u0", "treatment_start": 2012}


def panel(units=8, seed=1, years=YEARS):
    """Rows of noise around a level for each unit, with u0 in the middle."""
    rng = random.Random(seed)
    return [
        {
            "unit": f"u{k}",
            "time": year,
            "y": round(50 + (k + units // 2) % units + rng.gauss(0, 1), 3),
            **{name: round(rng.uniform(1, 9), 3) for name in "abcd"},
        }
        for k in range(units)
        for year in years
    ]


def with_cell(rows, unit, time, **cells):
    return [{**row, **cells} if (row["unit"], row["time"]) == (unit, time) else row for row in rows]


def with_effects(rows, effects):
    """Adds {year: effect} to the treated unit's outcome."""
    return [{**row, "y": row["y"] + effects.get(row["time"], 0)} if row["unit"] == "u0" else row for row in rows]


def write_workbook(path, rows, hidden):
    """The least that makes an .xlsx file. `hidden` has the numbers of the hidden rows."""

    def cell(value):
        return f'<c t="inlineStr"><is><t>{value}</t></is></c>' if isinstance(value, str) else f"<c><v>{value}</v></c>"

    lines = [
        f'<row r="{number}" hidden="{int(number in hidden)}">{"".join(map(cell, values))}</row>'
        for number, values in enumerate([rows[0].keys(), *(row.values() for row in rows)], start=1)
    ]
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def link(kind, target):
        return f'<Relationships><Relationship Id="r1" Type="{office}/{kind}" Target="{target}"/></Relationships>'

    with zipfile.ZipFile(path, "w") as book:
        book.writestr("_rels/.rels", link("officeDocument", "xl/workbook.xml"))
        book.writestr("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml"))
        book.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns:r="{office}"><sheets><sheet name="Data" sheetId="1" r:id="r1"/></sheets></workbook>',
        )
        book.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{''.join(lines)}</sheetData></worksheet>")


class WarningCase(Case):
    def study(self, rows, **keys):
        self.write("d.csv", "\n".join(",".join(map(str, cells)) for cells in [rows[0], *map(dict.values, rows)]))
        return self.result(self.write("spec.json", {**SPEC, **keys}))

    def assert_warns(self, result, code, *words):
        messages = [warning["message"] for warning in result["warnings"] if warning["code"] == code]
        self.assertTrue(messages, f"no {code} among {result['warnings']}")
        for word in words:
            self.assertIn(word, "\n".join(messages))

    def assert_silent(self, result, code):
        self.assertNotIn(code, [warning["code"] for warning in result["warnings"]])


class ReadingWarnings(WarningCase):
    def test_hidden_rows(self):
        write_workbook(self.dir / "hidden.xlsx", panel(), hidden={20, 21, 22})
        write_workbook(self.dir / "shown.xlsx", panel(), hidden=set())
        hidden, shown = self.study(panel(), data="hidden.xlsx"), self.study(panel(), data="shown.xlsx")
        self.assert_warns(hidden, "hidden_rows", "3 rows")
        self.assert_silent(shown, "hidden_rows")
        self.assertEqual(hidden["path"], shown["path"])

    def test_other_indicator(self):
        wide = {}
        for row in panel():
            first = {"unit": row["unit"], "Indicator Name": "Population density", "Indicator Code": "EN.POP.DNST"}
            wide.setdefault(row["unit"], first)[row["time"]] = row["y"]
        rows = list(wide.values())
        self.assert_warns(self.study(rows, outcome="gdp"), "other_indicator", "Population density", '"gdp"')
        self.assert_silent(self.study(rows, outcome="density"), "other_indicator")

    def test_marked_periods(self):
        def marked(mark):
            return self.study([{**row, "time": f"2015 ({mark})"} if row["time"] == 2015 else row for row in panel()])

        self.assert_warns(marked("partial"), "marked_periods", "2015 (partial)")
        self.assert_silent(marked("provisional"), "marked_periods")

    def test_mixed_measures(self):
        rows = [
            {"unit": row["unit"], "time": row["time"], "variable": "y", "currency": "EUR", "value": row["y"]}
            for row in panel()
        ]
        mixed = with_cell(rows, "u3", 2004, currency="USD")
        self.assert_warns(self.study(mixed), "mixed_measures", '"currency"', "EUR", "USD")
        self.assert_silent(self.study(rows), "mixed_measures")

    def test_total_among_rows(self):
        parts = {"shop": 1, "web": 2, "Total": 3}
        rows = [{**row, "channel": name, "y": row["y"] * share} for row in panel() for name, share in parts.items()]
        self.assert_warns(self.study(rows, combine_rows="sum"), "total_among_rows", '"channel"', '"Total"')
        without = self.study(rows, combine_rows="sum", where={"channel": {"not": "Total"}})
        self.assert_silent(without, "total_among_rows")

    def test_partly_missing(self):
        rows = [{**row, "time": f"{row['time']}Q{quarter}"} for row in panel() for quarter in (1, 2, 3, 4)]
        keys = {"frequency": "year", "combine_rows": "sum"}
        self.assert_warns(self.study(with_cell(rows, "u3", "2004Q2", y=""), **keys), "partly_missing", "u3", "2004")
        without_quarter = [row for row in rows if row["time"] != "2006Q3"]
        self.assert_warns(self.study(without_quarter, **keys), "partly_missing", "within 2006")
        self.assert_silent(self.study(rows, **keys), "partly_missing")

    def test_withheld_cells(self):
        withheld, missing = (
            self.study(with_cell(panel(), "u3", 2004, a=text), predictors=["a"]) for text in ("(D)", "")
        )
        self.assert_warns(withheld, "withheld_cells", '"a"', "u3", "2004")
        self.assert_silent(missing, "withheld_cells")
        self.assertEqual(withheld["balance"], missing["balance"])

    def test_flagged_values(self):
        """Among Eurostat's flags, b is a break in the series and p is provisional."""
        self.assert_warns(self.study(with_cell(panel(), "u3", 2004, y="57.1 b")), "flagged_values", "u3", "2004")
        self.assert_silent(self.study(with_cell(panel(), "u3", 2004, y="57.1 p")), "flagged_values")

    def test_text_predictor(self):
        def with_texts(*texts):
            return self.study([{**row, "a": texts[int(row["unit"][1]) % 2]} for row in panel()], predictors=["a", "b"])

        self.assert_warns(with_texts("10 to 19", "20 to 49"), "text_predictor", '"a"', "a=10 to 19")
        self.assert_silent(with_texts("small", "large"), "text_predictor")

    def test_two_digit_years(self):
        def januaries(digits):
            rows = [{**row, "time": f"Jan-{str(row['time'])[-digits:]}"} for row in panel()]
            return self.study(rows, treatment_start="2012-01")

        self.assert_warns(januaries(2), "two_digit_years", "from 2000-01 to 2015-01")
        self.assert_silent(januaries(4), "two_digit_years")

    def test_unused_key(self):
        self.assert_warns(self.study(panel(), method="did", neighbours=2), "unused_key", "did", '"neighbours"')
        self.assert_warns(self.study(panel(), read={"sheet": "Data"}), "unused_key", "read.sheet")
        self.assert_silent(self.study(panel(), method="matching", neighbours=2), "unused_key")


class FitWarnings(WarningCase):
    def test_search_limit(self):
        """Of the units in Finland's study, the United Kingdom is the one whose proof takes more than one node."""
        spec = {**load(FINLAND), "data": str(PENN), "treated": "United Kingdom"}
        spec["donors"] = ["Finland" if unit == "United Kingdom" else unit for unit in spec["donors"]]
        cut_short = self.result(self.write("spec.json", {**spec, "search": {"node_limit": 1}}))
        self.assertEqual(cut_short["search"]["status"], "limit")
        self.assert_warns(cut_short, "search_limit", "after 1 node", "search.node_limit")
        self.assert_silent(self.result(self.write("spec.json", spec)), "search_limit")

    def test_search_heuristic(self):
        keys = {"predictors": list("abcd")}
        numerical = self.study(panel(), search={"strategy": "heuristic"}, **keys)
        self.assertEqual(numerical["search"]["status"], "heuristic")
        self.assert_warns(numerical, "search_heuristic", "without a proof")
        self.assert_silent(self.study(panel(), **keys), "search_heuristic")

    def test_ties_unsettled(self):
        """Every donor has the same outcome, so all weights fit alike and the first node proves the fit."""
        rows = [row if row["unit"] == "u0" else {**row, "y": 50 + row["time"] % 3} for row in panel(units=12)]
        rows = [{**row, "a": row["a"] + 3} if row["unit"] == "u0" else row for row in rows]
        cut_short = self.study(rows, predictors=list("abcd"), search={"node_limit": 1})
        self.assertEqual(cut_short["search"]["status"], "optimal")
        self.assert_warns(cut_short, "ties_unsettled", "proved optimal", "cut short")
        self.assert_silent(self.study(rows, predictors=list("abcd")), "ties_unsettled")

    def test_inside_hull(self):
        def with_treated_at(value):
            return self.study(
                [{**row, "a": value} if row["unit"] == "u0" else row for row in panel()], predictors=["a"]
            )

        self.assert_warns(with_treated_at(5), "inside_hull", "predictor")
        self.assert_silent(with_treated_at(20), "inside_hull")

    def test_pool_size_changed(self):
        keys = {"method": "decoupled", "distance": "predictors", "predictors": ["a", "b"]}
        self.assert_warns(self.study(panel(), pool_size=9, **keys), "pool_size_changed", "7 donors, not 9")
        self.assert_silent(self.study(panel(), pool_size=7, **keys), "pool_size_changed")


class InferenceWarnings(WarningCase):
    def test_quartiles_cross(self):
        """The gap's spread shrinks as the one donor rises, and would be gone where it stands after the start."""

        def study(spread):
            rows = []
            for t in range(44):
                level = 50 + t + (30 if t >= 40 else 0)
                rows += [{"unit": "u0", "time": t, "y": level + (-1) ** t * spread(t)}]
                rows += [{"unit": "u1", "time": t, "y": level}]
            return self.study(rows, treatment_start=40, analyses={"prediction_intervals": {"draws": 20}})

        self.assert_warns(study(lambda t: (45 - t) / 10), "quartiles_cross", "40 to 43", "too narrow")
        self.assert_silent(study(lambda t: 1 + t / 10), "quartiles_cross")

    def test_few_windows(self):
        """Of 12 periods before the start, a window takes 2 and leaves at least 2 to fit, which allows 9 windows."""
        many, enough = (self.study(panel(), analyses={"power": {"length": 2, "windows": n}}) for n in (20, 9))
        self.assert_warns(many, "few_windows", "only 9 of 20 windows")
        self.assert_silent(enough, "few_windows")

    def test_short_windows(self):
        long, short = (self.study(panel(), analyses={"power": {"length": n, "windows": 3}}) for n in (7, 2))
        self.assert_warns(long, "short_windows", "4 periods or fewer", "the study has 12")
        self.assert_silent(short, "short_windows")

    def test_level_not_attainable(self):
        """With 8 units, the highest level is 7/8."""
        options = ({"level": level} for level in (0.95, 0.8))
        high, low = (self.study(panel(), analyses={"placebo": own, "interval": own}) for own in options)
        self.assert_warns(high, "level_not_attainable", "95%", "87.5%")
        self.assert_silent(low, "level_not_attainable")

    def test_confidence_set_empty(self):
        analyses = {"placebo": {"include_treated": False}}
        swinging = self.study(with_effects(panel(), {2012: 40, 2013: -40, 2014: 40, 2015: -40}), analyses=analyses)
        self.assertEqual(swinging["placebo"]["confidence_set"]["intervals"], [])
        self.assert_warns(swinging, "confidence_set_empty", "every constant effect")
        steady = self.study(with_effects(panel(), dict.fromkeys(range(2012, 2016), 40)), analyses=analyses)
        self.assert_silent(steady, "confidence_set_empty")

    def test_confidence_set_unbounded(self):
        """Two donors are twins, so each fits the other perfectly before the start."""
        first = {row["time"]: row["y"] for row in panel() if row["unit"] == "u1"}
        rows = [
            {**row, "y": first[row["time"]]} if row["unit"] == "u2" and row["time"] < 2012 else row for row in panel()
        ]
        analyses = {"placebo": {"include_treated": False}}
        twins = self.study(rows, analyses=analyses)
        self.assertEqual(twins["placebo"]["confidence_set"]["intervals"], [[None, None]])
        self.assert_warns(twins, "confidence_set_unbounded", "fit perfectly")
        self.assert_silent(self.study(panel(), analyses=analyses), "confidence_set_unbounded")

    def test_interval_unbounded(self):
        """With a tiny penalty and more donors than periods, the augmented weights fit any effect."""
        rows = panel(units=24)
        absorbing = self.study(rows, method="augmented", analyses=["conformal"], **{"lambda": 1e-6})
        self.assertIn(None, [period["upper"] for period in absorbing["conformal"]["periods"]])
        self.assert_warns(absorbing, "interval_unbounded", "null ends")
        self.assert_silent(self.study(rows, analyses=["conformal"]), "interval_unbounded")


class EveryCode(Case):
    def test_every_code_is_named_in_a_test(self):
        """A code counts at the end of a string or a pattern, or as an enumerator, and not as a mere word."""
        header = (ROOT / "src/base/warning_codes.hpp").read_text(encoding="utf-8")
        codes = re.findall(r"^ +CODE\((\w+)\)", header, re.MULTILINE)
        self.assertGreater(len(codes), 70)
        files = [*ROOT.glob("tests/*/*_test.cpp"), *ROOT.glob("tests/system/test_*.py")]
        tests = "\n".join(file.read_text(encoding="utf-8") for file in files)
        named = set(re.findall(r"""(?<=WarningCode::)\w+|(?<=["'*])\w+(?=["'])""", tests))
        self.assertEqual([code for code in codes if code not in named], [], "give each of these a test")


if __name__ == "__main__":
    main()
