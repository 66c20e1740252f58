#!/usr/bin/env bash
# Tries the archives of scripts/release.sh against build/synthctl: under Wine, under QEMU, and in a root that holds only
# Debian's base system. It needs root. Arguments go to Python's unittest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing python3 wine wine64 qemu-user mmdebstrap
[[ -n ${SYNTHCTL:-} ]] || scripts/build.sh
python3 -B tests/system/release.py "$@"
