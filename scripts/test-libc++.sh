#!/usr/bin/env bash
# Runs the tests as near to a Mac as Debian comes: with Clang's C++ library, and without x86's extended precision.
# Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${test_packages[@]}" "${browser_packages[@]}" "${libcxx_packages[@]}"
BUILD_DIR=build-libc++ scripts/build.sh -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 \
  -DCMAKE_CXX_FLAGS="-stdlib=libc++ -DSYNTHCTL_DOUBLE_DOUBLE" -DSYNTHCTL_STATIC=OFF -DSYNTHCTL_TESTS=ON \
  -DSYNTHCTL_GTEST_SOURCE=/usr/src/googletest
ctest --test-dir build-libc++ --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
