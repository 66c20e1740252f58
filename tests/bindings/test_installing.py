"""Installs the packages for Python and R outside the checkout, from their files and from a git URL, and runs their
pages of the manual. The wheel carries the program that is built already."""

import os
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from harness import PROGRAM, ROOT, Case, main

FINLAND_IN_PYTHON = f"""
import synthctl
result = synthctl.run(synthctl.penn(), "{ROOT}/configs/finland.json", analyses="placebo")
result.plot("placebo_gaps").savefig("placebos.png")
print(synthctl.find_program(), result.donor_weights["Japan"])
"""
FINLAND_IN_R = f"""
fit <- synthctl::synthctl(synthctl::penn, spec = "{ROOT}/configs/finland.json", analyses = "placebo")
ggplot2::ggsave("placebos.png", plot(fit, "placebo_gaps"), width = 7, height = 4, dpi = 50)
cat(synthctl::synthctl_program(), fit$donor_weights[["Japan"]])
"""


def code_of(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL))


class Installing(Case):
    made = None  # the folder of the built files, and of a repository that has the source package's content

    def setUp(self):
        super().setUp()
        (self.dir / "library").mkdir()
        self.environment = {
            **{name: value for name, value in os.environ.items() if name not in ["SYNTHCTL", "PYTHONPATH"]},
            "PATH": "/usr/bin:/bin",
            "SYNTHCTL_PROGRAM": str(PROGRAM),
            "MPLBACKEND": "agg",
            "R_LIBS": str(self.dir / "library"),
            "R_USER_DATA_DIR": str(self.dir / "data"),
        }
        if Installing.made is None:
            Installing.made = self.make_packages()
        (self.wheel,) = self.made.glob("*.whl")
        (self.r_package,) = self.made.glob("synthctl_*.tar.gz")
        self.url = f"file://{next(self.made.glob('synthctl-*/.git')).parent}"

    def make_packages(self):
        folder = Path(tempfile.mkdtemp())
        self.addClassCleanup(shutil.rmtree, folder)
        self.fresh(ROOT / "scripts/package-bindings.sh", folder)
        with tarfile.open(next(folder.glob("synthctl-*.tar.gz"))) as source:
            source.extractall(folder)
            git = [
                "git",
                "-C",
                folder / source.getnames()[0].split("/")[0],
                "-c",
                "user.name=A",
                "-c",
                "user.email=a@b",
            ]
        for words in [["init"], ["add", "."], ["commit", "--message=Source"]]:
            self.fresh(*git, *words)
        return folder

    def fresh(self, *words, status=0, **variables):
        return self.call(*words, status=status, env={**self.environment, **variables})

    def pip_install(self, source, **variables):
        """Into a new environment, which takes pip, pandas and matplotlib from Debian."""
        self.fresh(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "environment")
        python = self.dir / "environment/bin/python"
        self.fresh(python, "-m", "pip", "install", "--no-index", "--no-cache-dir", source, **variables)
        return python

    def assert_finland(self, printed, home):
        program, weight = printed.split()
        self.assertTrue(Path(program).is_relative_to(self.dir / home), program)
        self.assertAlmostEqual(float(weight), 0.6620, 4)
        self.assertGreater((self.dir / "placebos.png").stat().st_size, 5000)

    def test_the_wheel_carries_the_libraries_the_licences_and_the_source(self):
        with zipfile.ZipFile(self.wheel) as wheel:
            names = " ".join(wheel.namelist())
            with tarfile.open(fileobj=wheel.open("synthctl/program/licences/source.tar.gz")) as source:
                self.assertLessEqual(
                    {file.relative_to(ROOT).as_posix() for file in ROOT.glob("src/**/*pp")}, set(source.getnames())
                )
        for name in [
            "lib/libnlopt",
            "lib/libreadstat",
            "SOURCE.txt",
            "libglpk-dev.txt",
            "nlohmann",
            "GPL-3",
            "py.typed",
        ]:
            self.assertIn(name, names)

    def test_python_from_the_wheel_runs_its_page(self):
        python = self.pip_install(self.wheel)
        printed = self.fresh(python, self.write("page.py", code_of("docs/python.md", "python"))).stdout
        for text in ["-2219.37", "0.662008", 'Did you mean "Finland"', "spec_matching", "Proved in exact arithmetic"]:
            self.assertIn(text, printed)
        self.assertTrue((self.dir / "placebos.pdf").exists() and (self.dir / "results/report.html").exists())
        self.assertEqual(
            self.fresh(python.with_name("synthctl"), "--version").stdout, self.synthctl("--version").stdout
        )

    def test_python_from_a_git_url(self):
        python = self.pip_install(f"git+{self.url}")
        self.assert_finland(self.fresh(python, "-c", FINLAND_IN_PYTHON).stdout, "environment")

    def test_r_from_its_file_says_how_to_get_the_program_and_runs_its_page(self):
        self.fresh("R", "CMD", "INSTALL", self.r_package)
        page = code_of("docs/r.md", "r")
        if not shutil.which("synthctl", path=self.environment["PATH"]):
            self.assertIn("install_synthctl", self.fresh("Rscript", self.write("page.R", page), status=1).stderr)
        printed = self.fresh(
            "Rscript", self.write("page.R", f'synthctl::install_synthctl("{self.wheel}")\n{page}')
        ).stdout
        for text in ["-2219.37", "0.662008", "Did you mean", "spec_augmented", "Proved in exact arithmetic"]:
            self.assertIn(text, printed)
        self.assertTrue((self.dir / "placebos.png").exists() and (self.dir / "results/report.html").exists())

    def test_r_from_a_git_url(self):
        install = f"""remotes::install_git("{self.url}", subdir = "bindings/r", dependencies = FALSE, repos = NULL)
            synthctl::install_synthctl("{self.url}")"""
        self.fresh("Rscript", self.write("install.R", install))
        self.assert_finland(self.fresh("Rscript", self.write("call.R", FINLAND_IN_R)).stdout, "data")

    def test_r_cmd_check_with_the_packages_own_tests(self):
        # The check looks for cycles in the indexes of repositories, so it is given an empty one.
        self.write("repository/src/contrib/PACKAGES", "")
        names = ", ".join(
            f'{name} = "file://{self.dir}/repository"' for name in ["CRAN", "BioCsoft", "BioCann", "BioCexp"]
        )
        profile = self.write("profile.R", f"options(repos = c({names}))\n")
        words = ["R", "CMD", "check", "--no-manual", self.r_package]
        log = self.fresh(*words, SYNTHCTL=str(PROGRAM), R_PROFILE_USER=str(profile), _R_CHECK_TESTS_NLINES_="0").stdout
        self.assertRegex(log, r"Status: (OK|\d+ NOTEs?)\n")
        self.assertIn("FAIL 0 | WARN 0 | SKIP 0", (self.dir / "synthctl.Rcheck/tests/testthat.Rout").read_text())


main()
