#!/usr/bin/env bash
# Usage: fuzz.sh [SECONDS [PARSER...]]. Fuzzes each parser (csv, time, spec, expression, workbook, xls, package) under
# both sanitizers. An input that fails is saved in build-fuzz/.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

seconds=${1:-300}
parsers=("${@:2}")
((${#parsers[@]} > 0)) || parsers=(csv time spec expression workbook xls package)
install_missing "${fuzz_packages[@]}"
BUILD_DIR=build-fuzz scripts/build.sh -DCMAKE_CXX_COMPILER=clang++ -DSYNTHCTL_FUZZERS=ON
for parser in "${parsers[@]}"; do
  mkdir -p "build-fuzz/corpus/$parser"
  longest=2048
  [[ $parser != xls && $parser != package ]] || longest=32768  # these formats have large sectors and pages
  "build-fuzz/tests/fuzz/${parser}_fuzzer" -max_total_time="$seconds" -max_len="$longest" -timeout=10 -verbosity=0 -print_funcs=0 \
    -print_final_stats=1 -artifact_prefix="build-fuzz/$parser-" "build-fuzz/corpus/$parser" "tests/fuzz/seeds/$parser"
done
