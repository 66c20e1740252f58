import functools
import itertools
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

from harness import CASES, FINLAND, PENN, PROGRAM, Case, load, main, tree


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


class Folders(Case):
    """Faults are injected with strace, which works for root too."""

    def setUp(self):
        super().setUp()
        self.out = self.dir / "out"
        self.run_words = ["run", CASES / "pipeline/overwrites-users-file/spec.json", "--quiet"]

    def run_into(self, folder, *more, **options):
        return self.synthctl(*self.run_words, "--out", folder, *more, **options)

    def injecting(self, *faults):
        """The start of a command line under which these system calls fail."""
        self.needs(shutil.which("strace"), "strace")
        calls = ",".join(fault.split(":")[0] for fault in faults)
        words = ["strace", "-f", "-o", os.devnull, "-E", "ASAN_OPTIONS=detect_leaks=0", "-e", f"trace={calls}"]
        return [*words, *(f"--inject={fault}" for fault in faults), PROGRAM, *self.run_words]

    def test_a_read_only_subfolder_leaves_the_old_set(self):
        shutil.copytree(CASES / "pipeline/readonly-figures-breaks-set", self.dir, dirs_exist_ok=True)
        shutil.copy(PROGRAM, self.dir)
        self.dir.chmod(0o777)
        user = {"user": 65534} if os.geteuid() == 0 else {}  # permissions do not bind root
        words = ["./synthctl", "run", "spec.json", "--out", "out"]
        self.call(*words, "--with", "placebo", **user)
        before = tree(self.out)
        (self.out / "figures").chmod(0o555)
        self.addCleanup((self.out / "figures").chmod, 0o755)
        for more in [[], ["--no-figures"]]:
            done = self.call(*words, "--set", "treated=u1", *more, status=1, **user)
            self.assertRegex(done.stderr, "cannot write out/figures/.*Permission denied")
            self.assertEqual(tree(self.out), before)

    def test_a_file_in_the_place_of_a_folder_or_the_reverse_leaves_the_old_set(self):
        self.run_into("out", "--no-figures")
        self.write("out/figures", "mine")
        before = tree(self.out)
        self.assertIn("cannot write out/figures", self.run_into("out", "--set", "treated=u1", status=1).stderr)
        self.assertEqual(tree(self.out), before)
        (self.out / "figures").unlink()
        self.write("out/report.html/mine.txt", "mine")
        before = tree(self.out)
        self.assertIn("cannot write out/report.html", self.run_into("out", "--set", "treated=u1", status=1).stderr)
        self.assertEqual(tree(self.out), before)

    def test_a_failure_of_any_one_rename_leaves_the_old_set(self):
        self.run_into("out", "--with", "leave_one_out")
        self.write("out/gaps.csv", "edited")
        before = tree(self.out)
        for count in itertools.count(1):
            words = self.injecting(f"/^rename:error=ENOSPC:when={count}")
            done = subprocess.run(
                [*words, "--set", "treated=u1", "--out", self.out], capture_output=True, text=True, check=False
            )
            if done.returncode == 0:
                break
            self.assertIn("Free some space", done.stderr)
            self.assertEqual(tree(self.out), before, count)
        self.assertGreater(count, len(before))

    def test_a_kill_at_any_rename_loses_no_file_of_the_user_and_the_next_run_clears_up(self):
        self.run_into("whole", "--no-figures", "--set", "treated=u1")
        expected = {**tree(self.dir / "whole"), "gaps.csv.kept": b"edited"}
        for count in itertools.count(1):
            shutil.rmtree(self.out, ignore_errors=True)
            self.run_into("out", "--no-figures", "--with", "leave_one_out")
            self.write("out/gaps.csv", "edited")
            words = self.injecting(f"/^rename:signal=KILL:when={count}")
            words += ["--no-figures", "--set", "treated=u1", "--out", self.out]
            if subprocess.run(words, capture_output=True, check=False).returncode == 0:
                break
            self.assertEqual((self.out / "result.json").exists(), count == 1)
            self.run_into("out", "--no-figures", "--set", "treated=u1")
            self.assertEqual(tree(self.out), expected, count)
        self.assertGreater(count, len(expected))

    def test_a_file_of_the_user_is_kept_with_a_warning(self):
        self.run_into("fresh")
        self.write("out/weights.csv", "MINE")
        self.assertRegex(self.run_into("out").stderr, r"out/weights.csv .* kept as out/weights.csv.kept. \[file_kept\]")
        self.assertEqual(tree(self.out), {**tree(self.dir / "fresh"), "weights.csv.kept": b"MINE"})
        self.assertNotIn("file_kept", self.run_into("out", "--set", "treated=u1").stderr)

    def test_an_edited_output_and_a_link_are_kept(self):
        self.run_into("fresh", "--no-figures")
        self.run_into("out")
        edited = (self.out / "weights.csv").read_bytes().replace(b"u", b"v")  # its size stays the same
        (self.out / "weights.csv").write_bytes(edited)
        self.write("out/weights.csv.kept", "earlier")
        self.write("out/figures/gap.svg", "retouched")
        (self.out / "gaps.csv").unlink()
        (self.out / "gaps.csv").symlink_to(self.write("elsewhere.csv", "linked"))
        self.assertEqual(self.run_into("out", "--no-figures").stderr.count("[file_kept]"), 3)
        kept = {
            "weights.csv.kept": b"earlier",
            "weights.csv.kept-2": edited,
            "figures/gap.svg.kept": b"retouched",
            "gaps.csv.kept": b"linked",
        }
        self.assertEqual(tree(self.out), {**tree(self.dir / "fresh"), **kept})

    def test_a_folder_of_release_2_is_ours(self):
        names = ["weights.csv", "placebo_gaps.csv", "figures/placebo_gaps.svg", "result.json"]
        for name in names:
            self.write(f"out/{name}", "written by release 2")
        self.write("out/.synthctl-files", "".join(f"{name}\n" for name in names))
        self.assertNotIn("file_kept", self.run_into("out").stderr)
        self.run_into("fresh")
        self.assertEqual(tree(self.out), tree(self.dir / "fresh"))

    def test_runs_take_turns_where_there_are_no_locks(self):
        slow = "/^rename:delay_exit=3000"  # microseconds, so that the writes would overlap
        no_locks = "flock:error=ENOLCK"
        commands, wholes = [], []
        for unit, faults in [("u0", [slow, no_locks]), ("u1", [slow, no_locks]), ("u2", [slow])]:
            self.run_into(unit, "--set", f"treated={unit}")
            wholes.append(tree(self.dir / unit))
            commands.append([*self.injecting(*faults), "--set", f"treated={unit}", "--out", self.out])
        for _ in range(4):
            runs = [subprocess.Popen(words, stderr=subprocess.PIPE, text=True) for words in commands]
            messages = [run.communicate()[1] for run in runs]
            self.assertEqual([run.returncode for run in runs], [0, 0, 0], messages)
            self.assertIn(tree(self.out), wholes)

    def test_without_locks_the_marker_of_a_killed_run_is_removed_or_named(self):
        self.run_into("fresh")
        no_locks = "flock:error=ENOLCK"
        self.call(*self.injecting(no_locks, "/^rename:signal=KILL:when=2"), "--out", "out", status=-signal.SIGKILL)
        self.assertEqual(len(list(self.out.glob(".synthctl-writer.*"))), 1)
        self.call(*self.injecting(no_locks), "--out", "out")
        self.assertEqual(tree(self.out), tree(self.dir / "fresh"))

        of_other_machine = self.write("out/.synthctl-writer.0123456789abcdef.7.0.unlocked", "")
        os.utime(of_other_machine, (0, 0))
        before = tree(self.out)
        done = self.call(*self.injecting(no_locks), "--set", "treated=u1", "--out", "out", status=1)
        self.assertIn(f"remove out/{of_other_machine.name}", done.stderr)
        self.assertEqual(tree(self.out), before)


class Batches(Case):
    """A batch writes the folders of quick specs in groups. Each must be as safe as if it were written alone."""

    def words(self, start, folder="out"):
        seeds = ",".join(str(seed) for seed in range(40))
        keys = ["--set", f"treatment_start={start}", "--grid", f"search.seed={seeds}"]
        return [
            PROGRAM,
            "batch",
            FINLAND,
            *keys,
            "--no-figures",
            "--quiet",
            "--threads",
            "1",
            "--out",
            self.dir / folder,
        ]

    def traced(self, *options):
        self.needs(shutil.which("strace"), "strace")
        return ["strace", "-f", "-o", self.dir / "trace", "-E", "ASAN_OPTIONS=detect_leaks=0", *options]

    def sets(self, folder):
        return {path.name: tree(path) for path in (self.dir / folder).iterdir() if path.is_dir()}

    def setUp(self):
        super().setUp()
        self.call(*self.words(1992, "new"))
        self.call(*self.words(1991))
        self.old, self.new = self.sets("out"), self.sets("new")

    def test_each_change_is_on_the_disk_before_those_that_rely_on_it(self):
        self.call(*self.traced("-y", "-e", "trace=write,fsync,syncfs,/^rename"), *self.words(1992))
        self.assertEqual(self.sets("out"), self.new)
        unstored_bytes, unstored_moves, marked = set(), {}, 0
        for line in (self.dir / "trace").read_text().splitlines():
            call = line.split()[1].partition("(")[0]
            if call == "syncfs":
                unstored_bytes, unstored_moves = set(), {}
            elif call == "fsync":
                path = Path(re.search("<(.*?)>", line)[1])
                unstored_bytes.discard(path)
                unstored_moves.pop(path, None)
            elif call == "write":
                unstored_bytes.add(Path(re.search("<(.*?)>", line)[1]))
            elif call.startswith("rename") and ".synthctl-files.partial" in line:
                source, target = (Path(path) for path in re.findall('"(.*?)"', line))
                self.assertNotIn(source, unstored_bytes)
                earlier = unstored_moves.setdefault(min(source.parent, target.parent), [])
                self.assertNotIn("old-result.json", earlier)
                if target.name == "result.json":
                    self.assertEqual(earlier, [])
                    marked += 1
                earlier.append(target.name)
        self.assertEqual(marked, len(self.new))

    def test_a_failed_rename_or_flush_leaves_each_folder_whole_and_the_others_go_on(self):
        for fault in [
            "/^rename:error=ENOSPC:when=300",
            *(f"fsync:error=EIO:when={count}" for count in (81, 82, 83)),
        ]:
            self.call(*self.words(1991))
            self.call(*self.traced("-e", "trace=fsync,/^rename", f"--inject={fault}"), *self.words(1992), status=1)
            rows = load(self.dir / "out/comparison.json")["specs"]
            self.assertLess(sum(bool(row.get("error")) for row in rows), len(rows) / 2)
            for row in rows:
                expected = self.old if row.get("error") else self.new
                self.assertEqual(tree(self.dir / "out" / row["spec"]), expected[row["spec"]], fault)

    def test_ctrl_c_finishes_a_group_and_a_kill_is_resumed(self):
        for name in ["INT", "KILL"]:
            self.call(*self.words(1991))
            options = self.traced("-e", "trace=/^rename", f"--inject=/^rename:signal={name}:when=300")
            default = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
            self.call(*options, *self.words(1992), status=-signal.Signals[f"SIG{name}"], preexec_fn=default)
            for spec, files in self.sets("out").items():
                if name == "INT":
                    self.assertIn(files, [self.old[spec], self.new[spec]])
                elif "result.json" in files:
                    self.assertIn(visible(files), [visible(self.old[spec]), visible(self.new[spec])])
            self.call(*self.words(1992), "--resume")
            self.assertEqual(self.sets("out"), self.new)

    def test_batches_that_write_the_same_folders_at_once_take_turns(self):
        runs = [subprocess.Popen(self.words(start), stderr=subprocess.DEVNULL) for start in (1991, 1992, 1991)]
        self.assertEqual([run.wait(timeout=120) for run in runs], [0, 0, 0])
        for spec, files in self.sets("out").items():
            self.assertIn(files, [self.old[spec], self.new[spec]])


main()
