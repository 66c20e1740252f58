#!/usr/bin/env bash
# Tests the packages for Python and R, and the ways to install them, with a program that is built already.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${binding_packages[@]}"
export SYNTHCTL=${SYNTHCTL:-$PWD/build/synthctl} PYTHONDONTWRITEBYTECODE=1
[[ -x $SYNTHCTL ]] || scripts/build.sh

test_python() { PYTHONPATH=bindings/python "$1" -m unittest discover --start-directory bindings/python/tests; }

# Debian has an old pandas, and no polars. The newest of both come from conda-forge, if micromamba is there.
test_python /usr/bin/python3
newest=build/newest-python
if [[ ! -x $newest/bin/python ]] && command -v micromamba > /dev/null; then
  micromamba create --yes --quiet --no-pyc --prefix "$PWD/$newest" --override-channels --channel conda-forge \
    python=3.12 pandas polars matplotlib-base >&2
fi
if [[ -x $newest/bin/python ]]; then
  PYTHONDONTWRITEBYTECODE='' PYTHONPYCACHEPREFIX=$PWD/$newest/bytecode test_python "$newest/bin/python"
elif [[ -n ${CI:-} ]]; then
  echo "In CI a skip is a failure: polars cannot be tested without micromamba." >&2
  exit 1
fi
PYTHONPATH=tests/system /usr/bin/python3 tests/bindings/test_installing.py
