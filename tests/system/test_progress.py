"""The line that a long run shows on a terminal, and as events to a host.

No test depends on the machine's speed. The run either waits for its data, or has a search that takes far longer than
anyone would wait. The test reads until the line has come, and then ends the run.
"""

import json
import os
import pty
import random
import re
import subprocess

from harness import PROGRAM, Case, main

SEARCH = r"fitting, \d+:\d\d so far; search at node (\d+), gap (\d+\.\d)%"


class Progress(Case):
    def start(self, *words, **options):
        run = subprocess.Popen([str(word) for word in (PROGRAM, *words)], cwd=self.dir, **options)
        self.addCleanup(run.communicate)
        self.addCleanup(run.kill)
        return run

    def on_terminal(self, *words, **options):
        """Starts the program, and returns it with its screen."""
        leader, follower = pty.openpty()
        self.addCleanup(os.close, leader)
        run = self.start(*words, stdout=subprocess.PIPE, stderr=follower, **options)
        os.close(follower)
        return run, leader

    def lines_of(self, screen):
        """Each state of the progress line. Reading fails once the program has ended."""
        shown = ""
        while True:
            shown += os.read(screen, 1000).decode()
            *whole, shown = shown.split("\r\033[K")
            yield from whole

    def endless_search(self):
        """40 predictors that say nothing of the outcome, and a treated unit just outside the donors' hull."""
        draw = random.Random(1)
        names = [f"x{m}" for m in range(40)]
        rows = [",".join(["unit", "time", "y", *names])]
        for unit in range(200):
            predictors = ",".join(f"{draw.gauss(0, 1 if unit else 0.45):.4f}" for _ in names)
            rows += [f"u{unit},{time},{draw.gauss(0, 1):.4f},{predictors}" for time in range(32)]
        self.write("panel.csv", "\n".join(rows) + "\n")
        keys = {"data": "panel.csv", "unit": "unit", "time": "time", "outcome": "y", "treated": "u0"}
        predictors = [{"variable": name} for name in names]
        more = {"treatment_start": 30, "method": "standard", "predictors": predictors, "search": {"node_limit": 10**8}}
        return self.write("spec.json", {**keys, **more})

    def test_one_search_shows_its_nodes_and_its_gap(self):
        _, screen = self.on_terminal("run", self.endless_search())
        seen = {}
        for line in self.lines_of(screen):
            self.assertLess(len(line), 80)
            if found := re.fullmatch(SEARCH, line):
                seen[int(found[1])] = float(found[2])
            if len(seen) == 2:
                break
        (fewer, wider), (more, narrower) = seen.items()
        self.assertLess(fewer, more)
        self.assertTrue(0 < narrower <= wider < 100, seen)

    def test_a_host_is_told_of_the_search(self):
        words = ["--hosted", self.dir, "run", self.endless_search()]
        run = self.start(*words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        events = (json.loads(line) for line in run.stderr)
        self.assertEqual(next(event for event in events if re.fullmatch(SEARCH, event["message"]))["event"], "progress")

    def test_a_read_shows_how_much_has_come(self):
        rows = "".join(f"u{unit},{time},{unit * time % 17}.5\n" for unit in range(300) for time in range(300))
        keys = {"data": "-", "unit": "unit", "time": "time", "outcome": "y", "treated": "u0", "treatment_start": 290}
        spec = self.write("spec.json", keys)
        for command in (["check", spec], ["verify", "proof.json", "--spec", spec]):
            run, screen = self.on_terminal(*command, stdin=subprocess.PIPE)
            run.stdin.write(f"unit,time,y\n{rows}".encode())  # the pipe stays open, so the read goes on
            run.stdin.flush()
            line = next(line for line in self.lines_of(screen) if "MB" in line and float(line.split()[-3]) >= 1)
            self.assertRegex(line, r"\Areading, \d+:\d\d so far; 1\.\d MB read\Z")

    def test_being_watched_changes_no_result(self):
        words = ["run", self.endless_search(), "--set", "search.node_limit=20", "--set", "predictors="]
        words[-1] += json.dumps([{"variable": f"x{m}"} for m in range(10)])
        unwatched = self.synthctl(*words, "--json")
        self.assertNotIn("\r", unwatched.stderr)
        self.assertEqual(self.synthctl("--hosted", self.dir / "host", *words, "--json").stdout, unwatched.stdout)


if __name__ == "__main__":
    main()
