#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UndefinedBehaviorSanitizer. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${test_packages[@]}"
BUILD_DIR=build-sanitize scripts/build.sh -DSYNTHCTL_TESTS=ON -DSYNTHCTL_SANITIZE=ON
ctest --test-dir build-sanitize --parallel "$(nproc)" --output-on-failure "$@"
