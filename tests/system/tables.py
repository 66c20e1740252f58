"""What the tests of tables, groups and advice share: the clean panel, and a user who follows a message's advice."""

import csv
import io
import json
import re

from harness import CASES, Case, load

FILES = CASES / "files"
CLEAN = -3513.787
YEARS = range(1980, 1996)
_, *_ROWS = csv.reader(io.StringIO((FILES / "clean/clean.csv").read_text(encoding="utf-8")))
GDP = {(country, int(year)): float(gdp) for country, year, gdp, _ in _ROWS}
COUNTRIES = sorted({country for country, _ in GDP})
FINLAND_1991 = {"data": "d.csv", "outcome": "gdp", "treated": "Finland", "treatment_start": 1991}
ADVISED_KEYS = "read|where|time|donors|incomplete_donors|frequency|combine_rows|derive|derive_rows|treatment_column"


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def advised_keys(message):
    """The pieces of JSON in a message, in their order, as pairs of a key and its value."""
    pairs = []
    for found in re.finditer(rf'"({ADVISED_KEYS})": ', message):
        try:
            pairs.append((found[1], json.JSONDecoder().raw_decode(message, found.end())[0]))
        except json.JSONDecodeError:
            continue
    return pairs


def with_advice(spec, pairs):
    """Adds the first value that is advised for each key. An object is merged into the one that the spec has."""
    spec = dict(spec)
    for key, value in dict(reversed(pairs)).items():
        spec[key] = {**spec.get(key, {}), **value} if isinstance(value, dict) else value
    return spec


def warnings_of(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


class TableCase(Case):
    def case_spec(self, name):
        spec = load(FILES / name / "spec.json")
        return {**spec, "data": str(FILES / name / spec["data"])}

    def table_spec(self, rows, **keys):
        self.write("d.csv", as_csv(rows))
        return {**FINLAND_1991, **keys}

    def run_spec(self, spec):
        return self.result(self.write("s.json", spec))

    def refusal(self, spec):
        return self.synthctl("run", self.write("s.json", spec), status=2).stderr

    def followed(self, spec):
        """Runs a spec that is refused, and then once more with the keys that the error gave."""
        return self.run_spec(with_advice(spec, advised_keys(self.refusal(spec))))

    def init_words(self, name):
        data, *flags = (FILES / name / "init.args").read_text(encoding="utf-8").splitlines()
        return [FILES / name / data, *flags]

    def run_init(self, *words):
        self.write("started.json", self.synthctl("init", *words).stdout)
        return self.result("started.json")

    def assert_clean(self, result, warnings=()):
        self.assertAlmostEqual(result["average_effect"], CLEAN, 3)
        self.assertEqual(list(warnings_of(result)), list(warnings))
