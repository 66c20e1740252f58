"""Files of Stata, SPSS and SAS that ReadStat alone would misread or refuse."""

import io
import struct

import pandas as pd
from harness import OUTSIDE_CASES, main
from sample_files import FILES, HEADER, ROWS, FileCase, case_data

FRAME = pd.DataFrame(ROWS, columns=HEADER)


def dta(frame=FRAME, **options):
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False, **options)
    return buffer.getvalue()


def sav(name="Finland", encoding="ascii", code_page=2, named=b"", count=None, compressed=False, order="<"):
    """An SPSS file of the variables COUNTRY (16 bytes), YEAR and GDP, in which Finland is called `name`."""

    def numbers(*values):
        return struct.pack(f"{order}{len(values)}i", *values)

    def variable(label, width):
        return numbers(2, width, 0, 0, 0x050802, 0x050802) + label.ljust(8)

    file = b"$FL2".ljust(64) + numbers(2, -1, compressed, 0, len(ROWS) if count is None else count)
    file += struct.pack(f"{order}d", 100) + b"01 Mai 2012:00:00".ljust(84)
    file += variable(b"COUNTRY", 16) + variable(b"", -1) + variable(b"YEAR", 0) + variable(b"GDP", 0)
    file += numbers(7, 3, 4, 8, 1, 0, 0, -1, 1, 1, 2, code_page)
    file += (numbers(7, 20, 1, len(named)) + named if named else b"") + numbers(999, 0)
    for country, year, gdp, _ in ROWS:
        file += b"\xfd\xfd\xfd\xfd\0\0\0\0" if compressed else b""
        file += country.replace("Finland", name).encode(encoding).ljust(16) + struct.pack(f"{order}2d", year, gdp)
    return file


class Stata(FileCase):
    def test_the_cases(self):
        self.assert_cases_clean("dta-binary-strl", "dta-strl-encoding")

    def test_long_strings_name_the_units_in_each_format(self):
        for version in [117, 118, 119]:
            with self.subTest(version):
                self.assert_clean(dta(version=version, convert_strl=["country"]))

    def test_long_strings_of_format_119_as_another_program_writes_them(self):
        self.assertIn("Côte", self.synthctl("run", FILES / "stata-119-strl/spec.json").stdout)

    def test_an_old_file_that_was_cut_within_its_labels_is_refused(self):
        whole = dta(FRAME.astype({"country": "category"}), version=114)
        self.assert_clean(whole)
        for lost in [1, 30, 100]:
            self.assert_refused(whole[:-lost], "lost its end")

    def test_an_unknown_encoding_is_refused_though_no_text_needs_it(self):
        self.assert_refused(dta(), "not a known encoding", keys=["read.encoding=latin-none"])


class Spss(FileCase):
    def test_the_cases(self):
        self.assert_cases_clean("sav-cp1258", "sav-cp936", "sav-string-labels", "sav-timestamp", "sav-unknown-count")
        self.assert_case_refused("sav-cut-unknown-count", "lost its end")

    def test_a_spec_may_use_the_string_or_its_label(self):
        self.assert_clean(case_data("sav-string-labels"), "treated=FIN")

    def test_code_pages(self):
        for name, encoding, code_page, named in [
            ("芬兰", "gbk", 936, b""),
            ("핀란드똠", "cp949", 949, b"EUC-KR"),
            ("フィン①", "cp932", 932, b"Shift_JIS"),
            ("Phân Lan", "cp1258", 1258, b""),
            ("Финляндия", "cp1251", 2, b"windows-1251"),
            ("Finnländ", "mac-roman", 10000, b""),
            ("Finnländ", "utf-8", 2, b""),
        ]:
            with self.subTest(encoding):
                self.assert_clean(sav(name, encoding, code_page, named), "outcome=gdp", f"treated={name}")

    def test_a_wrong_code_page_is_refused_and_the_advice_works(self):
        for code_page in [65001, 12345]:
            file = sav("Финляндия", "cp1251", code_page)
            self.assert_refused(file, "read.encoding", keys=["outcome=gdp"])
            self.assert_clean(file, "outcome=gdp", "treated=Финляндия", "read.encoding=CP1251")

    def test_a_file_is_read_if_whole_whether_or_not_it_counts_its_rows(self):
        for options in [{}, {"compressed": True}, {"compressed": True, "order": ">"}]:
            for count in [None, -1]:
                whole = sav(count=count, **options)
                self.assert_clean(whole, "outcome=gdp")
                for lost in [3, 8, 24]:
                    self.assert_refused(whole[:-lost], "SPSS", keys=["outcome=gdp"])


class Sas(FileCase):
    def test_the_cases(self):
        self.assert_cases_clean("sas-eurdfdt", "sas-user-format-year")
        self.assert_case_refused("xpt-cut", "lost its end")

    def test_a_users_format_is_no_date_whatever_it_starts_with(self):
        whole = case_data("sas-user-format-year")
        for name in [b"DATEGRP", b"WEEKEND", b"DTYPEFM", b"YYQUART"]:
            self.assert_clean(whole.replace(b"YEARFMT", name))

    def test_a_transport_file_must_have_as_many_rows_as_it_states(self):
        def stating(rows):
            header = b"OBSV8   HEADER RECORD!!!!!!!"
            return case_data("sas-eurdfdt").replace(header + b"0" * 15, header + b"%15d" % rows)

        self.assert_clean(stating(len(ROWS)), "outcome=gdp")
        self.assert_refused(stating(len(ROWS) + 10), "lost its end", keys=["outcome=gdp"])

    def test_one_of_several_data_sets_is_read(self):
        self.assert_cases_clean("xpt-two-members")
        file = case_data("xpt-two-members")
        first, second = (file.index(name) - 168 for name in [b"PANEL   SASDATA", b"OTHER   SASDATA"])
        panel = file[first:second]
        twin = panel.replace(b"PANEL   ", b"TWIN    ").replace(b"Finland", b"Iceland")
        self.assert_clean(file[:first] + panel + twin, "outcome=gdp", warnings=["table_chosen"])
        self.assert_clean(file[:first] + twin + panel, "outcome=gdp", "read.member=panel")
        self.assert_refused(file, 'Did you mean "PANEL"', keys=["read.member=panels"])

    def test_an_unknown_encoding_is_refused_and_the_advice_works(self):
        file = bytearray(case_data("sas-user-format-year"))
        file[70] = 255
        self.assert_refused(file, "read.encoding")
        self.assert_clean(file, "read.encoding=latin1")

    def test_deleted_rows_without_marks_are_refused(self):
        file = bytearray(case_data("sas-user-format-year"))
        word = 8 if file[32] == 0x33 else 4
        file[file.index(b"\xf7\xf7\xf7\xf7") + 7 * word] = 1
        self.assert_refused(file, "marked as deleted", "data new; set old; run;")

    def test_deleted_rows_are_left_out(self):
        folder = OUTSIDE_CASES / "files-real/sas-deleted-rows"
        self.needs(folder.exists(), "set SYNTHCTL_CASES to the folder of the outside cases")
        stored = self.result(folder / "spec.json")
        right = self.result(folder / "spec.json", "--data", folder / "right.csv")
        self.assertAlmostEqual(stored["average_effect"], right["average_effect"], 6)
        for read, expected in zip(stored["path"], right["path"], strict=True):
            self.assertEqual(read["time"], expected["time"])
            self.assertAlmostEqual(read["gap"], expected["gap"], 9)

    def test_files_that_hold_no_readable_data_are_named(self):
        self.assert_refused(b"**COMPRESSED** " * 9, "PROC CIMPORT")
        self.assert_refused(case_data("sas-user-format-year").replace(b"\x81\x60", b"\x81\x63", 1), "catalog")


main()
