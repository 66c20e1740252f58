#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
# Tests that need Chromium or the outside panels are skipped without them; with CI set they fail.
# `make -C configs data` downloads those panels into data/, and SYNTHCTL_DATA names another folder that has them.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${build_packages[@]}" "${test_packages[@]}"
if grep -qs '^ID=debian' /etc/os-release; then  # on Ubuntu, Chromium is a snap
  install_missing "${browser_packages[@]}"
fi
if [[ -n ${SYNTHCTL_DATA:-} ]]; then
  SYNTHCTL_DATA=$(cd "$OLDPWD" && realpath -m "$SYNTHCTL_DATA")
fi
scripts/build.sh -DSYNTHCTL_TESTS=ON -DSYNTHCTL_BENCHMARKS=ON ${CI:+-DSYNTHCTL_WERROR=ON}
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
