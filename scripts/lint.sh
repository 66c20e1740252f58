#!/usr/bin/env bash
# Checks format, clang-tidy, the shell scripts and the Python types. Run scripts/test.sh first, for its build folder.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${lint_packages[@]}"
folders=(src include tests bench examples)
find "${folders[@]}" -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror
shellcheck -x scripts/*.sh scripts/release/*.sh .ci/run packaging/synthctl.bash packaging/launcher.sh.in
mypy --strict --cache-dir=build/mypy configs/*.py examples/*/*.py
# Files are compiled in units, where a function private to one would overload its namesake in another.
namesakes=$(find src -name '*.cpp' | while read -r file; do
  sed -nE '/^namespace \{/,/^\}  \/\/ namespace$/s/^[A-Za-z][^(=]*[ &*]([a-z_0-9]+)\(.*/\1/p' "$file" | sort -u
done | sort | uniq -d)
if [[ -n $namesakes ]]; then
  echo "Several files in src/ have a private function of one name. Rename: $namesakes" >&2
  exit 1
fi
# The sources are checked in the units in which they are compiled; the header filter reaches the files that those include.
python3 -c 'import json; [print(unit["file"]) for unit in json.load(open("build/compile_commands.json"))]' |
  xargs -P "$(nproc)" -n 1 clang-tidy -p build --quiet --config-file=.clang-tidy --extra-arg=-Wno-unknown-warning-option 2>&1 |
  { grep -v 'warnings\? generated' || true; }
echo "Format and lint are clean."
