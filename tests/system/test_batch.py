import json
import os
import re
import shutil

from harness import CASES, DATA, FINLAND, PENN, PROGRAM, ROOT, Case, load, main, tree

GRID = ["--grid", "method=standard,sdid", "--grid", "optional_predictors=openness,human_capital"]


class Batch(Case):
    def rows(self, *words, **options):
        return json.loads(self.synthctl("batch", *words, "--out", "out", "--json", **options).stdout)["specs"]

    def test_the_german_comparison(self):
        self.needs_outside_panels()
        rows = self.rows(
            *sorted(ROOT.glob("configs/germany-unique-cv*.json")), "--data", DATA / "germany.csv", "--with", "placebo"
        )
        ranked = sorted(rows, key=lambda row: row["validation_rank"])
        self.assertEqual([round(row["criterion"], 3) for row in ranked], [65.616, 67.678, 70.198, 84.728])
        self.assertEqual([row["p_value"] for row in ranked], [1 / 17, 1 / 17, 2 / 17, 4 / 16])

    def test_all_methods_side_by_side(self):
        self.needs_outside_panels()
        rows = self.rows(ROOT / "configs/california-all-methods.json", "--data", DATA / "california.csv")
        self.assertEqual(len({row["method"] for row in rows}), 11)
        self.assertTrue(all(row["p_value"] for row in rows), rows)
        effects = {row["method"]: row["average_effect"] for row in rows}
        self.assertAlmostEqual(effects.pop("factor"), -0.404209, places=6)
        self.assertTrue(all(-35 < effect < -10 for effect in effects.values()), effects)

    def test_each_folder_equals_a_run_and_the_data_are_read_once(self):
        rows = self.rows(FINLAND, *GRID, "--data", "-", input=PENN.read_text())  # a pipe cannot be read twice
        self.assertEqual(len(rows), 8)
        self.assertEqual(
            (rows[4]["grid.method"], rows[4]["grid.optional_predictors"]), ("sdid", "openness+human_capital")
        )
        self.synthctl("run", FINLAND, "--set", "method=sdid", "--data", "-", "--out", "alone", input=PENN.read_text())
        folder = tree(self.dir / "out" / rows[4]["spec"])
        for name, content in tree(self.dir / "alone").items():
            self.assertTrue(name.startswith(".") or folder[name] == content, name)

    def test_the_comparison_has_each_interval(self):
        words = [
            FINLAND,
            "--set",
            "method=outcome-only",
            "--with",
            "placebo,standard_error,t_test,conformal,prediction_intervals",
        ]
        [row], result = self.rows(*words), self.result(*words)
        for name, ends in [
            ("interval", result["interval"]["average_effect"]),
            ("placebo", result["placebo"]["confidence_set"]["intervals"][0]),
            ("standard_error", result["standard_error"]["interval"]),
            ("t_test", result["t_test"]["interval"]),
            ("prediction", result["prediction_intervals"]["average_effect"]),
        ]:
            self.assertEqual(row[f"{name}_lower"], ends[0], name)
        self.assertEqual(row["t_test_p_value"], result["t_test"]["p_value"])
        figure = self.dir / "out/figures/comparison.svg"
        self.assertIn("94.1% for the average effect", figure.read_text(encoding="utf-8"))
        self.rows(*words, "--set", "analyses.interval=false")
        self.assertIn("from the placebo test", figure.read_text(encoding="utf-8"))

    def test_only_specs_that_predict_the_same_thing_are_ranked_together(self):
        rows = self.rows(
            FINLAND,
            "--set",
            "validation_period.to=1990",
            "--grid",
            "method=unique-cv,did",
            "--grid",
            "validation_period.from=1981,1985",
            "--grid",
            "optional_predictors=openness",
        )
        self.assertEqual([row["validation_group"] for row in rows], [1, 1, 2, 2] + [None] * 4)
        for pair in [rows[:2], rows[2:4]]:
            self.assertEqual(min(pair, key=lambda row: row["criterion"])["validation_rank"], 1)

    def test_the_placebo_error_is_that_of_runs_without_the_treated_unit(self):
        methods = ["standard", "outcome-only", "sdid"]
        rows = self.rows(FINLAND, "--grid", "method=" + ",".join(methods), "--with", "placebo")
        for method, row in zip(methods, rows):
            units = self.result(
                FINLAND, "--set", f"method={method}", "--set", "analyses.placebo.include_treated=false"
            )["placebo"]["units"]
            errors = [unit["post_rmspe"] for unit in units if not unit["treated"]]
            # Under the standard method, a donor without weight still limits the others.
            self.assertAlmostEqual(
                row["placebo_rmspe"] / (sum(e * e for e in errors) / len(errors)) ** 0.5,
                1,
                delta=0.05 if method == "standard" else 1e-9,
            )

    def test_a_bad_spec_is_reported_and_the_rest_go_on(self):
        self.write("broken.json", "{")
        self.write("a/finland.json", {"extends": str(FINLAND), "outcome": "gdp"})
        rows = self.rows("broken.json", "a/finland.json", FINLAND, status=2)
        self.assertEqual([row["spec"] for row in rows], ["broken", "finland", "finland-2"])
        self.assertIn("not valid JSON", rows[0]["error"])
        self.assertIn('no column "gdp"', rows[1]["error"])
        self.assertEqual(load(self.dir / "out/finland-2/result.json")["average_effect"], rows[2]["average_effect"])

    def test_labels_cannot_lead_out_of_the_folder(self):
        rows = self.rows(FINLAND, "--grid", 'description={"../../x": "a", "=1": "b", "": "c"}')
        self.assertEqual(os.listdir(self.dir), ["out"])
        self.assertTrue(all((self.dir / "out" / row["spec"] / "result.json").exists() for row in rows))

    def test_resume_skips_only_what_is_finished_and_unchanged(self):
        shutil.copy(PENN, self.dir)

        def skipped(*more):
            stderr = self.synthctl(
                "batch", FINLAND, *GRID, "--data", "penn.csv", "--out", "out", "--resume", *more
            ).stderr
            return int((re.findall(r"skipped (\d+)", stderr) or [0])[0])

        self.assertEqual(skipped(), 0)
        whole = tree(self.dir / "out")
        (self.dir / "out/finland_sdid_none/gaps.csv").unlink()
        self.assertEqual(skipped(), 7)
        self.assertEqual(tree(self.dir / "out"), whole)
        self.write("penn.csv", PENN.read_text().replace(",22.685,", ",22.686,"))  # a cell of openness
        self.assertEqual(skipped(), 4)
        self.assertEqual(skipped("--with", "sparse"), 0)

    def test_resume_runs_a_spec_again_if_any_file_is_cut_changed_or_missing(self):
        words = ["batch", CASES / "pipeline/resume-trusts-truncated/spec.json", "--out", "out", "--resume"]
        self.synthctl(*words)
        folder = self.dir / "out/spec_u0"
        whole = tree(folder)
        for name, content in whole.items():
            without_last_line = content[: content.rstrip().rfind(b"\n") + 1]
            for damaged in [content[: len(content) // 2], without_last_line, content.swapcase(), None]:
                (folder / name).unlink()
                if damaged is not None:
                    (folder / name).write_bytes(damaged)
                self.assertIn("skipped 1 finished", self.synthctl(*words).stderr, name)
                (folder / f"{name}.kept").unlink(missing_ok=True)
                self.assertEqual(tree(folder), whole, name)
        self.assertIn("skipped 2 finished", self.synthctl(*words).stderr)

    def test_a_failed_spec_keeps_no_earlier_result(self):
        shutil.copytree(CASES / "pipeline/failed-spec-keeps-old-result", self.dir, dirs_exist_ok=True)
        words = ["batch", "spec.json", "--out", "out", "--resume"]
        self.synthctl(*words)
        self.write("out/spec_u1/notes.txt", "mine")
        self.write("out/spec_u1/gaps.csv", "edited")
        self.assertIn("[file_kept]", self.synthctl(*words, "--data", "less.csv", status=2).stderr)
        mine = {"notes.txt": b"mine", "gaps.csv.kept": b"edited"}
        self.assertEqual(tree(self.dir / "out/spec_u1"), mine)
        self.assertTrue((self.dir / "out/spec_u0/result.json").exists())
        for fault in [["--data", "absent.csv"], ["--set", "method=unknown"]]:
            self.synthctl(*words)
            self.synthctl(*words, *fault, status=2)
            self.assertEqual(list(self.dir.glob("out/*/result.json")), [], fault)

        shutil.copy(self.dir / "spec.json", self.dir / "spec_other.json")
        self.synthctl("batch", "spec.json", "spec_other.json", "--out", "out")
        self.write("spec.json", "{")  # its grid's folders are no longer known by name
        self.synthctl(*words, status=2)
        left = sorted(path.parent.name for path in self.dir.glob("out/*/result.json"))
        self.assertEqual(left, ["spec_other_u0", "spec_other_u1"])
        self.assertEqual(tree(self.dir / "out/spec_u1"), mine)

    def test_a_spec_that_cannot_be_written_keeps_its_old_set_and_the_rest_go_on(self):
        words = [CASES / "pipeline/failed-spec-keeps-old-result/spec.json"]
        self.rows(*words, "--no-figures")
        self.write("out/spec_u0/figures", "mine")
        before = tree(self.dir / "out/spec_u0")
        self.assertEqual([row["error"] is None for row in self.rows(*words, status=1)], [False, True])
        self.assertEqual(tree(self.dir / "out/spec_u0"), before)

    def test_shards_under_gnu_parallel_merge_into_the_unsharded_run(self):
        self.needs(shutil.which("parallel"), "GNU parallel")
        words = ["batch", FINLAND, *GRID, "--with", "placebo"]
        whole = self.synthctl(*words, "--out", "whole").stdout
        self.call(
            "parallel",
            "--will-cite",
            "-q",
            PROGRAM,
            *words,
            "--out",
            "out",
            "--threads",
            "1",
            "--shard",
            "{}/3",
            ":::",
            1,
            2,
            3,
            env={**os.environ, "HOME": str(self.dir)},
        )
        self.assertEqual(self.synthctl("merge", "out").stdout, whole)
        self.assertEqual(
            {name: content for name, content in tree(self.dir / "out").items() if not name.startswith("shards/")},
            tree(self.dir / "whole"),
        )

        (self.dir / "out/shards/2-of-3.json").unlink()
        self.assertIn("lacks shard 2/3", self.synthctl("merge", "out", status=2).stderr)
        self.synthctl("batch", FINLAND, "--out", "out", "--shard", "2/3")
        self.assertIn("different batches", self.synthctl("merge", "out", status=2).stderr)

    def test_shards_of_other_data_are_not_merged(self):
        words = ["batch", FINLAND, "--data", "penn.csv", "--grid", "method=did,sdid", "--out", "out"]
        self.write("penn.csv", PENN.read_text())
        self.synthctl(*words, "--shard", "1/2")
        self.write("penn.csv", PENN.read_text().replace("16526.1", "16526.2"))
        self.synthctl(*words, "--shard", "2/2")
        self.assertIn("the data changed", self.synthctl("merge", "out", status=2).stderr)
        self.synthctl(*words, "--shard", "1/2")
        self.synthctl("merge", "out")
        self.synthctl(*words, "--with", "placebo")
        self.assertIn("other inputs", self.synthctl("merge", "out", status=2).stderr)
        self.assertIn("twice", self.synthctl(*words, "--grid", "method=standard", status=2).stderr)


main()
