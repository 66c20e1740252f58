"""Results, errors, warnings, progress, batches, certificates and figures."""

import contextlib
import doctest
import html
import io
import json
import math
import os
import pickle
import signal
import tempfile
import warnings
from unittest import mock

import synthctl
from support import FINLAND, KEYS, ROOT, Case, panel


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Results(Case):
    def test_the_example_in_the_docstring_runs(self):
        self.assertEqual(doctest.testmod(synthctl), (0, 3))

    def test_the_interval_and_the_p_value_are_those_of_the_analyses(self):
        keys = {**KEYS, "analyses": ["placebo"]}
        result, direct = synthctl.run(panel(), **keys), self.command_line(panel(), keys)
        self.assertEqual(list(result.interval), direct["interval"]["average_effect"])
        self.assertEqual(result.interval.level, direct["interval"]["level"])
        self.assertEqual(result.interval.p_value, direct["interval"]["p_value"])
        self.assertEqual(result.p_value, direct["placebo"]["p_value"])
        self.assertEqual(
            (result.placebo.rank, result.total_effect), (direct["placebo"]["rank"], direct["total_effect"])
        )
        plain = synthctl.run(panel(), **KEYS)
        self.assertEqual((plain.interval, plain.p_value, hasattr(plain, "placebo")), (None, None, False))
        unbounded = synthctl.Interval.of({"conformal": {"average_effect": [None, 2], "average_effect_level": 0.9}})
        self.assertEqual(unbounded, (-math.inf, 2))

    def test_the_method_factor_takes_its_key_and_gives_its_trials(self):
        keys = {**KEYS, "method": "factor", "factors": 1}
        result, direct = synthctl.run(panel(), **keys), self.command_line(panel(), keys)
        self.assertEqual((result.factor.factors, result.factor), (1, direct["factor"]))
        self.assertEqual(
            list(result.tables["factor_trials"]["factors"]), [each.factors for each in result.factor.trials]
        )

    def test_groups_pauses_and_holes_give_the_results_of_the_command_line(self):
        frame = panel()
        frame["kind"] = frame.unit.map({"01001": "01", "NA": "b"}).astype("category")
        frame["on"] = frame.kind.notna() & frame.time.isin([2011, 2012, 2014])
        frame.loc[5, "y"] = math.nan
        keys = {"unit": "unit", "time": "time", "outcome": "y", "treatment_column": "on", "treatment_ends": "skip"}
        keys |= {"groups": "kind", "incomplete_treated": "skip", "min_pre_periods": 5}
        result = synthctl.run(frame, **keys)
        self.assert_same(result, self.command_line(frame, keys))
        self.assertEqual(list(result.tables["groups"].group), ["01", "b"])
        self.assertEqual(result.tables["group_differences"].p_value[0], result.group_differences[0].p_value)
        self.assertEqual(
            [text.get_text() for text in result.plot("groups").axes[0].get_yticklabels()], ["01", "b", "b minus 01"]
        )

    def test_a_pickled_result_writes_the_files_of_the_command_line(self):
        self.command_line(panel(), {**KEYS, "analyses": ["placebo"]}, "--certificate")
        with contextlib.chdir(self.dir):
            result = synthctl.run("panel.csv", **KEYS, analyses="placebo", certificate=True)
        interval = result.interval
        copy = pickle.loads(pickle.dumps(result))
        copy.write(self.dir / "copy")
        self.assertEqual(files_in(self.dir / "copy"), files_in(self.dir / "direct"))
        self.assertEqual((copy.interval, copy.interval.level), (interval, interval.level))
        self.assertIn(html.escape((self.dir / "direct/report.html").read_text(encoding="utf-8")), copy._repr_html_())

    def test_writing_keeps_the_users_files_and_removes_earlier_results(self):
        synthctl.run(panel(), **KEYS, analyses="placebo", out=self.dir)
        (self.dir / "gaps.csv").write_text("mine")
        with self.assertWarnsRegex(synthctl.SynthctlWarning, "file_kept"):
            synthctl.run(panel(), **KEYS).write(self.dir)
        self.assertEqual((self.dir / "gaps.csv.kept").read_text(), "mine")
        self.assertFalse((self.dir / "placebo_ratios.csv").exists())

    def test_a_spec_file_or_a_results_spec_is_a_base_for_the_keys(self):
        result = synthctl.run(spec=FINLAND)
        self.assertAlmostEqual(result.donor_weights["Japan"], 0.6620, 4)
        again = synthctl.run(synthctl.penn(), result.spec)
        self.assertEqual(again.donor_weights, result.donor_weights)
        self.assertEqual(synthctl.run(synthctl.penn(), FINLAND, method="did").spec.method, "did")
        self.assertIn("16 donors", synthctl.check(spec=FINLAND))
        with self.assertRaisesRegex(synthctl.InputError, "Give the frame again"):
            synthctl.run(spec=again.spec)


class Messages(Case):
    def test_errors_are_in_the_callers_terms(self):
        frame = panel()
        for data, keys, expected in [
            (frame, {"metod": "did"}, '^unknown key "metod". Did you mean "method"'),
            ("absent.csv", {"metod": "did"}, '^unknown key "metod"'),
            ("absent.csv", {}, "^there is no data file absent.csv.$"),
            (frame, {"treated": "nobody"}, '^the data frame: there is no unit "nobody"'),
            (frame.iloc[[*range(128), 4]], {}, r"\(row 129\): a duplicate of row 5"),
            (frame, {"outcome": None}, '^the call lacks "outcome".$'),
            (frame, {"grid": {"method": "did"}}, "the function for batches"),
            (frame, {"period": {"to": math.nan}}, '"period.to" cannot be nan'),
            (frame.iloc[:0], {}, "is empty"),
            (frame.to_numpy(), {}, "not a ndarray"),
        ]:
            with self.subTest(expected), self.assertRaisesRegex(synthctl.InputError, expected) as raised:
                synthctl.run(data, **KEYS | keys)
            self.assertNotRegex(str(raised.exception), f"{tempfile.gettempdir()}|spec.json|standard input| --")

    def test_each_warning_is_raised_from_the_callers_line(self):
        frame = panel().assign(y=lambda rows: rows.y + 30 * (rows.unit == "01001"))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = synthctl.run(frame, **KEYS, analyses="placebo")
        described = [(each.code, each.message, each.serious) for each in result.warnings]
        self.assertEqual(
            [(each.message.code, each.message.message, each.message.serious) for each in caught], described
        )
        self.assertEqual({each.filename for each in caught}, {__file__})
        self.assertEqual({each.category for each in caught}, {synthctl.SynthctlWarning, synthctl.SeriousWarning})

    def test_a_search_without_a_proof_can_be_an_error(self):
        with self.assertRaises(synthctl.NotOptimalError) as raised:
            synthctl.run(spec=FINLAND, search={"node_limit": 1}, analyses="placebo", require_optimal=True)
        self.assertIn("limit", [unit.search.status for unit in raised.exception.result.placebo.units])

    def test_a_missing_or_broken_program_is_named(self):
        self.stand_in("echo 'no library' >&2; exit 127")
        with self.assertRaisesRegex(synthctl.Error, "no library"):
            synthctl.run(panel(), **KEYS)
        self.set_variables(SYNTHCTL="", PATH="")
        with self.assertRaisesRegex(synthctl.ProgramNotFoundError, "scripts/build.sh"):
            synthctl.run(panel(), **KEYS)

    def test_a_long_run_shows_progress_and_ends_with_an_interrupt(self):
        class Interrupting(io.StringIO):
            def write(self, text):
                super().write(text)
                if text.strip():
                    signal.raise_signal(signal.SIGINT)

        # A job in the background starts with the interrupt ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        self.stand_in(f'echo $$ "$2" > {self.dir}/started; exec "$real" "$@"')
        with mock.patch("sys.stderr", Interrupting()) as shown, self.assertRaises(KeyboardInterrupt):
            synthctl.run(spec=FINLAND, analyses={"stability": {"runs": 20000}}, threads=1, progress=True)
        self.assertRegex(shown.getvalue(), "left|so far")
        process, scratch = (self.dir / "started").read_text().split()
        self.assertRaises(ProcessLookupError, os.kill, int(process), 0)
        self.assertFalse(os.path.exists(scratch))


class Batches(Case):
    def test_each_spec_gets_the_result_of_its_own_run_and_a_bad_one_does_not_stop_the_rest(self):
        with self.assertWarnsRegex(synthctl.SeriousWarning, 'spec_nope_NA: "method" cannot be "nope".*spec_failed'):
            batch = synthctl.batch(panel(), **KEYS, grid={"method": ["did", "nope"], "donors.exclude": "NA"})
        self.assertEqual(list(batch), ["spec_did_NA"])
        alone = synthctl.run(panel(), **KEYS, method="did", donors={"exclude": ["NA"]})
        self.assertEqual(batch["spec_did_NA"].fields, alone.fields)
        self.assertEqual(batch.comparison.average_effect[0], alone.average_effect)
        self.assertRegex(batch.comparison.error[1], '^"method" cannot be')
        self.assertIn("2 specs, of which 1 failed", repr(batch))
        with self.assertRaisesRegex(synthctl.InputError, "no column"):
            synthctl.batch(panel(), **KEYS | {"outcome": "absent"}, grid={"method": ["did", "sdid"]})

    def test_named_specs_are_written_and_resumed(self):
        options = {"specs": {"a/b": {"method": "did"}, "c": {"predictors": "x"}}, "out": self.dir, "resume": True}
        first = synthctl.batch(panel(), **KEYS, **options)
        written = (self.dir / "c/result.json").stat().st_ino
        second = synthctl.batch(panel(), **KEYS, **options)
        self.assertEqual((self.dir / "c/result.json").stat().st_ino, written)
        self.assertEqual((list(second), second["c"].fields), (["a-b", "c"], first["c"].fields))


class Certificates(Case):
    def test_a_certificate_is_verified_and_an_edited_one_is_not(self):
        result = synthctl.run(panel(), **KEYS, predictors=["x", "y"], certificate=True, out=self.dir)
        self.assertIn("Proved in exact arithmetic", synthctl.verify(result))
        file = self.dir / "certificate.json"
        self.assertEqual(synthctl.verify(file), synthctl.verify(result))
        file.write_text(json.dumps({**json.loads(file.read_text(encoding="utf-8")), "rmspe": 0.01}))
        with self.assertRaisesRegex(synthctl.InputError, "certificate.json proves nothing"):
            synthctl.verify(file)
        with self.assertRaisesRegex(synthctl.InputError, "certificate=True"):
            synthctl.verify(synthctl.run(panel(), **KEYS))


class CertificatesAndData(Case):
    def test_each_result_of_a_batch_has_its_certificate(self):
        grid = {"optional_predictors": ["x"]}
        batch = synthctl.batch(panel(), **KEYS, predictors=["x", "y"], grid=grid, certificate=True)
        self.assertEqual(len(batch), 2)
        for result in batch.values():
            self.assertRegex(synthctl.verify(result, panel()), "^Proved in exact arithmetic")

    def test_a_certificate_is_about_its_own_data_only(self):
        result = synthctl.run(panel(), **KEYS, predictors=["x", "y"], certificate=True, out=self.dir)
        self.assertIn("give the data", synthctl.verify(result))
        verdict = synthctl.verify(result, panel())
        self.assertRegex(verdict, "^Proved in exact arithmetic")
        self.assertNotIn("give the data", verdict)
        panel().to_csv(self.dir / "panel.csv")
        again = synthctl.verify(self.dir / "certificate.json", self.dir / "panel.csv", **KEYS, predictors=["x", "y"])
        self.assertRegex(again, "^Proved in exact arithmetic")
        with self.assertRaises(synthctl.InputError):
            synthctl.verify(result, panel().assign(y=lambda rows: rows.y + (rows.index == 3)))


class Figures(Case):
    def setUp(self):
        super().setUp()
        warnings.simplefilter("ignore", DeprecationWarning)  # of matplotlib's own dependencies
        from matplotlib import pyplot

        self.addCleanup(pyplot.close, "all")

    def test_a_figure_has_the_numbers_of_the_result(self):
        result = synthctl.run(panel(), **KEYS, labels={"outcome": r"US$ \nonsense$"})
        (line,) = [line for line in result.plot("gap").axes[0].lines if len(line.get_xdata()) == 16]
        self.assertEqual(list(line.get_ydata()), result.tables["gaps"].gap.tolist())
        line.figure.savefig(io.BytesIO())
        bars = result.plot("weights").axes[0].patches
        used = sorted((weight for weight in result.donor_weights.values() if weight > 0), reverse=True)
        self.assertEqual([bar.get_width() for bar in bars], used)
        with self.assertRaisesRegex(synthctl.InputError, "This result has: paths, gap"):
            result.plot("placebo_gaps")

    def test_a_figure_follows_the_key_figures(self):
        figures = {"width": 3.3, "height": 2.6, "font_size": 7, "greyscale": True, "gap": {"y_range": (-0.01, None)}}
        result = synthctl.run(panel(), **KEYS, analyses="placebo", figures=figures)
        self.assertEqual(result.plot("gap").axes[0].get_ylim()[0], -0.01)
        for name in ["paths", "gap", "weights"]:
            figure = result.plot(name)
            self.assertEqual(list(figure.get_size_inches()), [3.3, 2.6])
            self.assertEqual({label.get_fontsize() for label in figure.axes[0].get_xticklabels()}, {7})
            figure.canvas.draw()
            pixels = figure.canvas.buffer_rgba().tobytes()
            self.assertTrue(pixels[0::4] == pixels[1::4] == pixels[2::4], name)
            drawn = figure.get_tightbbox(figure.canvas.get_renderer())
            self.assertTrue(drawn.x0 >= 0 and drawn.y0 >= 0 and drawn.x1 <= 3.3 and drawn.y1 <= 2.6, name)

    def test_every_type_of_layer_is_drawn(self):
        staggered = KEYS | {"treated": ["01001", "NA"], "treatment_start": [2011, 2012], "method": "sdid"}
        single = synthctl.run(panel(), **KEYS, analyses=["placebo", "conformal"])
        charts = [
            *(single.charts[name] for name in ["gap", "weights", "placebo_ratios"]),
            synthctl.run(panel(), **staggered, analyses="placebo").charts["event_study"],
            synthctl.batch(panel(), **KEYS, grid={"method": ["did", "sdid"]}).charts["comparison"],
        ]
        types = {layer["type"] for chart in charts for layer in chart["layers"]}
        self.assertEqual(types, {"line", "points", "band", "bars", "segments", "horizontal", "vertical"})
        for chart in charts:
            figure = synthctl.draw(chart)
            figure.savefig(io.BytesIO(), dpi=30)
            axes = figure.axes[0]
            self.assertGreaterEqual(len([*axes.lines, *axes.patches, *axes.collections]), len(chart["layers"]))

    def test_the_command_line_writes_a_chart_for_each_figure(self):
        keys = {**KEYS, "analyses": ["placebo"]}
        self.command_line(panel(), keys, "--charts")
        charts = json.loads((self.dir / "direct/charts.json").read_text(encoding="utf-8"))["charts"]
        self.assertEqual(set(charts), {file.stem for file in self.dir.glob("direct/figures/*.svg")})
        self.assertEqual(charts, synthctl.run(panel(), **keys).charts)


class Versions(Case):
    def test_all_packages_have_the_programs_version(self):
        version = synthctl.run(panel(), **KEYS).version
        self.assertEqual(synthctl.__version__, version)
        self.assertIn(f"Version: {version}\n", (ROOT / "bindings/r/DESCRIPTION").read_text())
        self.assertIn(f"  version: {version}\n", (ROOT / "packaging/conda/recipe.yaml").read_text())
