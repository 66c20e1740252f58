"""Fails if a private function in src/ has the name of a function in another file.

The sources are compiled in large units. There a function in an unnamed namespace overloads its namesakes, so a call can
reach another function than it does when its file is compiled alone. The search relies on clang-format's layout, in
which only functions outside classes start in the first column.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

UNNAMED_NAMESPACE = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.MULTILINE | re.DOTALL)
FUNCTION = re.compile(r"^(?:\[\[\w+\]\] )?[A-Za-z][^(=\n]*[ &*]([a-z_0-9]+)\(", re.MULTILINE)


def find_namesakes(folder: Path) -> list[str]:
    private: dict[str, set[Path]] = defaultdict(set)
    public: dict[str, set[Path]] = defaultdict(set)
    for path in folder.rglob("*.[ch]pp"):
        text = path.read_text(encoding="utf-8")
        for name in FUNCTION.findall("\n".join(UNNAMED_NAMESPACE.findall(text))):
            private[name].add(path)
        for name in FUNCTION.findall(UNNAMED_NAMESPACE.sub("", text)):
            public[name].add(path)
    faults = []
    for name, paths in sorted(private.items()):
        for path in sorted(paths):
            # A file may overload the functions of its own header, as it sees them however it is compiled.
            others = (paths | public[name]) - {path, path.with_suffix(".hpp")}
            if others:
                faults.append(f"{path}: the private function {name} has a namesake in {min(others)}. Rename it.")
    return faults


if __name__ == "__main__":
    sys.exit("\n".join(find_namesakes(Path(sys.argv[1]))) or None)
