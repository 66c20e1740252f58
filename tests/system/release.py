"""The archives in build-release/, as their users get them. scripts/check-release.sh runs this."""

import gzip
import json
import os
import shutil
import subprocess

from harness import FINLAND, PENN, ROOT, Case, load, main, tree

RELEASES = ROOT / "build-release"


class Release(Case):
    def unpack(self, target, into):
        (archive,) = RELEASES.glob(f"synthctl-*-{target}.*")
        if archive.suffix == ".zip":
            shutil.unpack_archive(archive, into)
        else:
            into.mkdir(parents=True)
            self.call("tar", "-xf", archive, "-C", into)
        (home,) = into.glob("synthctl-*")
        for line in (home / "licences/VERSIONS.txt").read_text().splitlines()[:-1]:
            self.assertGreater((home / "licences" / f"{line.split()[0]}.txt").stat().st_size, 200)
        return home

    def expect_finland(self, *program, **options):
        """With analyses that use the exact search, GLPK, NLopt and GMP, on two threads."""
        words = [FINLAND, "--with", "placebo,ambiguity,near_optimal", "--threads", "2"]
        ours, theirs = self.result(*words), json.loads(self.call(*program, "run", *words, "--json", **options).stdout)
        for one, other in zip(ours["placebo"]["units"], theirs["placebo"]["units"], strict=True):
            self.assertEqual((one["unit"], one["search"]["status"]), (other["unit"], other["search"]["status"]))
            for donor, weight in one["donor_weights"].items():
                self.assertAlmostEqual(weight, other["donor_weights"][donor], delta=1e-9)
        numerical = self.call(*program, "run", FINLAND, "--set", "search.strategy=heuristic", **options).stdout
        self.assertIn("2219", numerical)
        self.call(*program, "run", FINLAND, "--certificate", "--out", "proof", **options)
        self.synthctl("verify", "proof/certificate.json")

    def test_windows(self):
        environment = {**os.environ, "WINEPREFIX": str(self.dir / "wine"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
        self.addCleanup(subprocess.run, ["wineserver", "--kill"], env=environment)
        program = ["wine", self.unpack("windows-x86_64", self.dir) / "bin/synthctl.exe"]

        def run(*words, **options):
            return self.call(*program, *words, env=environment, **options)

        self.expect_finland(*program, env=environment)
        folder = self.dir / "Åland 研究"
        folder.mkdir()
        text = PENN.read_text().replace("Japan", "日本").replace("\n", "\r\n")
        (folder / "données.csv").write_bytes(text.encode())
        spec = folder / "étude.json"
        spec.write_bytes(
            FINLAND.read_text()
            .replace("../data/penn", "données")
            .replace("Japan", "日本")
            .replace("\n", "\r\n")
            .encode()
        )
        relative = "Åland 研究\\étude.json"
        for _ in range(2):  # the second replaces the first
            printed = run("run", relative, "--with", "placebo", "--out", "Åland 研究\\résultat", encoding=None).stdout
        self.assertIn("日本".encode(), printed)
        self.assertNotIn(b"\r", printed)
        self.synthctl("run", spec, "--with", "placebo", "--out", "native")
        self.assertEqual(tree(folder / "résultat").keys(), tree(self.dir / "native").keys())
        self.assertEqual(tree(folder / "résultat")["report.html"], tree(self.dir / "native")["report.html"])

        batch = ["batch", relative, "--grid", "method=standard,sdid", "--out", "Åland 研究/lot", "--resume"]
        run(*batch)
        self.assertIn("skipped 2", run(*batch).stderr)
        for shard in ["1/2", "2/2"]:
            (folder / "dérivé.json").write_text('{"extends": "étude.json"}')
            run("batch", relative, "Åland 研究/dérivé.json", "--out", "Åland 研究/morcelé", "--shard", shard)
        self.assertIn("dérivé", run("merge", "Åland 研究/morcelé").stdout)
        self.assertAlmostEqual(load(folder / "lot/étude_standard/result.json")["average_effect"], -2219.371, 3)
        for encoding in ["utf-16", "utf-32", "shift_jis"]:
            more = ["--set", "read.encoding=Shift_JIS"] if encoding == "shift_jis" else []
            packed = gzip.compress(text.encode(encoding))
            self.assertIn(b"0.6620", run("run", relative, "--data", "-", *more, input=packed, encoding=None).stdout)
        with (folder / "new.json").open("w") as file:
            run(
                "init",
                "Åland 研究/données.csv",
                "--outcome",
                "gdp_per_capita",
                "--treated",
                "日本",
                "--start",
                "1991",
                stdout=file,
            )
        run("run", "Åland 研究/new.json")
        self.assertIn("ReadStat", run("run", ROOT / "tests/cases/files/stata-weeks/spec.json", status=2).stderr)

    def test_linux_in_a_bare_root(self):
        root = self.dir / "root"
        self.call(
            "mmdebstrap",
            "--variant=minbase",
            "--quiet",
            "--skip=check/empty",
            "--mode=root",
            self.codename(),
            root,
            *self.sources(),
        )
        home = "/" + str(self.unpack("linux-x86_64", root / "opt/my tools").relative_to(root))
        shutil.copytree(ROOT / "tests/cases/files/stata-weeks", root / "tmp/stata")
        (root / "tmp/wide.csv").write_bytes(PENN.read_text().encode("utf-16"))
        for folder in root.glob("usr/lib/*/gconv"):
            shutil.rmtree(folder)
        program = ["chroot", "--userspec=65534:65534", root, f"{home}/bin/synthctl", "run"]
        self.assertIn(
            "0.6620", self.call(*program, f"{home}/share/synthctl/configs/finland.json", "--out", "/tmp/out").stdout
        )
        self.assertIn(
            "0.6620",
            self.call(*program, f"{home}/share/synthctl/configs/finland.json", "--data", "/tmp/wide.csv").stdout,
        )
        self.assertEqual(
            self.call(*program, "/tmp/stata/spec.json").stdout,
            self.synthctl("run", root / "tmp/stata/spec.json").stdout,
        )

    def test_arm(self):
        home = self.unpack("linux-arm64", self.dir / "arm")
        self.expect_finland(
            "qemu-aarch64",
            home / "lib/ld-linux-aarch64.so.1",
            "--library-path",
            home / "lib",
            home / "libexec/synthctl",
        )

    def codename(self):
        return self.call("sh", "-c", '. /etc/os-release; printf %s "$VERSION_CODENAME"').stdout

    def sources(self):
        return [RELEASES / "work/linux-x86_64/apt/parts/debian.list"]


main()
