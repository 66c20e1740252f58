import os
import pty
import random
import re
import subprocess

from harness import FINLAND, PENN, PROGRAM, Case, load, main


class Large(Case):
    def test_thousands_of_placebos_give_small_figures_and_name_the_brief_detail(self):
        draw = random.Random(1)
        self.write(
            "panel.csv",
            "unit,time,y\n" + "".join(f"u{i},{t},{draw.gauss(i % 7, 1):.4f}\n" for i in range(1700) for t in range(30)),
        )
        spec = self.write(
            "spec.json",
            {
                "data": "panel.csv",
                "unit": "unit",
                "time": "time",
                "outcome": "y",
                "treated": "u0",
                "treatment_start": 25,
            },
        )
        stderr = self.synthctl("run", spec, "--with", "placebo", "--out", "full").stderr
        size = (self.dir / "full/result.json").stat().st_size / 1e6
        self.assertGreater(size, 50)
        self.assertAlmostEqual(
            int(re.search(r'about (\d+) MB.*"brief".*large_result', stderr)[1]) / size, 1, delta=0.05
        )
        self.assertIn("Middle 90%", (self.dir / "full/figures/placebo_gaps.svg").read_text())
        self.assertLess((self.dir / "full/report.html").stat().st_size, 1e6)
        self.assertNotIn(
            "large_result",
            self.synthctl("run", spec, "--set", "analyses.placebo.detail=brief", "--out", "brief").stderr,
        )
        self.assertEqual(len(load(self.dir / "brief/result.json")["placebo"]["units"]), 1700)
        self.assertFalse((self.dir / "brief/placebo_gaps.csv").exists())

    def test_a_step_without_parts_shows_progress(self):
        leader, follower = pty.openpty()
        with subprocess.Popen(
            [PROGRAM, "run", FINLAND, "--data", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=follower
        ) as run:
            shown = os.read(leader, 100)  # it waits for its data until this has come
            self.assertIn(b"0.6620", run.communicate(PENN.read_bytes())[0])
        self.assertIn(b"reading", shown)

    def calls(self, names, *words, **options):
        # LeakSanitizer cannot run under a tracer.
        self.call(
            "strace",
            "-E",
            "LSAN_OPTIONS=detect_leaks=0",
            "-f",
            "-y",
            "-o",
            "calls",
            "-e",
            f"trace={names}",
            PROGRAM,
            *words,
            **options,
        )
        return (self.dir / "calls").read_text().splitlines()

    def test_a_batch_flushes_each_file_before_its_result_is_in_place(self):
        calls = self.calls("fsync,/^rename", "batch", FINLAND, "--out", "out", "--threads", "1")
        last = next(k for k, call in enumerate(calls) if "finland/result.json" in call)
        flushed = {re.search(r"/out/(.*)>", call)[1] for call in calls[:last] if "fsync" in call}
        moved = {re.search(r'"out/(.*?)"', call)[1] for call in calls[: last + 1] if "rename" in call}
        self.assertEqual(flushed, moved | {"finland", "finland/figures"})
        self.assertIn("fsync", calls[last - 1])

    def test_slurms_allocation_limits_the_threads(self):
        def threads(**more):
            return sum(
                "clone" in call
                for call in self.calls("/^clone", "run", FINLAND, "--with", "placebo", env={**os.environ, **more})
            )

        self.assertEqual(threads(SLURM_CPUS_PER_TASK="1"), 0)
        self.assertEqual(threads(SLURM_CPUS_PER_TASK="9999"), threads())


main()
