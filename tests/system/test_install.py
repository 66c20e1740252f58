import re

from harness import PROGRAM, ROOT, Case, main

COMMANDS = ["run", "batch", "merge", "check", "init", "verify", "schema"]


class Install(Case):
    def run_example(self, prefix):
        self.assertIn(
            "0.6620", self.call(prefix / "bin/synthctl", "run", prefix / "share/synthctl/configs/finland.json").stdout
        )

    def test_the_installed_program_and_library_work_outside_the_checkout(self):
        prefix = self.dir / "prefix"
        self.call("cmake", "--install", PROGRAM.parent, "--prefix", prefix)
        self.run_example(prefix)
        self.call("cmake", "-S", prefix / "share/synthctl/examples/api", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call("cmake", "--build", "build")
        self.assertIn(
            "average effect -2219.37", self.call("build/donors", prefix / "share/synthctl/configs/finland.json").stdout
        )

    def test_the_package_declares_its_libraries(self):
        self.call("cpack", "--config", PROGRAM.parent / "CPackConfig.cmake", "-B", self.dir)
        (package,) = self.dir.glob("synthctl_*.deb")
        depends = self.call("dpkg-deb", "--field", package, "Depends").stdout
        for library in ["libc6", "libnlopt", "libreadstat"]:
            self.assertIn(library, depends)
        self.call("dpkg-deb", "--extract", package, "root")
        self.run_example(self.dir / "root/usr")

    def test_the_man_page_has_every_command_and_option(self):
        page = self.call("man", "--warnings", "--no-hyphenation", "--local-file", PROGRAM.parent / "synthctl.1")
        self.assertEqual(page.stderr, "")
        self.assertIn(self.synthctl("--version").stdout.strip(), page.stdout)
        for command in COMMANDS:
            text = self.synthctl(command, "--help").stdout
            self.assertIn("Example", text)
            for word in [command, *re.findall(r"--[a-z-]+", text)]:
                self.assertIn(word, page.stdout)

    def test_completion(self):
        def complete(*words):
            script = (
                f'source "$0"; COMP_WORDS=("$@"); COMP_CWORD={len(words)}; _synthctl "$1"; echo "${{COMPREPLY[@]}}"'
            )
            return self.call("bash", "-c", script, ROOT / "packaging/synthctl.bash", PROGRAM, *words).stdout.split()

        self.assertEqual(complete("")[: len(COMMANDS)], COMMANDS)
        self.assertEqual(complete("batch", "--re"), ["--require-optimal", "--resume"])
        self.assertEqual(complete("run", "--with", "placebo,le"), ["placebo,leave_one_out"])


main()
