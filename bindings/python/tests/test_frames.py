"""Data frames and values give the command line's results, bit for bit, and come back with their types."""

import datetime
import importlib.util
import json
import subprocess
import unittest

import numpy
import pandas
import synthctl
from support import KEYS, UNITS, Case, panel

METHOD_KEYS = {
    "adh-cv": {"validation_period": {"from": 2008, "to": 2011}},
    "unique-cv": {"validation_period": {"from": 2008, "to": 2011}},
    "decoupled": {"outcome_model": {"covariates": ["z"]}},
}


class Frames(Case):
    def test_every_method_gives_the_fields_and_tables_of_the_command_line(self):
        schema = json.loads(subprocess.check_output([synthctl.find_program(), "schema"]))
        methods = schema["properties"]["method"]["anyOf"][0]["enum"]
        self.assertGreaterEqual(len(methods), 11)
        frame = panel().assign(z=lambda rows: rows.y.shift(3, fill_value=50))
        for method in methods:
            with self.subTest(method):
                keys = {**KEYS, "method": method, "predictors": ["x", "y"], "analyses": ["placebo"]}
                keys.update(METHOD_KEYS.get(method, {}))
                result = synthctl.run(frame, **keys)
                self.assert_same(result, self.command_line(frame, keys))
                self.assertEqual(f"{result}\n", self.printed)
                self.assertEqual(set(result.tables), {file.stem for file in self.dir.glob("direct/*.csv")})
                for name, table in result.tables.items():
                    direct = pandas.read_csv(self.dir / f"direct/{name}.csv", float_precision="round_trip")
                    self.assertEqual(list(table), list(direct))
                    for column in table.select_dtypes(["number", "bool"]):
                        numpy.testing.assert_array_equal(table[column], direct[column], f"{name}.{column}")

    def test_names_and_truth_values_come_back_as_they_are(self):
        tables = synthctl.run(panel(), **KEYS, analyses="placebo").tables
        self.assertEqual(set(tables["weights"].unit), set(UNITS[1:]))
        ratios = tables["placebo_ratios"]
        self.assertEqual(ratios[ratios.treated].unit.tolist(), ["01001"])
        self.assertEqual(tables["gaps"].time.dtype, "int64")

    def test_periods_of_every_type_come_back_in_that_type(self):
        days = pandas.date_range("2020-01-06", periods=16, freq="7D")
        effect = synthctl.run(panel(), **KEYS).average_effect
        for periods in [
            days,
            days.date,
            days.tz_localize("Asia/Tokyo"),
            pandas.date_range("2020-01-01 05:00", periods=16, freq="60min"),
            *(pandas.period_range("2001-01-01", periods=16, freq=each) for each in ["Y", "Q", "M", "W", "D"]),
            pandas.Categorical(range(2000, 2016)),
            [str(year) for year in range(2000, 2016)],
        ]:
            periods = pandas.Series(periods)
            with self.subTest(str(periods.dtype)):
                frame = panel().assign(time=pandas.concat([periods] * 8, ignore_index=True))
                result = synthctl.run(frame, **{**KEYS, "treatment_start": periods[12]}, period=pandas.Index(periods))
                self.assertEqual(result.average_effect, effect)
                pandas.testing.assert_series_equal(result.tables["gaps"].time, periods, check_names=False)

    def test_dates_give_the_results_of_the_command_line(self):
        frame = panel().assign(time=lambda rows: pandas.to_datetime(rows.time.astype(str) + "-06-30"))
        result = synthctl.run(frame, **{**KEYS, "treatment_start": datetime.date(2012, 6, 30)})
        self.assert_same(result, self.command_line(frame, {**KEYS, "treatment_start": "2012-06-30"}))

    def test_units_of_every_type_come_back_in_that_type(self):
        for units in [
            pandas.Categorical(UNITS, categories=[*UNITS[::-1], "unused"]),
            pandas.array(UNITS, dtype="string"),
            pandas.array(range(8), dtype="Int16"),
            numpy.arange(8.0) * 100000,
            2**60 + numpy.arange(8),
        ]:
            with self.subTest(str(units.dtype)):
                frame = panel().assign(unit=units.repeat(16))
                result = synthctl.run(frame, **{**KEYS, "treated": units[0]})
                weights = result.tables["weights"]
                self.assertEqual((weights.unit.dtype, set(weights.unit)), (frame.unit.dtype, set(units[1:])))
                self.assertEqual([result.donor_weights[unit] for unit in weights.unit], weights.weight.tolist())

    def test_other_types_of_columns_give_the_results_of_the_command_line(self):
        frame = panel().assign(
            y=lambda rows: rows.y.astype("float32"),
            x=lambda rows: rows.x.astype("Float64"),
            boxed=lambda rows: (rows.time / 8 + rows.index).astype(object),
            count=lambda rows: (rows.index.to_series() ** 2).astype("Int64").mask(rows.index == 3),
            kind=pandas.Categorical(numpy.repeat(["a", "b"] * 4, 16)),
            on=lambda rows: (rows.unit == "NA") & (rows.time >= 2012),
            lists=[[1]] * 128,
        )
        keys = {"unit": "unit", "time": "time", "outcome": "y", "treatment_column": "on"}
        keys["predictors"] = ["x", "boxed", "count", "kind"]
        direct = self.command_line(frame, keys)
        self.assert_same(synthctl.run(frame, **keys), direct)
        self.assert_same(synthctl.run(frame.set_index(["unit", "time"]), **keys), direct)
        self.assert_same(synthctl.run(self.dir / "panel.csv", **keys), direct)

    def test_a_wide_frame_is_read(self):
        wide = panel().pivot(index="time", columns="unit", values="y")
        result = synthctl.run(wide, **{**KEYS, "unit": None})
        self.assertEqual(result.average_effect, synthctl.run(panel(), **KEYS).average_effect)

    def test_one_value_a_range_or_a_set_stands_for_a_list(self):
        short = {
            "period": range(2001, 2016),
            "donors": {"exclude": "NA"},
            "predictors": {"variable": "x", "period": {"from_": numpy.int64(2003)} | {"to": 2011}},
            "analyses": "placebo",
            "method": "penalized",
            "lambda_": numpy.float64(0.1),
            "treated": {"007", "01001"},
            "treatment_start": pandas.Series({"007": 2012, "01001": 2013}),
        }
        long = {
            "period": list(range(2001, 2016)),
            "donors": {"exclude": ["NA"]},
            "predictors": [{"variable": "x", "period": {"from": 2003, "to": 2011}}],
            "analyses": ["placebo"],
            "method": "penalized",
            "lambda": 0.1,
            "treated": ["007", "01001"],
            "treatment_start": {"007": 2012, "01001": 2013},
        }
        self.assert_same(synthctl.run(panel(), **KEYS | short), self.command_line(panel(), KEYS | long))

    def test_a_frame_that_was_cut_short_is_refused(self):
        self.stand_in('truncate --size=-8 "$2/data frame"; exec "$real" "$@"')
        with self.assertRaisesRegex(synthctl.InputError, "not handed over whole"):
            synthctl.run(panel(), **KEYS)

    @unittest.skipUnless(importlib.util.find_spec("polars"), "polars is not installed")
    def test_polars_frames_go_in_and_come_out(self):
        import polars

        frame = polars.DataFrame(panel().to_dict("list")).with_columns(
            polars.col("unit").cast(polars.Categorical),
            polars.col("x").fill_nan(None),
            time=polars.date("time", 1, 1),
            lists=[1, 2],
            nothing=None,
            flag=polars.col("y") > 52,
        )
        keys = {**KEYS, "treatment_start": "2012-01-01", "predictors": ["x", "y", "flag"], "analyses": ["placebo"]}
        result = synthctl.run(frame.lazy(), **{**keys, "treated": frame["unit"][:1]})
        self.assert_same(result, self.command_line(pandas.DataFrame(frame.to_dict(as_series=False)), keys))
        self.assertEqual(result.tables["gaps"]["time"].to_list(), frame["time"][:16].to_list())
        ratios = result.tables["placebo_ratios"]
        self.assertEqual(ratios.filter("treated")["unit"].to_list(), ["01001"])
        self.assertEqual((ratios["unit"].dtype, ratios["error"].null_count()), (polars.Categorical, 8))
        self.assertEqual(synthctl.batch(frame, **keys).comparison["average_effect"][0], result.average_effect)
