"""Runs the manual: each `sh` block, in order, in a scratch copy of the checkout. A `text` block right after one must
be part of its output."""

import os
import re
import shutil

from harness import CASES, DATA, PROGRAM, ROOT, Case, main

BLOCK = re.compile(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)


class Manual(Case):
    def run_page(self, page):
        for folder in ["configs", "data", "scripts", "examples"]:
            shutil.copytree(ROOT / folder, self.dir / folder, ignore=shutil.ignore_patterns("results"))
        (self.dir / "build").mkdir()
        (self.dir / "build/synthctl").symlink_to(PROGRAM)
        # The build and this test run are under way already; scripts/check-install.sh tries them on a fresh clone.
        for script in ["build.sh", "test.sh"]:
            self.write(f"scripts/{script}", "#!/bin/sh\n")
        environment = {
            **os.environ,
            "PATH": f"{self.dir}/build:{os.environ['PATH']}",
            "SYNTHCTL_DATA": str(DATA),
            "HOME": str(self.dir),
        }
        blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
        self.assertTrue(blocks)
        for commands, shown in blocks:
            printed = self.call("bash", "-euo", "pipefail", "-c", "exec 2>&1\n" + commands, env=environment).stdout
            for part in shown.split("...\n"):
                self.assertIn(part, printed)

    def test_readme(self):
        self.needs_outside_panels()
        self.run_page("README.md")

    def test_tutorial(self):
        self.needs(shutil.which("rsvg-convert"), "install librsvg2-bin")
        self.run_page("docs/tutorial.md")
        self.assertEqual(
            (self.dir / "results/figures/paths.svg").read_bytes(), (ROOT / "docs/finland.svg").read_bytes()
        )
        self.assertIn('width="3.3in"', (self.dir / "paper/figures/paths.svg").read_text(encoding="utf-8"))
        self.assertTrue((self.dir / "paths.pdf").read_bytes().startswith(b"%PDF"))

    def test_certificates(self):
        self.run_page("docs/certificates.md")

    def test_batches(self):
        self.run_page("docs/batches.md")

    def test_links_lead_to_a_file_and_a_heading(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "data/README.md", CASES / "README.md"]:
            for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
                target = page.parent / file if file else page
                self.assertTrue(target.exists(), f"{page}: {file}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                    anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
                    self.assertIn(anchor, anchors, f"{page}: {file}")

    def test_folders_depend_one_way(self):
        order = re.findall(
            r"^\| ([\w/]+)/ \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE
        )

        def position(path):
            found = [k for k, folder in enumerate(order) if path.startswith(folder + "/")]
            self.assertTrue(found, f"docs/architecture.md does not list the folder of {path}")
            return found[0]

        for folder in order:
            self.assertTrue((ROOT / "src" / folder).is_dir(), folder)
        for source in (ROOT / "src").rglob("*.[ch]pp"):
            own = position(source.relative_to(ROOT / "src").as_posix())
            for included in re.findall(r'#include "(?!synthctl/)(.+)"', source.read_text(encoding="utf-8")):
                self.assertLessEqual(position(included), own, f"{source} includes {included}")


main()
