import os
import resource
import shutil
import signal
import subprocess
import time

from harness import FINLAND, PENN, PROGRAM, Case, main, tree


def visible(files):
    return {name: content for name, content in files.items() if not name.startswith(".")}


class Writing(Case):
    def setUp(self):
        super().setUp()
        self.out = self.dir / "out"
        self.synthctl("run", FINLAND, "--with", "placebo", "--out", "out")
        self.before = tree(self.out)

    def test_a_run_removes_its_own_stale_files_and_no_others(self):
        mine = {"notes.txt": b"x", "figures/mine.svg": b"y", "sparse.csv": b"z"}
        for name, content in mine.items():
            (self.out / name).write_bytes(content)
        for folder in ["out", "fresh"]:
            self.synthctl("run", FINLAND, "--no-figures", "--out", folder)
        self.assertEqual(tree(self.out), {**tree(self.dir / "fresh"), **mine})

    def test_bad_input_touches_nothing(self):
        self.synthctl("run", FINLAND, "--set", "treated=Finnland", "--out", "out", status=2)
        self.assertEqual(tree(self.out), self.before)

    def test_an_input_is_never_overwritten(self):
        shutil.copy(PENN, self.dir / "gaps.csv")
        self.assertIn("is an input", self.synthctl("run", FINLAND, "--data", "gaps.csv", "--out", ".", status=2).stderr)
        self.assertEqual((self.dir / "gaps.csv").read_bytes(), PENN.read_bytes())

    def test_a_write_that_runs_out_of_room_leaves_the_earlier_files(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

        done = self.synthctl("run", FINLAND, "--set", "method=did", "--out", "out", status=1, preexec_fn=limit)
        self.assertIn("cannot write out/", done.stderr)
        self.assertEqual(tree(self.out), self.before)
        with open("/dev/full", "w") as full:
            self.assertIn("No space left", self.synthctl("run", FINLAND, stdout=full, status=1).stderr)

    def test_an_unwritable_folder_is_named(self):
        for source in [PROGRAM, FINLAND, PENN]:
            shutil.copy(source, self.dir)
        self.dir.chmod(0o755)
        self.out.chmod(0o555)
        self.addCleanup(self.out.chmod, 0o755)
        nobody = {"user": 65534} if os.geteuid() == 0 else {}
        done = self.call("./synthctl", "run", "finland.json", "--data", "penn.csv", "--out", "out", status=1, **nobody)
        self.assertRegex(done.stderr, "cannot write out: Permission denied")
        self.assertEqual(tree(self.out), self.before)

    def test_a_closed_pipe_is_quiet_and_loses_no_file(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.assertEqual(self.synthctl("run", FINLAND, "--out", "piped", stdout=writer, status=1).stderr, "")
        os.close(writer)
        self.assertIn("result.json", tree(self.dir / "piped"))

    def interrupt_while_writing(self, number):
        """Yields the folder after each of several runs that got the signal in mid-write, and the files of a whole run."""
        words = [PROGRAM, "run", FINLAND, "--set", "analyses.stability.runs=300", "--quiet", "--out"]
        self.call(*words, "whole")
        caught = 0
        for attempt in range(100):
            self.synthctl("run", FINLAND, "--with", "placebo", "--out", "out")
            self.assertEqual(tree(self.out), self.before)  # whatever the last attempt left has been cleared away
            with subprocess.Popen(
                [*words, self.out],
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509 (the tests start no threads)
            ) as process:
                while process.poll() is None and not (self.out / ".synthctl-files.partial").exists():
                    pass
                time.sleep(attempt % 6 * 0.0005)
                process.send_signal(number)
            if process.returncode == -number:
                yield tree(self.out), tree(self.dir / "whole")
                caught += 1
            if caught == 6:
                return
        self.assertGreater(caught, 0)

    def test_ctrl_c_leaves_one_whole_set(self):
        for files, whole in self.interrupt_while_writing(signal.SIGINT):
            self.assertIn(files, [self.before, whole])

    def test_a_kill_leaves_whole_files_and_result_json_only_with_its_own(self):
        for files, whole in self.interrupt_while_writing(signal.SIGKILL):
            for name, content in visible(files).items():
                self.assertIn(content, [self.before.get(name), whole.get(name)], name)
            if "result.json" in files:
                self.assertIn(visible(files), [visible(self.before), visible(whole)])


main()
