#!/usr/bin/env bash
# Builds the program, and makes the wheel that carries it and the source packages for Python and R,
# in the folder $1 or else in build-release/.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/build-release}"
folder=$(cd "${1:-$root/build-release}" && pwd)
cd "$root"
source scripts/packages.sh

install_missing python3 r-base-core
[[ -n ${SYNTHCTL_PROGRAM:-} ]] || scripts/build.sh
SYNTHCTL_PROGRAM=${SYNTHCTL_PROGRAM:-$PWD/${BUILD_DIR:-build}/synthctl} PYTHONPATH=bindings/python python3 -B -c '
import sys, synthctl_build
for build in [synthctl_build.build_wheel, synthctl_build.build_sdist]:
    print(f"Made {sys.argv[1]}/{build(sys.argv[1])}")' "$folder"
cd "$folder"
R CMD build "$root/bindings/r"
