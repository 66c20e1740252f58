"""Tables as they are published. Each holds the clean panel in another layout, and must give its result."""

import openpyxl
from harness import main
from tables import CLEAN, COUNTRIES, FILES, GDP, YEARS, TableCase, advised_keys, warnings_of

INIT = ["d.csv", "--outcome", "gdp", "--treated", "Finland", "--start", "1991"]
WIDE = [["country", *YEARS], *([country, *(GDP[country, year] for year in YEARS)] for country in COUNTRIES)]
LONG = [["country", "year", "gdp"], *([country, year, gdp] for (country, year), gdp in GDP.items())]


def body(columns):
    """A row for each country. `columns` has a year and a variable for each cell, and only "gdp" is the clean one."""
    return [
        [country, *(GDP[country, year] if name == "gdp" else 7 + year % 5 + len(country) for year, name in columns)]
        for country in COUNTRIES
    ]


def merged(cells):
    """Each text only at the start of its run, as a merged cell shows in a file."""
    return [cell if k == 0 or cell != cells[k - 1] else "" for k, cell in enumerate(cells)]


BY_YEAR = [(year, name) for year in YEARS for name in ["error", "gdp", "rank"]]
BY_NAME = [(year, name) for name in ["error", "gdp"] for year in reversed(YEARS)]


class Tables(TableCase):
    def assert_reads(self, rows, **keys):
        self.assert_clean(self.run_spec(self.table_spec(rows, **{"unit": "country", **keys})))
        self.assert_clean(self.run_init(*INIT))

    def test_the_cases(self):
        for name in [
            "two-row-header",
            "two-row-header-forced",
            "merged-unit-cells",
            "eurostat-xlsx-time-corner",
            "ons-year-ending",
            "databank-metadata-footer",
            "ine-treated-far-down",
        ]:
            with self.subTest(name):
                self.assert_clean(self.run_spec(self.case_spec(name)))
                self.assert_clean(self.run_init(*self.init_words(name)))
        name = "genesis-stichtag-header"
        self.assert_clean(self.run_spec(self.case_spec(name)), ["encoding_guessed"])
        self.assert_clean(self.run_init(*self.init_words(name)), ["encoding_guessed"])

    def test_headers_of_two_rows(self):
        for columns, upper in [(BY_YEAR, 0), (BY_NAME, 1)]:
            top, bottom = ([column[k] for column in columns] for k in (upper, 1 - upper))
            for headings in [top, merged(top)]:
                for corner in [("country", ""), ("", "country"), ("country", "country")]:
                    with self.subTest(upper=upper, repeated=headings == top, corner=corner):
                        header = [[corner[0], *headings], [corner[1], *bottom]]
                        self.assert_reads([["Table 1. Output"], *header, *body(columns)])

    def test_the_columns_of_pandas_with_two_levels(self):
        header = [["", *(name for _, name in BY_NAME)], ["year", *(year for year, _ in BY_NAME)], ["country"]]
        self.assert_reads([*header, *body(BY_NAME)])

    def test_a_workbook_keeps_the_columns_below_its_last_heading(self):
        book = openpyxl.Workbook()
        book.active.append(["country", *(year or None for year in merged([year for year, _ in BY_YEAR])[:-2])])
        for row in [[None, *(name for _, name in BY_YEAR)], *body(BY_YEAR)]:
            book.active.append(row)
        book.save(self.dir / "d.xlsx")
        self.assert_clean(self.run_init("d.xlsx", *INIT[1:]))

    def test_years_above_quarters_above_variables(self):
        years = [2000 + (year - 1980) // 4 for year, _ in BY_YEAR]
        quarters = [f"Q{(year - 1980) % 4 + 1}" for year, _ in BY_YEAR]
        header = [["country", *merged(years)], ["", *merged(quarters)], ["", *(name for _, name in BY_YEAR)]]
        keys = {"unit": "country", "treatment_start": "2002Q4"}
        self.assert_clean(self.run_spec(self.table_spec([*header, *body(BY_YEAR)], **keys)))
        header = [["country", *merged(years[::3])], ["", *quarters[::3]]]
        self.assert_clean(self.run_spec(self.table_spec([*header, *WIDE[1:]], **keys)))

    def test_variables_above_units(self):
        columns = [(name, country) for name in ["volume", "gdp"] for country in COUNTRIES]
        rows = [[year, *(GDP[country, year] if name == "gdp" else year for name, country in columns)] for year in YEARS]
        header = [["Price", *(name for name, _ in columns)], ["Ticker", *(unit for _, unit in columns)], ["Date"]]
        self.assert_clean(self.run_spec(self.table_spec([*header, *rows], time="Date")))
        self.assert_clean(self.run_spec(self.table_spec([*header, *rows], unit="Ticker", time="Date")))

    def test_a_heading_over_two_columns_of_a_long_table_names_neither(self):
        rows = [["country", "year", "gdp", ""], ["", "", "error", "level"], *([c, t, 5, y] for c, t, y in LONG[1:])]
        spec = self.table_spec(rows, unit="country", time="year")
        self.assertIn('there is no column "gdp"', self.refusal(spec))
        for outcome in ["gdp level", "level"]:
            self.assert_clean(self.run_spec({**spec, "outcome": outcome}))

    def test_headings_in_the_middle_of_their_columns_are_refused(self):
        top = ["country", "", *merged([year for year, _ in BY_YEAR])[:-1]]
        rows = [["", *top[1:]], ["country", *(name for _, name in BY_YEAR)], *body(BY_YEAR)]
        self.assertIn("no heading above it", self.refusal(self.table_spec(rows, unit="country")))

    def test_numbers_with_no_header_beside_each_period_get_a_warning(self):
        columns = [(year, name) for year in YEARS for name in ["gdp", "error"]]
        rows = [["country", *merged([year for year, _ in columns])], *body(columns)]
        self.assert_clean(self.run_spec(self.table_spec(rows, unit="country")), ["column_passed_over"])

    def test_headers_that_join_a_period_and_a_variable(self):
        for form in ["{0} {1}", "{1} {0}", "{0}_{1}", "{1} ({0})", "{1}-{0}", "{0}{1}", "{1}: Dec {0}", "{0}\n{1}"]:
            with self.subTest(form):
                self.assert_reads([["country", *(form.format(*column) for column in BY_YEAR)], *body(BY_YEAR)])
        self.assertIn("error, gdp and rank", self.synthctl("init", "d.csv").stderr)
        wrong = self.table_spec([["country", *(f"{y} {n}" for y, n in BY_YEAR)], *body(BY_YEAR)], unit="country")
        self.assertIn('Did you mean "gdp"', self.refusal({**wrong, "outcome": "gdq"}))

    def test_periods_in_words(self):
        for form in ["Year ending March {}", "YE Jun {}", "Mid-{}", "Jan {0} to Dec {0}", "Oct-Dec {}", "{}JJ00"]:
            with self.subTest(form):
                self.assert_reads([["country", *(form.format(year) for year in YEARS)], *WIDE[1:]])
                self.assert_reads([LONG[0], *([c, form.format(t), y] for c, t, y in LONG[1:])], time="year")

    def test_labels_of_merged_cells(self):
        countries = merged([row[0] for row in LONG[1:]])
        rows = [LONG[0], *([label, *row[1:]] for label, row in zip(countries, LONG[1:]))]
        self.assert_reads(rows, time="year")
        combined = self.table_spec(rows, unit="country", time="year", combine_rows="mean")
        self.assert_clean(self.run_spec(combined))
        self.write("d.csv", (self.dir / "d.csv").read_text() + f",1995,{GDP[COUNTRIES[-1], 1995]}\n")
        self.assert_clean(self.run_spec(combined), ["labels_filled_down"])
        by_year = sorted(LONG[1:], key=lambda row: row[1])
        years = merged([row[1] for row in by_year])
        self.assert_reads(
            [["year", "country", "gdp"], *([t, row[0], row[2]] for t, row in zip(years, by_year))], time="year"
        )

    def test_a_unit_that_is_merely_absent_is_not_filled_in(self):
        rows = [row if row[:2] != ["France", 1985] else ["", *row[1:]] for row in LONG]
        self.assertIn("has values but no unit", self.refusal(self.table_spec(rows, unit="country", time="year")))

    def donors_of(self, spec):
        return set(self.run_spec(spec)["spec"]["donors"])

    def test_a_remark_or_a_code_is_not_filled_down_for_where(self):
        everyone = set(COUNTRIES) - {"Finland"}
        others = [[f"Zone {k}", *range(k, k + len(YEARS))] for k in range(len(COUNTRIES))]
        notes = [["note", *WIDE[0]], ["new", *WIDE[1]], ["closed", *others[0]], *(["", *row] for row in WIDE[2:])]
        self.assertEqual(
            self.donors_of(self.table_spec(notes, unit="country", where={"note": {"not": "closed"}})), everyone
        )
        codes = [["key", *WIDE[0]], *([row[0].upper(), *row] for row in WIDE[1:]), *(["", *row] for row in others)]
        where = {"key": [country.upper() for country in COUNTRIES]}
        self.assertEqual(self.donors_of(self.table_spec(codes, unit="country", where=where)), everyone)

    def test_dropping_a_label_that_may_head_a_block_is_refused_with_both_ways_out(self):
        first, second, third = (row[0] for row in WIDE[-3:])
        labels = {COUNTRIES[0]: "old", first: "new"}
        rows = [["kind", *WIDE[0]], *([labels.get(row[0], ""), *row] for row in WIDE[1:])]
        spec = self.table_spec(rows, unit="country", where={"kind": {"not": "new"}})
        (_, by_row), (_, by_block) = advised_keys(self.refusal(spec))
        everyone = set(COUNTRIES) - {"Finland"}
        self.assertEqual(self.donors_of({**spec, "where": by_row}), everyone - {first})
        self.assertEqual(self.donors_of({**spec, "where": by_block}), everyone - {first, second, third})

    def test_blocks_that_repeat_the_units_can_be_dropped(self):
        men = [[row[0], *range(len(YEARS))] for row in WIDE[1:]]
        labels = merged(["men"] * len(men) + ["women"] * len(men))
        rows = [["sex", *WIDE[0]], *([label, *row] for label, row in zip(labels, [*men, *WIDE[1:]]))]
        for condition in ["women", {"not": "men"}]:
            self.assert_clean(self.run_spec(self.table_spec(rows, unit="country", where={"sex": condition})))

    def test_where_can_drop_rows_without_a_unit(self):
        rows = [WIDE[0], *(each for row in WIDE[1:] for each in (row, ["", *range(len(YEARS))]))]
        for condition in [COUNTRIES, {"not": ""}]:
            self.assert_clean(self.run_spec(self.table_spec(rows, unit="country", where={"country": condition})))

    def test_all_ages_before_a_unit_makes_no_row_of_totals(self):
        for table, keys in [(WIDE, {}), (LONG, {"time": "year"})]:
            rows = [["age", *table[0], "note"]]
            rows += [["All ages", *row, *([] if row[0] == COUNTRIES[-1] else ["final"])] for row in table[1:]]
            spec = self.table_spec([*rows, ["Total", 1234.5]], unit="country", **keys)
            self.assert_clean(self.run_spec(spec), ["short_rows"])
            self.assertIn(COUNTRIES[-1], self.donors_of(spec))
        rows = [
            ["age", *WIDE[0]],
            *(["All ages", *row] for row in WIDE[1:]),
            ["All ages", "Korea", "Rep.", *WIDE[1][1:]],
        ]
        self.assertIn("fields, but the header has", self.refusal(self.table_spec(rows, unit="country")))

    def test_rows_of_totals(self):
        total = round(sum(GDP.values()), 1)
        for row in [["Total", total], ["", "", total, "Grand total"], ["", "Total", total], ["", "", total]]:
            with self.subTest(row):
                self.assert_reads([*LONG, row], time="year")
                self.assert_reads([LONG[0], row, *LONG[1:]], time="year")
        other = self.table_spec([*LONG, ["", "", total + 100]], unit="country", time="year")
        self.assertIn("has values but no unit", self.refusal(other))

    def test_footers_and_columns_of_flags(self):
        blank = [""] * len(YEARS)
        footer = [["Special value", *blank], [":", "not available", *blank[1:]], ["b", "break in series", *blank[1:]]]
        self.assert_reads([*WIDE, ["", *blank], *footer, ["Source: a bank"] * len(WIDE[0])])
        flagged = [[row[0], *(cell for value in row[1:] for cell in (value, "p"))] for row in WIDE[1:]]
        header = [["TIME", *(year for year in YEARS for _ in "ab")], ["GEO (Labels)", *blank, *blank]]
        self.assert_reads([*header, *flagged], unit="GEO (Labels)")

    def test_a_header_that_is_repeated_is_no_unit(self):
        self.assert_reads([*WIDE[:4], WIDE[0], *WIDE[4:]])
        self.assertNotIn("country", str(self.result("s.json")["spec"]["donors"]))

    def test_a_last_unit_without_values_is_no_footer(self):
        for cell in ["", "..", "n.v."]:
            spec = self.table_spec([*WIDE, ["Zambia", "..", *[cell] * (len(YEARS) - 1)]], unit="country")
            self.assertIn("Zambia", self.refusal(spec))

    def test_an_empty_column_of_labels_is_not_the_period(self):
        self.table_spec([["geo", "TIME_PERIOD", "Time", "gdp"], *([c, t, "", y] for c, t, y in LONG[1:])])
        self.assert_clean(self.run_init(*INIT))

    def test_specs_that_were_refused_for_their_spelling(self):
        for name in ["header-line-end", "text-predictor-equals-sign", "where-null"]:
            with self.subTest(name):
                self.assertIn("average_effect", self.run_spec(self.case_spec(name)))
        self.assertEqual(
            self.run_spec(self.case_spec("where-null"))["average_effect"],
            self.run_spec({**self.case_spec("where-null"), "where": {"first": [2006, "NULL"]}})["average_effect"],
        )

    def test_namibia_is_not_an_empty_cell(self):
        rows = [[*LONG[0], "code"], *([*row, "NA" if row[0] == "Spain" else row[0][:3]] for row in LONG[1:])]
        rows.append(["Atlantis", 1990, 1, ""])
        result = self.run_spec(self.table_spec(rows, unit="country", time="year", where={"code": {"not": ""}}))
        self.assertAlmostEqual(result["average_effect"], CLEAN, 3)
        self.assertIn("Spain", str(result["spec"]["donors"]))

    def test_a_workbook_has_rows_and_not_lines(self):
        for cells, words in [(["5%", "6"], "row 2 has a percent sign"), (["1,234", "6"], '"1,234" (row 2)')]:
            book = openpyxl.Workbook()
            for row in [LONG[0], *([c, t, cells[k > 0]] for k, (c, t, _) in enumerate(LONG[1:]))]:
                book.active.append(row)
            book.save(self.dir / "d.xlsx")
            self.assertIn(words, self.refusal({**self.table_spec([], unit="country", time="year"), "data": "d.xlsx"}))

    def test_control_characters_never_reach_the_terminal(self):
        folder = FILES / "terminal-controls"
        name = "a\x1b[31m\x9b\x7f\u202e\u2066\x07z"
        rows = [[name, "year", "gdp"], *([c if c == "Finland" else c + name, t, y] for c, t, y in LONG[1:])]
        own = self.write("s.json", self.table_spec(rows, unit=name, time="year", description=name))
        printed = [self.synthctl("run", own, "--set", f"treated={name}", status=2), self.synthctl("init", "d.csv")]
        for spec in [own, folder / "spec.json"]:
            for words in [["run"], ["run", "--json"], ["check"], ["check", "--json"], ["batch"]]:
                extra = ["--out", f"out{len(printed)}"] if words == ["batch"] else []
                printed.append(self.synthctl(words[0], spec, *words[1:], *extra))
        printed.append(self.synthctl("init", folder / "d.csv"))
        for done in printed:
            self.assertNotRegex(done.stdout + done.stderr, "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
        self.assertEqual(self.result(own)["spec"]["unit"], name)
        self.assertEqual(warnings_of(self.run_init(*INIT)), {})


if __name__ == "__main__":
    main()
