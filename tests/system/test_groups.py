"""Donors that overlap with the treated unit are named, and ordinary donors are not."""

import csv
import random

from harness import DATA, PENN, main
from tables import TableCase, advised_keys, warnings_of, with_advice

CODE = "total_as_donor"
YEARS = range(2000, 2014)
OTHERS = ["p", "q", "r", "s", "t"]


def series(units, seed=1):
    rng = random.Random(seed)
    levels = {unit: rng.uniform(500, 5000) for unit in units}
    return {unit: [round(levels[unit] * (1 + 0.02 * k + rng.gauss(0, 0.03))) for k in range(14)] for unit in units}


def added(values, units):
    return [sum(values[unit][k] for unit in units) for k in range(len(YEARS))]


class Groups(TableCase):
    def suspects_in(self, spec):
        warnings = self.synthctl("check", self.write("s.json", spec)).stderr
        lines = [line for line in warnings.splitlines() if CODE in line]
        return set(advised_keys(lines[0])[0][1]["exclude"]) if lines else set()

    def suspects(self, values, treated, column=None, labels=None, **keys):
        rows = [["unit", "year", "y", column or "note"]]
        rows += [[unit, t, y, (labels or {}).get(unit, "")] for unit in values for t, y in zip(YEARS, values[unit])]
        keys = {"unit": "unit", "time": "year", "outcome": "y", "treated": treated, "treatment_start": 2011, **keys}
        return self.suspects_in(self.table_spec(rows, **keys))

    def by_codes(self, column, codes):
        """The first code is the treated unit's. The units' names say nothing."""
        labels = {f"place {chr(97 + k)}": code for k, code in enumerate(codes.split())}
        return {labels[unit] for unit in self.suspects(series(labels), "place a", column, labels)}

    def test_the_cases(self):
        for name in [
            "wdi-latin-america-ida-ibrd",
            "bls-los-angeles-in-california",
            "state-row-among-county-names",
            "eurostat-de-tot",
        ]:
            with self.subTest(name):
                spec = self.case_spec(name)
                advice = advised_keys(warnings_of(self.run_spec(spec))[CODE])
                self.assert_clean(self.run_spec(with_advice(spec, advice)))
                self.assert_clean(self.run_init(*self.init_words(name)))

    def test_codes_in_any_column(self):
        for column, codes, expected in [
            ("FIPS", "06037 06000 06001 01000 01001", "06000"),
            ("FIPS", "6000 6037 6001 1000 1001", "6037 6001"),
            ("GEO_ID", "0500000US06037 0400000US06 0400000US01 0500000US01001", "0400000US06"),
            ("AGS", "09162 09 091 08 08111 09163", "09 091"),
            ("geo", "DE21 DE DE2 DE211 DE22 FR10", "DE DE2 DE211"),
            ("key", "US-CA US US-TX CA CA-ON", "US"),
            (
                "Area code",
                "E06000001 E12000001 E92000001 K02000001 E10000003 W92000004 E08000001",
                "E12000001 E92000001 K02000001",
            ),
            ("Area code", "E07000008 E10000003 E06000001 S12000033", "E10000003"),
            ("iso3", "FIN FRA DEU EMU LCN USA", "EMU LCN"),
            ("iso3", "TUR FRA DEU TUR JPN USA BRA", "TUR"),
            ("id", "1 2 10 11 12 100 101 1000 1001", ""),
            ("id", "10001 10000 10002 10003 10004", ""),
            ("state code", "06 01 02 60 61 10", ""),
            ("team", "BOS LAC SAS LAL NYK", ""),
        ]:
            with self.subTest(codes):
                self.assertEqual(self.by_codes(column, codes), set(expected.split()))

    def test_names(self):
        for treated, related, unrelated in [
            ("New York", ["New York city"], ["Los Angeles County", "Ohio", "Texas", "Utah", "Iowa"]),
            ("Texas", ["Harris County, TX", "Dallas, Texas"], ["Cook County, IL", "Illinois", "Ohio"]),
            ("Germany", ["Germany (until 1990 former territory)", "West Germany"], ["France", "Italy"]),
            ("Serbia", ["Serbia and Montenegro"], ["Montenegro", "Bosnia and Herzegovina"]),
            ("Scotland", ["United Kingdom"], ["Wales", "Ireland"]),
            ("Virginia", [], ["West Virginia", "Ohio", "Texas"]),
            ("Guinea", [], ["Papua New Guinea", "Equatorial Guinea", "Guinea-Bissau"]),
            ("China", [], ["Hong Kong SAR, China", "Japan", "India"]),
            ("Sudan", [], ["South Sudan", "Chad", "Egypt"]),
        ]:
            with self.subTest(treated):
                self.assertEqual(self.suspects(series([treated, *related, *unrelated]), treated), set(related))

    def test_a_column_that_names_the_parent(self):
        regions = {"a": "Upland", "b": "Upland", "c": "Coast", "d": "Coast", "Upland": "Upland", "Coast": "Coast"}
        self.assertEqual(self.suspects(series(regions), "a", "Region", regions), {"Upland"})
        self.assertEqual(self.suspects(series(regions), "Upland", "Region", regions), {"a", "b"})
        self.assertEqual(self.suspects(series(regions), "a", "Main partner", regions), set())

    def test_sums_under_any_name_and_in_any_order(self):
        for seed in range(6):
            units = [f"u{k}" for k in range(12)]
            values = series(units, seed)
            parts = ["u0", *random.Random(seed).sample(units[1:], 1 + seed % 4)]
            values["x"] = added(values, parts)
            values["other"] = added(values, [unit for unit in units if unit not in parts][:2])
            values = dict(random.Random(seed).sample(sorted(values.items()), len(values)))
            with self.subTest(seed):
                self.assertEqual(self.suspects(values, "u0", outcome={"variable": "y", "transform": "log"}), {"x"})
                self.assertEqual(self.suspects(values, "x"), set(parts))

    def test_subtotals_among_many_units(self):
        units = [f"u{k}" for k in range(90)]
        leaves = series(units)
        values = {"z": added(leaves, units)}
        for first in range(0, 90, 30):
            values[f"g{first}"] = added(leaves, units[first : first + 30])
            values.update({unit: leaves[unit] for unit in units[first : first + 30]})
        self.assertEqual(self.suspects(values, "u41"), {"z", "g30"})

    def test_a_mean_and_a_twin_need_no_treated_cell(self):
        values = series(["a", *OTHERS])
        mean = [round(total / 6, 1) for total in added(values, ["a", *OTHERS])]
        for related in [mean, values["a"]]:
            changed = {**values, "x": [*related[:11], 1, 2, 3]}
            self.assertEqual(self.suspects(changed, "a"), {"x"})

    def test_a_treated_mean_is_a_group_only_if_it_stays_the_mean(self):
        values = series(OTHERS)
        mean = [total / len(OTHERS) for total in added(values, OTHERS)]
        self.assertEqual(self.suspects({**values, "a": [*mean[:11], *(y + 50 for y in mean[11:])]}, "a"), set())
        rows = [[unit, t, y] for unit, path in {**values, "a": mean}.items() for t, y in zip(YEARS, path)]
        keys = {"unit": "unit", "time": "year", "outcome": "y", "treated": "a", "treatment_start": 2011}
        message = warnings_of(self.run_spec(self.table_spec([["unit", "year", "y"], *rows], **keys)))[CODE]
        self.assertIn("no donor is left", message)
        self.assertEqual(advised_keys(message), [])

    def test_smooth_or_small_numbers_prove_nothing(self):
        lines = {f"u{k}": [k * (10 + t) for t in range(len(YEARS))] for k in range(1, 9)}
        self.assertEqual(self.suspects(lines, "u3"), set())
        for seed in range(5):
            rng = random.Random(seed)
            counts = {f"u{k}": [rng.choice([0, 0, 1, 2]) for _ in YEARS] for k in range(60)}
            self.assertEqual(self.suspects(counts, "u0"), set())

    def test_ordinary_pools(self):
        self.needs_outside_panels()
        for path, unit, time, outcome, start in [
            (PENN, "country", "year", "population", 2005),
            (DATA / "germany.csv", "country", "year", "gdp", 1990),
            (DATA / "california.csv", "state", "year", "cigsale", 1989),
            (DATA / "basque.csv", "regionname", "year", "gdpcap", 1970),
            (DATA / "texas.csv", "statefip", "year", "bmprison", 1993),
            (DATA / "kansas.csv", "fips", "year_qtr", "lngdpcapita", 2012),
            (DATA / "castle.csv", "sid", "year", "l_homicide", 2006),
            (DATA / "geolift.csv", "location", "date", "Y", "2021-03-01"),
            (DATA / "quota.csv", "country", "year", "womparl", 2005),
            (DATA / "walmart.csv", "store", "week", "sales", 100),
        ]:
            with open(path, encoding="utf-8") as file:
                units = sorted({row[unit] for row in csv.DictReader(file)} - {"Spain (Espana)"})
            spec = {"data": str(path), "unit": unit, "time": time, "outcome": outcome, "treatment_start": start}
            spec["incomplete_donors"] = "drop"
            for treated in units[::6]:
                with self.subTest(path.name, treated=treated):
                    # The Basque file has a row for all Spain, which its studies leave out.
                    expected = {"Spain (Espana)"} if path.name == "basque.csv" else set()
                    self.assertEqual(self.suspects_in({**spec, "treated": treated}), expected)


if __name__ == "__main__":
    main()
