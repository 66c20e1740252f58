import csv
import json
import os
import pty
import re
import subprocess

import jsonschema
from harness import DATA, FINLAND, PENN, PROGRAM, ROOT, Case, load, main, tree

ALL = "placebo,placebo_in_time,leave_one_out,sparse,regression_weights,stability,ambiguity,conformal,standard_error,t_test,prediction_intervals"


class Run(Case):
    def test_the_summary_tells_the_story_and_nothing_is_written(self):
        done = self.synthctl("run", FINLAND, "--with", "placebo")
        text = " ".join(done.stdout.split())
        for part in [
            "2219.4 lower",
            "Japan 0.6620",
            "matched exactly",
            "proved optimal",
            "p = (1 + 0) / (1 + 16) = 0.059",
        ]:
            self.assertIn(part, text)
        self.assertIn("94.1%", done.stderr)
        self.assertEqual(tree(self.dir), {})
        self.assertEqual(self.synthctl("run", FINLAND, "--quiet").stdout, "")

    def test_the_files_agree_with_result_json_and_hold_no_absolute_path(self):
        printed = self.synthctl("run", FINLAND, "--with", ALL, "--data", PENN, "--out", "out", "--json").stdout
        files = tree(self.dir / "out")
        self.assertEqual(files["result.json"].decode(), printed)
        self.assertFalse([name for name, content in files.items() if str(ROOT).encode() in content])
        result = json.loads(printed)
        tables = {
            name: list(csv.DictReader(content.decode().splitlines()))
            for name, content in files.items()
            if name.endswith(".csv")
        }
        self.assertFalse(
            [name for name, rows in tables.items() if any(None in row or None in row.values() for row in rows)]
        )
        self.assertEqual({row["unit"]: float(row["weight"]) for row in tables["weights.csv"]}, result["donor_weights"])
        self.assertEqual([float(row["gap"]) for row in tables["gaps.csv"]], [point["gap"] for point in result["path"]])
        self.assertEqual(
            [float(row["rmspe_ratio"]) for row in tables["placebo_ratios.csv"]],
            [unit["rmspe_ratio"] for unit in result["placebo"]["units"]],
        )
        self.assertEqual(len(tables["placebo_gaps.csv"]), 17 * 41)
        self.assertEqual(len(tables["predictors.csv"]), 6)

    def test_threads_and_vector_instructions_change_no_byte(self):
        self.synthctl("run", FINLAND, "--with", ALL, "--threads", 1, "--out", "one")
        self.synthctl(
            "run", FINLAND, "--with", ALL, "--threads", 5, "--out", "five", env={**os.environ, "SYNTHCTL_NO_AVX2": "1"}
        )
        self.assertEqual(tree(self.dir / "one"), tree(self.dir / "five"))

    def test_the_c_librarys_choice_of_exp_and_log_changes_no_byte(self):
        older = {
            **os.environ,
            "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2,-AVX,-FMA_Usable,-AVX2_Usable",
            "SYNTHCTL_NO_AVX2": "1",
        }
        for change in [
            "predictors.1.aggregate=series",
            "search.strategy=heuristic",
            "method=augmented",
            "method=penalized",
        ]:
            words = ["run", FINLAND, "--set", change, "--with", "placebo", "--json"]
            self.assertEqual(self.synthctl(*words).stdout, self.synthctl(*words, env=older).stdout)

    def test_data_may_come_from_standard_input(self):
        self.assertEqual(
            self.result(FINLAND, "--data", "-", input=PENN.read_text())["path"], self.result(FINLAND)["path"]
        )

    def test_extends_and_data_are_relative_to_the_file_that_says_them(self):
        self.write("base/penn.csv", PENN.read_text())
        self.write("base/base.json", {**load(FINLAND), "data": "penn.csv", "predictor_weights": "equal"})
        self.write("study/own.json", '// a comment\n{"extends": "../base/base.json", "predictor_weights": null}')
        result = self.result("study/own.json")
        self.assertEqual(result["spec"]["data"], "../base/penn.csv")
        self.assertEqual(result["path"], self.result(FINLAND)["path"])
        self.write("study/result.json", result)
        self.assertEqual(self.result("study/result.json"), result)
        self.write("base/base.json", {"extends": "../study/own.json"})
        self.assertIn("cycle", self.synthctl("run", "study/own.json", status=2).stderr)

    def test_a_spec_may_have_a_byte_order_mark_or_be_utf16(self):
        for encoding in ["utf-8-sig", "utf-16", "utf-16-be"]:
            (self.dir / "spec.json").write_bytes(FINLAND.read_text().replace("\n", "\r\n").encode(encoding))
            self.assertIn("0.6620", self.synthctl("run", "spec.json", "--data", PENN).stdout)

    def test_without_a_proof_the_results_are_written_and_the_status_is_3(self):
        unproved = ["--set", "search.strategy=heuristic", "--require-optimal"]
        self.assertIn(
            "NOT proved", " ".join(self.synthctl("run", FINLAND, *unproved, "--out", "out", status=3).stdout.split())
        )
        self.assertEqual(load(self.dir / "out/result.json")["search"]["status"], "heuristic")
        self.synthctl("run", FINLAND, "--set", "search.node_limit=8", "--require-optimal")
        self.synthctl(
            "run", FINLAND, "--set", "search.node_limit=8", "--require-optimal", "--with", "placebo", status=3
        )

    def test_bad_usage_is_status_2_with_a_way_out(self):
        cases = {
            (): "name a command",
            ("rn",): 'Did you mean "run"',
            ("run",): "SPEC",
            ("run", "none.json"): "none.json",
            ("run", PENN): "synthctl init",
            ("run", FINLAND, "--thread", "2"): "--help",
            ("run", FINLAND, "--threads", "0"): "whole number",
            ("run", FINLAND, "--threads", "nan"): "whole number",
            ("run", FINLAND, "--with", "placebos"): '"placebo"',
            ("run", FINLAND, "--data", "."): "folder",
            ("run", FINLAND, "--out", PENN): "is a file",
            ("batch", FINLAND): "--out",
            ("batch", FINLAND, "--out", "x", "--shard", "0/2"): "I/N",
        }
        for words, part in cases.items():
            done = self.synthctl(*words, status=2)
            self.assertIn(part, done.stderr)
            self.assertEqual(done.stdout, "")
        self.assertEqual(os.listdir(self.dir), [])

    def test_options_may_come_before_the_spec_and_set_keeps_lists_whole(self):
        result = self.result("--set", 'donors=["Japan","Norway"]', "--with", "sparse", "--with", "placebo", FINLAND)
        self.assertEqual(list(result["donor_weights"]), ["Japan", "Norway"])
        self.assertEqual(set(result["spec"]["analyses"]), {"sparse", "placebo", "interval"})

    def test_a_staggered_report_shows_the_gap_once_and_both_carry_the_version(self):
        self.synthctl(
            "run",
            FINLAND,
            "--set",
            "donors=null",
            "--set",
            "predictors=null",
            "--set",
            "method=outcome-only",
            "--set",
            "incomplete_donors=drop",
            "--set",
            'treated=["Finland", "Sweden"]',
            "--set",
            "treatment_start=[1991, 1993]",
            "--out",
            "out",
        )
        report = (self.dir / "out/report.html").read_text(encoding="utf-8")
        captions = [
            line for line in report.splitlines() if "<figcaption>" in line and "actual minus synthetic." in line
        ]
        self.assertEqual(len(captions), 1)
        self.assertIn("the mean over the 1 to 2 treated units", captions[0])
        version = self.synthctl("--version").stdout.split()[1]
        self.assertIn(f"Made by synthctl {version}", report)
        self.assertEqual(load(self.dir / "out/result.json")["version"], version)

    def test_a_refit_that_beats_the_optimum_is_explained(self):
        self.needs_outside_panels()
        self.assertIn(
            "Without Cataluna, the fit beats",
            self.synthctl(
                "run", ROOT / "configs/basque.json", "--data", DATA / "basque.csv", "--with", "leave_one_out"
            ).stdout,
        )
        self.assertNotIn("beats", self.synthctl("run", FINLAND, "--with", "leave_one_out").stdout)

    def test_progress_shows_only_on_a_terminal(self):
        words = [PROGRAM, "run", FINLAND, "--set", "analyses.stability.runs=4000", "--threads", "1"]
        self.assertRegex(self.call(*words).stderr, r"\Asynthctl: warning: [^\r\n]*\[depends_on_unused_donor\]\n\Z")
        reader, terminal = pty.openpty()
        with (
            subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=terminal) as process,
            os.fdopen(reader, "rb", 0) as screen,
        ):
            os.close(terminal)
            self.assertRegex(screen.read(200), rb"stability \[[#-]+\] \d+/4000, \d+:\d\d left")
            process.kill()


class Stored(Case):
    def assert_holds(self, stored, fresh, path):
        if isinstance(stored, dict):
            for key in stored.keys() - {
                "message",
                "nodes",
                "evaluations",
                "attained_by",
            }:  # these may change; they must stay
                self.assert_holds(stored[key], fresh[key], path + [key])
            self.assertLessEqual(stored.keys(), fresh.keys(), path)
        elif isinstance(stored, list):
            self.assertEqual(len(stored), len(fresh), path)
            for position, pair in enumerate(zip(stored, fresh)):
                self.assert_holds(*pair, path + [position])
        elif isinstance(stored, float):
            self.assertAlmostEqual(stored, fresh, delta=1e-6 * (1 + abs(stored)), msg=path)
        else:
            self.assertEqual(stored, fresh, path)

    def test_specs_and_results_of_every_release_open_and_give_every_field(self):
        results = list(ROOT.glob("tests/stored/*.result.json"))
        self.assertTrue(results)
        for result in results:
            for source in [result, str(result).replace(".result.", ".spec.")]:
                self.assert_holds(load(result), self.result(source), [])


class Helpers(Case):
    def test_check_shows_what_was_guessed(self):
        self.write("p.csv", "Title\n" + PENN.read_text().replace(",", ";").replace(".", ","))
        text = self.synthctl("check", FINLAND, "--data", "p.csv").stdout
        for part in ['delimiter: ";"', "header: line 2", "decimal mark: comma", "16 donors", "openness, 1981 to 1990"]:
            self.assertIn(part, text)
        self.assertEqual(json.loads(self.synthctl("check", FINLAND, "--json").stdout), self.result(FINLAND)["spec"])

    def test_init_prints_a_spec_that_runs_wherever_it_is_saved(self):
        self.write("data/p.csv", PENN.read_text())
        flags = ["init", "data/p.csv", "--outcome", "gdp_per_capita", "--treated", "Finland", "--start", "1991"]
        self.write("piped/spec.json", self.synthctl(*flags).stdout)
        with open(self.write("specs/spec.json", ""), "w") as file:
            self.synthctl(*flags, stdout=file)
        self.assertEqual(self.result("specs/spec.json")["spec"]["data"], "../data/p.csv")
        for spec in ["piped/spec.json", "specs/spec.json"]:
            self.assertEqual(self.result(spec)["search"]["status"], "optimal")
        self.write("short.json", self.synthctl(*flags, "--set", "period.from=1980").stdout)
        self.assertEqual(self.result("short.json")["path"][0]["time"], 1980)
        self.assertIn('periods from "openness"', self.synthctl(*flags, "--time", "openness", status=2).stderr)
        bare = self.synthctl("init", PENN)
        self.assertEqual([json.loads(bare.stdout)[key] for key in ["unit", "time"]], ["country", "year"])
        self.assertIn("--outcome from: gdp_per_capita", bare.stderr)

    def test_init_starts_from_the_outcome_and_offers_no_code_or_treatment_as_a_predictor(self):
        rows = [
            f"u{i},{t},{i * i + t * (i + 1) % 7},{100 + i},{int(i == 0 and t > 5)},{i * t % 5 + 0.5}"
            for i in range(6)
            for t in range(9)
        ]
        self.write("p.csv", "\n".join(["unit,year,y,station_id,treated,income", *rows]))
        text = self.synthctl("init", "p.csv", "--outcome", "y", "--treated", "u0", "--start", "6").stdout
        self.assertIn('// "predictors": ["y", "income"]', text)
        self.assertEqual(self.result(self.write("s.json", text))["spec"]["method"], "outcome-only")

    def test_the_schema_accepts_every_config_and_every_resolved_spec(self):
        schema = json.loads(self.synthctl("schema").stdout)
        jsonschema.Draft202012Validator.check_schema(schema)
        for config in (ROOT / "configs").glob("*.json"):
            jsonschema.validate(load(config), schema)
        for config in [FINLAND, ROOT / "configs/spain-decoupled.json"]:
            jsonschema.validate(json.loads(self.synthctl("check", config, "--with", ALL, "--json").stdout), schema)
        for wrong in [
            {"metod": "did"},
            {"method": "none"},
            {"search": {"node_limit": 0}},
            {"predictors": [{"name": "x"}]},
        ]:
            self.assertRaises(jsonschema.ValidationError, jsonschema.validate, wrong, schema)

    def test_the_parser_and_the_manual_know_every_key_of_the_schema(self):
        def keys(node, path):
            for form in node.get("anyOf", []):
                yield from keys(form, path)
            for name, member in node.get("properties", {}).items():
                yield path + [name]
                yield from keys(member, path + [name])
            if "items" in node:
                yield from keys(node["items"], path + [0])

        manual = (ROOT / "docs/spec.md").read_text()
        paths = list(keys(json.loads(self.synthctl("schema").stdout), []))
        self.assertGreater(len(paths), 90)
        for path in paths:
            self.assertRegex(manual, f"[`.]{re.escape(path[-1])}`")
            value = [[[]]]  # of no key's type, so the error names the key that was reached
            for step in reversed(path):
                if step in (0, "outcome") and isinstance(value, dict):
                    value = {"variable": "x", **value}
                if step == "outcome_model" and isinstance(value, dict):
                    value = {"covariates": ["x"], **value}
                value = [value] if step == 0 else {step: value}
            self.write("s.json", value)
            message = self.synthctl("check", "s.json", status=2).stderr
            self.assertIn('"' + ".".join(map(str, path)), message)
            self.assertNotIn("unknown key", message)


main()
