"""Workbooks and archives as other programs write them, and `init` on the layouts of the usual sources."""

import datetime
import gzip
import io
import json
import zipfile

import jsonschema
import xlsxwriter
from harness import Case, load, main
from sample_files import CLEAN, FILES, HEADER, ROWS, SPEC, TEXT, FileCase, with_part, workbook, zipped


class Files(FileCase):
    def test_archives_are_found_by_their_content(self):
        self.assert_clean(gzip.compress(TEXT))
        self.assert_clean(gzip.compress(TEXT[:999]) + gzip.compress(TEXT[999:]) + bytes(9))
        self.assert_clean(
            zipped(
                {"Metadata_Country.csv": TEXT * 2, "notes.pdf": TEXT * 3, "__MACOSX/._p.csv": "x", "folder/p.csv": TEXT}
            )
        )
        self.assert_clean(zipped({"p.csv.gz": gzip.compress(TEXT.decode().encode("utf-16"))}, zipfile.ZIP_STORED))
        self.assert_clean(zipped({"p.xlsx": workbook({"Data": [HEADER, *ROWS]})}))
        rivals = zipped({"old.csv": TEXT[:2000], "folder/new.csv": TEXT})
        self.assert_clean(rivals, warnings=["table_chosen"])
        self.assert_clean(rivals, "read.member=new.csv")
        self.assert_refused(rivals, 'Did you mean "old.csv"', keys=["read.member=olds.csv"])

    def test_a_damaged_archive_is_refused_wherever_the_damage_is(self):
        for whole in [gzip.compress(TEXT), zipped({"p.csv": TEXT}), workbook({"Data": [HEADER, *ROWS]})]:
            for size in [4, len(whole) // 2, len(whole) - 5]:
                self.assert_refused(whole[:size], "damaged")
        self.assert_refused(zipped({"p.csv": TEXT}, zipfile.ZIP_STORED).replace(b"24079.0", b"24078.0"), "damaged")
        self.assert_refused(zipped({}), "no table")
        self.assert_refused(zipped({"p.csv": TEXT}, zipfile.ZIP_BZIP2), "Unpack it first")

    def test_what_unpacks_past_the_limit_is_refused(self):
        endless = TEXT + b"\n" * 40_000_000
        self.assert_refused(gzip.compress(endless), "limit")
        self.assert_refused(zipped({"p.csv": endless}), "limit")
        self.assert_refused(gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "limit")
        book = workbook({"Data": [HEADER, *ROWS]})
        self.assert_refused(
            with_part(book, "xl/worksheets/sheet1.xml", lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]><x>&a;</x>'),
            "document type",
        )
        self.assert_refused(with_part(book, "xl/worksheets/sheet1.xml", lambda xml: xml[:-500]), "damaged")

    def test_other_formats_are_named(self):
        self.assert_refused(b"PAR1\x15\x04\x15\x00", "Parquet", "duckdb", "--data -")
        self.assert_refused(gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data file")
        self.assert_refused(b"MATLAB 5.0 MAT-file", "MATLAB")
        self.assert_refused(b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel")
        self.assert_refused(zipped({"mimetype": "x", "content.xml": "x"}), "OpenDocument")

    def test_workbooks_in_the_ways_that_people_keep_them(self):
        self.assert_clean(
            workbook(
                {
                    "Notes": [["Read me"], ["Source", "PWT"]],
                    "Data": [["A title"], [], HEADER, *ROWS, [], ["Source: PWT"]],
                }
            )
        )
        self.assert_clean(workbook({"Data": [[None, *row] for row in [HEADER, *ROWS]]}))
        # Some numbers as text with a decimal comma, among true numbers with three decimals.
        self.assert_clean(
            workbook(
                {
                    "Data": [
                        HEADER,
                        *([c, str(t), y / 1000 if t % 2 else str(y / 1000).replace(".", ",")] for c, t, y, _ in ROWS),
                    ]
                }
            ),
            "derive.gdp_per_capita=1000*gdp_per_capita",
        )
        countries = sorted({row[0] for row in ROWS})
        wide = [
            ["country", *range(1980, 1996)],
            *([country, *(row[2] for row in ROWS if row[0] == country)] for country in countries),
        ]
        other = [wide[0], *([row[0], *reversed(row[1:])] for row in wide[1:])]
        self.assert_clean(workbook({"openness": other, "gdp_per_capita": wide}))
        self.assert_clean(workbook({"one": wide, "two": other}), warnings=["table_chosen"])
        for sheet in ["two", "2"]:
            self.assert_clean(workbook({"one": other, "two": wide}), f"read.sheet={sheet}")
        self.assert_refused(workbook({"one": wide}), 'no sheet "once"', keys=["read.sheet=once"])

    def test_dates_in_each_of_excels_systems(self):
        rows = [HEADER, *([country, datetime.date(year, 12, 31), gdp] for country, year, gdp, _ in ROWS)]
        for book in [
            workbook({"a": rows}),
            workbook({"a": rows}, epoch=datetime.datetime(1904, 1, 1)),  # noqa: DTZ001 (a workbook has no time zones)
            workbook({"a": rows}, iso_dates=True),
        ]:
            self.assert_clean(book, "treatment_start=1991-12-31")

    def test_a_formula_counts_only_with_its_value(self):
        def with_formulas(cached):
            buffer = io.BytesIO()
            with xlsxwriter.Workbook(buffer) as book:
                sheet = book.add_worksheet()
                sheet.write_row(0, 0, HEADER)
                for line, (country, year, gdp, _) in enumerate(ROWS, 1):
                    sheet.write_rich_string(line, 0, country[:2], book.add_format({"bold": True}), country[2:])
                    sheet.write(line, 1, year)
                    sheet.write_formula(
                        line, 2, f"={gdp}", book.add_format({"num_format": '#,##0 "yen";[Red]0'}), gdp if cached else 0
                    )
            return buffer.getvalue()

        self.assert_clean(with_formulas(True))
        for book in [with_formulas(False), workbook({"a": [HEADER, *([c, t, f"={y}"] for c, t, y, _ in ROWS)]})]:
            self.assert_refused(book, "never calculated")

    def test_a_spec_that_is_not_utf8_gets_a_warning(self):
        (self.dir / "s.json").write_bytes(
            json.dumps({**load(SPEC), "description": "Café"}, ensure_ascii=False).encode("cp1252")
        )
        result = self.result("s.json", "--data", FILES / "clean/clean.csv")
        self.assertEqual((result["spec"]["description"], result["warnings"][0]["code"]), ("Café", "encoding_guessed"))

    def test_the_schema_accepts_the_keys_of_preparation(self):
        schema = json.loads(self.synthctl("schema").stdout)
        for spec in FILES.glob("*/spec.json"):
            jsonschema.validate(load(spec), schema)
        jsonschema.validate(
            {
                "where": {"a": {"not": {"from": 1}}, "b": [True, "x"]},
                "combine_rows": {"y": {"mean": "w"}},
                "period": {"exclude": [1, {"to": 3}]},
            },
            schema,
        )
        self.assertRaises(jsonschema.ValidationError, jsonschema.validate, {"where": {"a": {"above": 1}}}, schema)


class Starters(Case):
    def effect(self, data, *flags):
        self.write("s.json", self.synthctl("init", data, *flags).stdout)
        return self.result("s.json")["average_effect"]

    def test_each_usual_source_gives_a_spec_that_runs(self):
        (self.dir / "API.zip").write_bytes(
            zipped({"API.csv": (FILES / "aggregate-wdi/API.csv").read_bytes(), "Metadata.csv": "a,b"})
        )
        bls = ["series_id        \tyear\tperiod\t       value\tfootnote_codes"]
        bls += [
            f"LA{country[:3].upper()}   \t{2000 + (year - 1980) // 12}\tM{(year - 1980) % 12 + 1:02}\t  {gdp}\t"
            for country, year, gdp, _ in ROWS
        ]
        self.write("la.data", "\n".join([*bls, "LAFIN\t2000\tM13\t1\t"]))
        finland = ["--treated", "Finland", "--start", "1991"]
        for data, flags in {
            "API.zip": finland,
            FILES / "aggregate-bea/SAGDP2N.csv": [*finland, "--outcome", "All industry total"],
            FILES / "eurostat-flags/estat.tsv": ["--treated", "FI", "--start", "1991"],
            FILES / "cdc-provisional/wonder.txt": [*finland, "--outcome", "Crude Rate"],
            FILES / "oecd-unit-mult/o.csv": finland,
            FILES / "rows-per-day/d.csv": ["--treated", "Finland", "--start", "2023-04-01"],
            FILES / "ads-total-row/ads.csv": [
                "--treated",
                "Finland",
                "--start",
                "2023-04-01",
                "--outcome",
                "Conversions",
            ],
            "la.data": ["--treated", "LAFIN", "--start", "2000-12"],
        }.items():
            with self.subTest(data):
                self.assertAlmostEqual(self.effect(data, *flags), CLEAN, 3)

    def test_a_choice_that_is_the_users_is_asked_for(self):
        flags = ["--treated", "FI", "--start", "1991"]
        self.assertIn(
            "--outcome from: B1GQ and B1G", self.synthctl("init", FILES / "eurostat-two-items/estat.tsv", *flags).stderr
        )
        data = FILES / "sdmx-two-dimensions/e.csv"
        done = self.synthctl("init", data, *flags, "--outcome", "B1GQ")
        self.assertEqual(json.loads(done.stdout)["where"], {"unit": "<one value>"})
        self.assertIn("CLV10_EUR_HAB", done.stderr)
        self.assertAlmostEqual(
            self.effect(data, *flags, "--outcome", "B1GQ", "--set", "where.unit=CLV10_EUR_HAB"), CLEAN, 3
        )


main()
