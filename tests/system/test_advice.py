"""A user who copies the keys from an error, or runs what `init` prints, gets the right result in one round."""

import json

from harness import main
from tables import CLEAN, COUNTRIES, GDP, YEARS, TableCase, advised_keys, warnings_of, with_advice

LONG = [["country", "year", "gdp"], *([country, year, gdp] for (country, year), gdp in GDP.items())]
KEYS = {"unit": "country", "time": "year"}
INIT = ["d.csv", "--outcome", "gdp", "--treated", "Finland", "--start", "1991"]


class Advice(TableCase):
    def followed_init(self, *words):
        keys = with_advice({}, advised_keys(self.synthctl("init", *words, status=2).stderr))
        return self.run_init(*words, *(word for key in keys for word in ["--set", f"{key}={json.dumps(keys[key])}"]))

    def test_the_cases(self):
        for name, warnings in {
            "dash-is-missing": ["donor_dropped"],
            "trends-less-than-one": ["donor_dropped"],
            "oecd-years-and-quarters": [],
            "duplicate-period-column": [],
        }.items():
            with self.subTest(name):
                self.assert_clean(self.followed(self.case_spec(name)), warnings)
                self.assert_clean(self.followed_init(*self.init_words(name)), warnings)

    def test_signs_can_be_zeros(self):
        spec = self.case_spec("trends-less-than-one")
        zero = next(pair for pair in advised_keys(self.refusal(spec)) if "zero" in pair[1])
        with open(spec["data"], encoding="utf-8") as file:
            self.write("d.csv", file.read().replace("<1", "0"))
        self.assertEqual(
            self.run_spec(with_advice(spec, [zero]))["donor_weights"],
            self.run_spec({**spec, "data": "d.csv"})["donor_weights"],
        )

    def test_all_signs_are_named_at_once(self):
        odd = [["Zambia", year, "-" if year < 1995 else "x"] for year in YEARS]
        odd += [["Zimbabwe", year, "n.v." if year == 1995 else "?"] for year in YEARS]
        result = self.followed(self.table_spec([*LONG, *odd], **KEYS, read={"missing": ["?"]}))
        self.assert_clean(result, ["donor_dropped"])

    def test_either_kind_of_period_can_be_kept(self):
        spec = self.case_spec("oecd-years-and-quarters")
        quarters = self.run_spec(with_advice(spec, advised_keys(self.refusal(spec))[1:]))
        self.assertEqual(len(quarters["path"]), 4 * len(YEARS))
        self.assertAlmostEqual(quarters["average_effect"], CLEAN, 3)
        wide = [["country", *YEARS, "1995Q1", "1995Q2"], *([c, *(GDP[c, t] for t in YEARS), 1, 2] for c in COUNTRIES)]
        self.assert_clean(self.followed(self.table_spec(wide, unit="country")))

    def test_columns_of_the_same_header(self):
        wide = [["country", *YEARS, 1984], *([c, *(GDP[c, t] for t in YEARS), 1] for c in COUNTRIES)]
        self.assert_clean(self.followed(self.table_spec(wide, unit="country")))

    def test_a_second_table_below_the_first(self):
        wide = [["country", *YEARS], *([c, *(GDP[c, t] for t in YEARS)] for c in COUNTRIES)]
        second = [["In prices of 2000"], wide[0], *([row[0], *(2 * y for y in row[1:])] for row in wide[1:])]
        self.assert_clean(self.followed(self.table_spec([*wide, *second], unit="country")))
        self.assert_clean(self.followed_init(*INIT))

    def test_every_column_that_splits_the_rows_is_named_at_once(self):
        rows = [["sex", "age", *LONG[0]]]
        for sex in ["Men", "Both sexes"]:
            for age in ["Young", "Total", "Old"]:
                rows += [[sex, age, c, t, y if (sex, age) == ("Both sexes", "Total") else 1] for c, t, y in LONG[1:]]
        self.assert_clean(self.followed(self.table_spec(rows, **KEYS)))
        self.assert_clean(self.run_init(*INIT))

    def test_a_wide_table_with_a_column_of_years(self):
        spec = self.case_spec("wide-with-year-column")
        without_time = self.run_spec({key: value for key, value in spec.items() if key != "time"})
        self.assertEqual(self.followed(spec)["path"], without_time["path"])
        started = self.run_init(spec["data"], "--outcome", "Loss", "--treated", "A", "--start", "2008")
        self.assertEqual(len(started["path"]), 12)

    def test_quarters_that_end_in_different_months(self):
        result = self.followed(self.case_spec("fiscal-quarter-ends"))
        self.assertEqual(result["spec"]["period"], {"from": "2016Q1", "to": "2019Q4"})
        self.assertAlmostEqual(result["average_effect"], 4, delta=0.2)
        self.assertFalse({"partial_period", "partly_missing", "derived_after_combining"} & warnings_of(result).keys())

    def test_a_flag_of_the_treated_group(self):
        self.assertAlmostEqual(self.followed(self.case_spec("group-flag-as-treatment"))["average_effect"], 3.8832, 4)

    def test_init_starts_after_a_gap(self):
        self.assert_clean(self.run_init(*self.init_words("init-start-before-gap")))
        early = [[c, 1970, 5] for c in COUNTRIES] + [[c, 1975, 6] for c in COUNTRIES if c != "Finland"]
        self.table_spec([*LONG, *early])
        self.assert_clean(self.run_init(*INIT))


if __name__ == "__main__":
    main()
