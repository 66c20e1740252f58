"""Arguments that could be read in two ways are read as they are meant, refused, or warned of."""

import warnings
from unittest import mock

import numpy
import pandas
import synthctl
from support import KEYS, UNITS, Case, panel


def coded_panel():
    return panel().assign(unit=numpy.repeat([6, 9, 1, 2, 3, 4, 5, 7], 16))


class Specs(Case):
    def test_a_variant_replaces_keys_of_spec_but_not_arguments(self):
        specs = {"early": {"treatment_start": 2008}, "same": {}}
        with self.assertRaisesRegex(synthctl.InputError, '"treatment_start" is given both .* "early"'):
            synthctl.batch(panel(), **KEYS, specs=specs)
        batch = synthctl.batch(panel(), KEYS, specs=specs, donors={"exclude": iter(["007"])})
        for name, own in specs.items():
            self.assert_same(batch[name], self.command_line(panel(), KEYS | own | {"donors": {"exclude": ["007"]}}))
        with self.assertRaisesRegex(synthctl.InputError, "must be a dict"):
            synthctl.batch(panel(), KEYS, specs=[self.dir / "spec.json"])

    def test_defaults_that_a_results_spec_keeps_are_warned_of(self):
        spec = synthctl.run(panel(), **KEYS).spec
        for function, keys, kept in [
            (synthctl.run, {"treatment_start": 2014}, "fit_period"),
            (synthctl.check, {"predictors": ["x", "y"]}, "method"),
            (synthctl.batch, {"grid": {"treatment_start": [2013, 2014]}}, "fit_period"),
        ]:
            with self.subTest(keys), self.assertWarnsRegex(synthctl.SynthctlWarning, f'"{kept}".*kept_from_spec'):
                function(panel(), spec, **keys)
        warnings.filterwarnings("error", ".*kept_from_spec")
        synthctl.run(panel(), spec, treatment_start=2012, analyses="placebo")
        moved = synthctl.run(panel(), spec, treatment_start=2014, fit_period=None)
        self.assert_same(moved, self.command_line(panel(), KEYS | {"treatment_start": 2014}))

    def test_starts_are_never_paired_with_units_in_an_order_that_was_not_meant(self):
        for treated, starts, expected in [
            ([9, 6], pandas.Series({6: 2012, 9: 2010}), "to_dict"),
            (pandas.Series([9, 6]), pandas.Series([2012, 2010], index=[1, 0]), "to_dict"),
            ({9, 6}, [2010, 2012], "a set has no order"),
            ([6, 9], {2012, 2010}, "a set has no order"),
        ]:
            with self.subTest(expected), self.assertRaisesRegex(synthctl.InputError, expected):
                synthctl.run(coded_panel(), **KEYS | {"treated": treated, "treatment_start": starts})
        direct = self.command_line(coded_panel(), KEYS | {"treated": [9, 6], "treatment_start": [2010, 2012]})
        rows = pandas.DataFrame({"unit": [9, 6], "start": [2010, 2012]}, index=[6, 9])
        for treated, starts in [(rows.unit, rows.start), ([9, 6], iter([2010, 2012]))]:
            result = synthctl.run(coded_panel(), **KEYS | {"treated": treated, "treatment_start": starts})
            self.assert_same(result, direct)

    def test_a_column_of_an_indexed_frame_lists_units(self):
        donors = panel().set_index("time").unit.drop_duplicates().iloc[1:4]
        self.assertEqual(set(synthctl.run(panel(), **KEYS, donors=donors).donor_weights), set(UNITS[1:4]))

    def test_a_time_in_another_zone_is_the_same_instant(self):
        hours = pandas.date_range("2020-01-01", periods=16, freq="60min", tz="Asia/Tokyo")
        frame = panel().assign(time=hours[list(range(16)) * 8])
        result = synthctl.run(frame, **KEYS | {"treatment_start": hours[12].tz_convert("UTC")})
        self.assertEqual(result.average_effect, self.command_line(panel(), KEYS)["average_effect"])

    def test_fields_are_found_by_number_and_as_lambda_(self):
        result = synthctl.run(coded_panel(), **KEYS | {"treated": 6}, method="penalized", predictors="y", lambda_=0.5)
        weights = result.donor_weights
        self.assertEqual(
            (weights.get(9), 9 in weights, weights.get(6, 0), 6 in weights), (weights["9"], True, 0, False)
        )
        self.assertEqual(result.penalized.lambda_, 0.5)

    def test_the_variable_comes_before_the_program_that_is_carried(self):
        carried = synthctl.find_program()
        self.stand_in("exit 0")
        with mock.patch("synthctl._program.CARRIED", carried):
            self.assertEqual(synthctl.find_program(), str(self.dir / "stand-in"))
            self.set_variables(SYNTHCTL="")
            self.assertEqual(synthctl.find_program(), carried)
