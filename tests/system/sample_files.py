"""The clean panel, and ways to pack it and run it, for the tests of file formats."""

import csv
import io
import json
import zipfile

import openpyxl
from harness import CASES, Case

FILES = CASES / "files"
SPEC = FILES / "clean/spec.json"
TEXT = (FILES / "clean/clean.csv").read_bytes()
HEADER, *TEXT_ROWS = csv.reader(io.StringIO(TEXT.decode()))
ROWS = [[country, int(year), float(gdp), float(openness)] for country, year, gdp, openness in TEXT_ROWS]
CLEAN = -3513.787


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(sheets, epoch=None, iso_dates=False):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def with_part(book, name, change):
    parts = unzipped(book)
    return zipped({**parts, name: change(parts[name])})


def case_data(name):
    return next((FILES / name).glob("data.*")).read_bytes()


class FileCase(Case):
    def run_on(self, content, *keys, status=0):
        (self.dir / "data").write_bytes(content)
        return self.synthctl(
            "run", SPEC, "--data", "data", "--json", *(word for key in keys for word in ["--set", key]), status=status
        )

    def assert_clean(self, content, *keys, warnings=()):
        result = json.loads(self.run_on(content, *keys).stdout)
        self.assertAlmostEqual(result["average_effect"], CLEAN, 3)
        self.assertEqual([warning["code"] for warning in result["warnings"]], list(warnings))

    def assert_refused(self, content, *parts, keys=()):
        message = self.run_on(content, *keys, status=2).stderr
        for part in parts:
            self.assertIn(part, " ".join(message.split()))

    def assert_cases_clean(self, *names):
        for name in names:
            with self.subTest(name):
                self.assertAlmostEqual(self.result(FILES / name / "spec.json")["average_effect"], CLEAN, 3)

    def assert_case_refused(self, name, part):
        self.assertIn(part, " ".join(self.synthctl("run", FILES / name / "spec.json", status=2).stderr.split()))
