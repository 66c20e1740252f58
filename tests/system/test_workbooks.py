"""Workbooks in both of Excel's formats, and zip archives, by their specifications."""

import datetime
import io
import json
import os
import re
import struct
import warnings
import zipfile
import zlib

import xlsxwriter
import xlwt
from harness import main
from sample_files import (
    CLEAN,
    FILES,
    HEADER,
    ROWS,
    TEXT,
    FileCase,
    case_data,
    unzipped,
    with_part,
    workbook,
    zipped,
)

SHEET = "xl/worksheets/sheet1.xml"
TABLE = [HEADER, *ROWS]
COUNTRIES = sorted({row[0] for row in ROWS})
YEARS = sorted({row[1] for row in ROWS})
GDP = {(country, year): gdp for country, year, gdp, _ in ROWS}
# For each year, the number by which Excel knows its last day.
LAST_DAY = {year: (datetime.date(year, 12, 31) - datetime.date(1899, 12, 30)).days for year in YEARS}


def xlsx(rows, merged=(), formats=None):
    """`merged` has ranges as (first row, last row, first column, last column), and `formats` a pattern by column."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        styles = {column: book.add_format({"num_format": code}) for column, code in (formats or {}).items()}
        for top, bottom, left, right in merged:
            sheet.merge_range(top, left, bottom, right, "")
        for line, column, value in visible_cells(rows, merged):
            sheet.write(line, column, value, styles.get(column))
    return buffer.getvalue()


def xls(rows, merged=(), formats=None, change=lambda book, sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Données", cell_overwrite_ok=True)
    styles = {column: xlwt.easyxf(num_format_str=code) for column, code in (formats or {}).items()}
    for corners in merged:
        sheet.merge(*corners)
    for line, column, value in visible_cells(rows, merged):
        sheet.write(line, column, value, styles.get(column, xlwt.Style.default_style))
    change(book, sheet)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def visible_cells(rows, merged):
    covered = {
        (line, column)
        for top, bottom, left, right in merged
        for line in range(top, bottom + 1)
        for column in range(left, right + 1)
        if (line, column) != (top, left)
    }
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            if value is not None and (line, column) not in covered:
                yield line, column, value


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def bare_xls(cells, version=0x600, common=b""):
    """A workbook of one sheet, without the compound file around its records."""

    def start(kind):
        return record(0x809, struct.pack("<HH12x", version, kind))

    def common_part(offset):
        name = b"\1\0S" if version == 0x600 else b"\1S"
        return start(5) + common + record(0x85, struct.pack("<IH", offset, 0) + name) + record(10)

    return common_part(len(common_part(0))) + start(0x10) + b"".join(cells) + record(10)


def formula(line, column, value, flags=0):
    result = struct.pack("<B5xH", 0, 0xFFFF) if isinstance(value, str) else struct.pack("<d", value)
    cell = record(6, struct.pack("<3H", line, column, 0) + result + struct.pack("<H4xH", flags, 0))
    if isinstance(value, str):
        cell += record(0x207, struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
    return cell


class BothFormats(FileCase):
    def test_merged_cells_give_their_value_to_each_of_their_cells(self):
        by_year = [HEADER, *sorted(ROWS, key=lambda row: row[1])]
        for write in [xlsx, xls]:
            for rows, column, height in [(TABLE, 0, len(YEARS)), (by_year, 1, len(COUNTRIES))]:
                merged = [(top, top + height - 1, column, column) for top in range(1, len(rows), height)]
                self.assert_clean(write(rows, merged))
            # Each unit's name spans two columns, and so does its header.
            doubled = [[row[0], None, *row[1:]] for row in TABLE]
            self.assert_clean(write(doubled, [(line, line, 0, 1) for line in range(len(TABLE))]))

    def test_merged_titles_notes_and_headers_of_a_wide_table(self):
        rows = [["GDP per head"], [None, "Year"], [None, *YEARS]]
        rows[1][0] = "country"
        rows += [[country, *(GDP[country, year] for year in YEARS)] for country in COUNTRIES] + [["Source: PWT"]]
        last = len(rows) - 1
        merged = [(0, 0, 0, len(YEARS)), (1, 2, 0, 0), (1, 1, 1, len(YEARS)), (last, last, 0, len(YEARS))]
        # Eurostat merges each year over its numbers and their flags.
        flagged = [["country", *(cell for year in YEARS for cell in [year, None])]]
        flagged += [[name, *(cell for year in YEARS for cell in [GDP[name, year], "p"])] for name in COUNTRIES]
        pairs = [(0, 0, left, left + 1) for left in range(1, 2 * len(YEARS), 2)]
        for write in [xlsx, xls]:
            self.assert_clean(write(rows, merged))
            self.assert_clean(write(flagged, pairs))

    def test_a_header_over_two_columns_of_numbers_is_not_given_to_the_first(self):
        for write in [xlsx, xls]:
            self.assert_refused(write(TABLE, [(0, 0, 2, 3)]), "gdp_per_capita")

    def test_a_merged_number_counts_once_in_a_sum(self):
        rows = [HEADER, *(row for row in ROWS for _ in range(2))]
        for write in [xlsx, xls]:
            merged = [(top, top + 1, 2, 2) for top in range(1, len(rows), 2)]
            self.assert_clean(write(rows, merged), "combine_rows=sum", warnings=["partly_missing"])

    def test_only_formats_of_dates_make_dates(self):
        dated = [HEADER, *([country, LAST_DAY[year], gdp] for country, year, gdp, _ in ROWS)]
        for write in [xlsx, xls]:
            for code in ["yyyy", "d/m/yy h:mm:ss.00", '[$-411]ge"年"', "bbbb", "mm", "[$-F800]dddd", "mmm-yy;@"]:
                with self.subTest(code):
                    self.assert_clean(write(dated, formats={1: code}), "treatment_start=1991-12-31")
            for code in ['0.0 "m dollars a day"', "0.00E+00", "[Red]General", "Standaard", r"0\d", "[h]:mm", "0 d"]:
                with self.subTest(code):
                    self.assert_clean(write(TABLE, formats={1: code, 2: code}))


class NewFormat(FileCase):
    def test_the_cases(self):
        self.assert_cases_clean(
            "merged-unit-cells",
            "xlsx-alternate-xf",
            "xlsx-era-format",
            "xlsx-workbook2",
            "xlsx-x-escapes",
        )
        self.assert_case_refused("xlsx-array-zeros", "never calculated")
        data = FILES / "merged-unit-cells/data.xlsx"
        flags = ["--outcome", "gdp_per_capita", "--treated", "Finland", "--start", "1991"]
        self.write("s.json", self.synthctl("init", data, *flags).stdout)
        self.assertAlmostEqual(self.result("s.json")["average_effect"], CLEAN, 3)

    def test_a_cell_with_a_value_and_an_inline_string_counts_once(self):
        # That one cell of the case is rounded.
        self.write("right.csv", TEXT.decode().replace("24690.7", "24691"))
        spec = FILES / "xlsx-v-and-is/spec.json"
        self.assertEqual(self.result(spec)["path"], self.result(spec, "--data", "right.csv")["path"])
        book = workbook({"a": TABLE})
        for cell in [b't="inlineStr"><v>7</v><is><t>24079</t></is>', b't="n"><is><t>7</t></is><v>24079</v>']:
            changed = with_part(book, SHEET, lambda xml, new=cell: xml.replace(b't="n"><v>24079</v>', new))
            self.assertIn(cell, unzipped(changed)[SHEET])
            self.assert_clean(changed)

    def test_an_error_is_no_unit_and_the_advice_works(self):
        self.assert_case_refused("xlsx-error-unit", '"where": {"country": {"not": "#N/A"}}')
        kept = self.run_on(case_data("xlsx-error-unit"), 'where={"country": {"not": "#N/A"}}').stdout
        self.assertNotIn("#N/A", json.dumps({**json.loads(kept), "spec": None}))
        wide = [["year", *COUNTRIES, "#REF!"], *([t, *(GDP[name, t] for name in COUNTRIES), t] for t in YEARS)]
        self.assert_refused(workbook({"a": wide}), "#REF!", "names no unit")

    def test_a_formula_without_a_result_neither_names_nor_filters(self):
        self.assert_refused(
            workbook({"a": [HEADER, *([c.replace("Japan", "=Z1"), *rest] for c, *rest in ROWS)]}), "never calculated"
        )
        rows = [HEADER, *([c, t, y, "=1" if c == "Japan" else 1] for c, t, y, _ in ROWS)]
        self.assert_clean(workbook({"a": rows}))
        self.assert_refused(workbook({"a": rows}), "never calculated", keys=["where.openness=1"])

    def test_parts_are_found_through_their_relationships(self):
        parts = unzipped(xlsx(TABLE))
        parts["other/a sheet.xml"] = parts.pop(SHEET)
        links = "xl/_rels/workbook.xml.rels"
        for target in [b"../other/a%20sheet.xml", b"/Other/./a sheet.xml", b"..\\other\\a sheet.xml"]:
            self.assert_clean(zipped({**parts, links: parts[links].replace(b"worksheets/sheet1.xml", target)}))

    def test_a_sheet_in_utf16_or_with_prefixes_keeps_its_merged_cells(self):
        book = xlsx(TABLE, [(top, top + len(YEARS) - 1, 0, 0) for top in range(1, len(TABLE), len(YEARS))])
        for change in [
            lambda xml: xml.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
            lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
            lambda xml: re.sub(rb'<row r="\d+"', b"<row", xml),
        ]:
            self.assert_clean(with_part(book, SHEET, change))

    def test_merged_cells_are_found_wherever_a_chunk_of_the_sheet_ends(self):
        book = xlsx(TABLE, [(1, len(YEARS), 0, 0)])
        start = unzipped(book)[SHEET].index(b"<mergeCells")
        for before in range(13):
            padding = b" " * (65536 - before - start)
            self.assert_clean(with_part(book, SHEET, lambda xml, fill=padding: xml[:start] + fill + xml[start:]))

    def test_escapes_are_undone_once(self):
        stored = b"_x0046_in_x005F_x0041__xD83D__xDE00__x000D_"
        book = with_part(xlsx(TABLE), "xl/sharedStrings.xml", lambda xml: xml.replace(b"Finland", stored))
        self.assert_clean(book, "treated=Fin_x0041_\U0001f600")


class OldFormat(FileCase):
    def test_a_workbook_is_read_from_a_file_or_an_archive_and_leaves_no_file_behind(self):
        scratch = self.dir / "scratch"
        scratch.mkdir()
        self.assert_clean(zipped({"readme.txt": TEXT * 9, "panel.xls": xls(TABLE)}))
        self.assert_clean(xls(TABLE), "read.sheet=Données")
        words = ["run", FILES / "clean/spec.json", "--data", "data"]
        self.synthctl(*words, env={**os.environ, "TMPDIR": str(scratch)})
        self.assertEqual(list(scratch.iterdir()), [])
        self.assertIn("TMPDIR", self.synthctl(*words, env={**os.environ, "TMPDIR": "absent"}, status=2).stderr)

    def test_long_and_formatted_strings_do_not_shift_the_others(self):
        notes = [["Ж" * 30_000], ["a" * 20_000], *([f"Note {k}"] for k in range(20))]

        def add_formatting(_book, sheet):
            for line, row in enumerate(ROWS, len(notes) + 1):
                sheet.write_rich_text(line, 0, [(letter, xlwt.easyfont("bold on")) for letter in row[0]])

        self.assert_clean(xls(notes + TABLE, change=add_formatting))

    def test_dates_from_1904_and_hidden_rows(self):
        def change(book, sheet):
            book.dates_1904 = True
            sheet.row(5).hidden = True

        rows = [HEADER, *([country, LAST_DAY[year] - 1462, gdp] for country, year, gdp, _ in ROWS)]
        book = xls(rows, formats={1: "yyyy-mm-dd"}, change=change)
        self.assert_clean(book, "treatment_start=1991-12-31", warnings=["hidden_rows"])

    def test_an_error_is_not_a_number(self):
        for column, parts in [(2, ["#DIV/0!"]), (0, ["unit in row 6", "#DIV/0!"])]:
            book = xls(TABLE, change=lambda _, sheet, at=column: sheet.row(5).set_cell_error(at, 7))
            self.assert_refused(book, *parts)

    def test_formulas_count_with_their_results(self):
        cells = [formula(line, column, value, flags=2) for line, column, value in visible_cells(TABLE, [])]
        self.assert_clean(bare_xls(cells))
        # A chart within the sheet stores its points like cells.
        chart = [record(0x809, bytes(16)), record(0x203, struct.pack("<3Hd", 5, 2, 0, 1e6)), record(10)]
        self.assert_clean(bare_xls(cells + chart))
        zeros = [formula(line, 2, 0, flags=2) for line in range(1, len(TABLE))]
        others = [formula(line, column, value) for line, column, value in visible_cells(TABLE, []) if column < 2]
        self.assert_refused(
            bare_xls([*others, record(0x204, b"\0\0\2\0\0\0\1\0\0y"), *zeros]), "never calculated", keys=["outcome=y"]
        )
        self.assert_refused(xls([HEADER, *([c, t, xlwt.Formula(str(y))] for c, t, y, _ in ROWS)]), "never calculated")

    def test_excel_95_has_text_in_a_code_page(self):
        def cell(line, column, value):
            place = struct.pack("<3H", line, column, 0)
            if not isinstance(value, str):
                return record(0x203, place + struct.pack("<d", value))
            text = value.replace("Finland", "Финляндия").encode("cp1251")
            return record(0x204, place + struct.pack("<H", len(text)) + text)

        cells = [cell(*each) for each in visible_cells(TABLE, [])]
        self.assert_clean(bare_xls(cells, 0x500, record(0x42, struct.pack("<H", 1251))), "treated=Финляндия")
        unknown = bare_xls(cells, 0x500, record(0x42, struct.pack("<H", 9999)))
        self.assert_refused(unknown, "read.encoding")
        self.assert_clean(unknown, "treated=Финляндия", "read.encoding=CP1251")

    def test_what_cannot_be_read_is_named(self):
        whole = xls(TABLE)
        for size in range(8, len(whole) - 512, 997):
            self.assert_refused(whole[:size], "damaged or incomplete")
        self.assert_refused(bare_xls([], common=record(0x2F, bytes(6))), "password")
        self.assert_refused(record(0x409, bytes(6)) + record(10), "Excel 4")
        xml = b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        self.assert_refused(xml, "saved as XML", ".xlsx")


class Archives(FileCase):
    def test_the_cases(self):
        self.assert_cases_clean("zip64", "zip-cp437", "zip-split-marker")

    def test_zip64_with_every_field_in_its_long_form(self):
        self.addCleanup(setattr, zipfile, "ZIP64_LIMIT", zipfile.ZIP64_LIMIT)
        parts = unzipped(xlsx(TABLE))
        zipfile.ZIP64_LIMIT = 0
        self.assert_clean(zipped(parts))

    def test_a_name_in_an_extra_field_counts_while_it_matches_the_stored_one(self):
        def archive(checked_name):
            entry = zipfile.ZipInfo("_.csv")
            field = struct.pack("<BI", 1, zlib.crc32(checked_name)) + "日本.csv".encode()
            entry.extra = struct.pack("<HH", 0x7075, len(field)) + field
            return zipped({entry: TEXT})

        self.assert_clean(archive(b"_.csv"), "read.member=日本.csv")
        self.assert_clean(archive(b"renamed"), "read.member=_.csv")

    def test_an_appended_entry_replaces_its_namesake(self):
        buffer = io.BytesIO(zipped({"p.csv": TEXT.replace(b".", b"0.")}))
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(buffer, "a") as archive:
            archive.writestr("p.csv", TEXT)
        self.assert_clean(buffer.getvalue())


main()
