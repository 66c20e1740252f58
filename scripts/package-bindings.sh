#!/usr/bin/env bash
# Builds the program, and makes the wheel that carries it and the source packages for Python and R, in build-release/.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing python3 r-base-core
[[ -n ${SYNTHCTL_PROGRAM:-} ]] || scripts/build.sh
mkdir -p build-release
SYNTHCTL_PROGRAM=${SYNTHCTL_PROGRAM:-$PWD/${BUILD_DIR:-build}/synthctl} PYTHONPATH=bindings/python python3 -B -c '
import synthctl_build
for build in [synthctl_build.build_wheel, synthctl_build.build_sdist]:
    print("Made build-release/" + build("build-release"))'
cd build-release
R CMD build ../bindings/r | sed -n "s/^\* building .\(synthctl_.*gz\).*/Made build-release\/\1/p"
