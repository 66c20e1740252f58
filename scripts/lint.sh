#!/usr/bin/env bash
# Checks format, clang-tidy, the shell scripts, the Python, the R, and that private functions have names of their own.
# Run scripts/test.sh first, for its build folder.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

# Debian has no ruff. One on the PATH is used, or else one from conda-forge, which is installed into build/.
find_ruff() {
  ruff=$(command -v ruff || echo build/ruff/bin/ruff)
  [[ ! -x $ruff ]] || return 0
  if ! command -v micromamba > /dev/null; then
    echo "The lint needs ruff. Put it on the PATH, or install micromamba, with which this script fetches it." >&2
    exit 1
  fi
  micromamba create --yes --quiet --prefix "$PWD/build/ruff" --override-channels --channel conda-forge ruff=0.16 >&2
}

install_missing "${lint_packages[@]}"
folders=(src include tests bench examples)
find "${folders[@]}" -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror
shellcheck -x scripts/*.sh scripts/release/*.sh bench/*.sh packaging/*.sh .ci/run packaging/synthctl.bash packaging/launcher.sh.in
mypy --strict --cache-dir=build/mypy configs/*.py examples/*/*.py scripts/*.py bench/real_panels
mypy --config-file=bindings/python/pyproject.toml --cache-dir=build/mypy bindings/python/synthctl bindings/python/*.py
find_ruff
"$ruff" check --quiet --cache-dir=build/ruff-cache .
"$ruff" format --quiet --diff --check --cache-dir=build/ruff-cache .
scripts/lint-r.sh
python3 scripts/namesakes.py src
# The sources are checked in the units in which they are compiled; the header filter reaches the files that those include.
python3 -c 'import json; [print(unit["file"]) for unit in json.load(open("build/compile_commands.json"))]' |
  xargs -P "$(nproc)" -n 1 clang-tidy -p build --quiet --config-file=.clang-tidy --extra-arg=-Wno-unknown-warning-option 2>&1 |
  { grep -v 'warnings\? generated' || true; }
echo "Format and lint are clean."
