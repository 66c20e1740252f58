import functools
import http.server
import os
import shutil
import threading

from harness import DATA, FINLAND, PENN, PROGRAM, ROOT, Case, main, tree

PUBLIC_NAMES = {
    "california.csv": "P99data.csv",
    "basque.csv": "basque_mscmt.csv",
    "kansas.csv": "kansas_ascm.csv",
    "sweden.dta": "carbontax_data.dta",
    "germany-thousands.csv": "scpi_germany.csv",
    "geolift.csv": "geolift_test_data.csv",
    "teachers.csv": "Teachingaugsynth.scv",
    "quota.csv": "../benchmarks/reference/sdid_quota/quota_panel.csv",
    "quarterly-gdp.csv": "balanced_gdp.csv",
    "unemployment.csv": "urate_cps.csv",
    "walmart.csv": "walmart_weekly_sales.csv",
}


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Replications(Case):
    def serve(self):
        """The panels under their public names, on the loopback address."""
        self.needs_outside_panels()
        for folder in ["data", "benchmarks/reference/sdid_quota"]:
            (self.dir / "public" / folder).mkdir(parents=True)
        for line in (ROOT / "configs/panels.sha256").read_text().splitlines():
            name = line.split()[1]
            shutil.copyfile(DATA / name, self.dir / "public/data" / PUBLIC_NAMES.get(name, name))
        server = http.server.ThreadingHTTPServer(
            ("127.0.0.1", 0), functools.partial(QuietHandler, directory=self.dir / "public")
        )
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.address = f"http://127.0.0.1:{server.server_port}/data"

    def make(self, panels, status=0):
        return self.call(
            "make",
            "-C",
            ROOT / "configs",
            f"SYNTHCTL={PROGRAM}",
            f"RESULTS={self.dir}/results",
            f"DOWNLOADS={self.dir}/downloads",
            f"PYSYNCON={self.address}",
            f"MLSYNTH={self.address}",
            status=status,
            env={**os.environ, "SYNTHCTL_DATA": str(panels), "no_proxy": "127.0.0.1"},
        )

    def test_the_manual_shows_what_make_prints_and_a_second_make_runs_nothing(self):
        self.serve()
        table = [line for line in self.make(DATA).stdout.splitlines() if line.startswith("|")]
        self.assertGreater(len(table), 60)
        self.assertIn("\n".join(table), (ROOT / "docs/replications.md").read_text(encoding="utf-8"))
        self.assertFalse((self.dir / "downloads").exists())
        self.assertNotIn(" run ", self.make(DATA).stdout)

    def test_missing_panels_are_downloaded_and_checked(self):
        self.serve()
        texas = self.dir / "public/data/texas.csv"
        texas.write_bytes(texas.read_bytes() + b"\n")
        self.assertIn(
            "texas.csv: the download does not have its SHA-256", self.make(self.dir / "none", status=2).stderr
        )
        self.assertEqual(list((self.dir / "downloads").glob("texas*")), [])
        shutil.copyfile(DATA / "texas.csv", texas)
        self.assertIn("0.3351", self.make(self.dir / "none").stdout)
        self.assertEqual(tree(self.dir / "downloads")["california.csv"], (DATA / "california.csv").read_bytes())

    def test_the_makefile_for_a_study_of_ones_own(self):
        shutil.copy(ROOT / "examples/study/Makefile", self.dir)
        shutil.copy(PENN, self.dir)
        self.write("finland.json", FINLAND.read_text().replace("../data/", ""))
        self.assertIn("0.6620", self.call("make", f"SYNTHCTL={PROGRAM}").stdout)
        self.call("make", "--question")
        os.utime(self.dir / "results/finland/result.json", (0, 0))
        self.call("make", "--question", status=1)


main()
