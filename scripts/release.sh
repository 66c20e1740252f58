#!/usr/bin/env bash
# Usage: release.sh [linux-x86_64|linux-arm64|windows-x86_64]... Makes archives in build-release/ that need nothing
# installed, from Debian's packages and source packages alone. It runs on Debian for x86-64. An archive whose packages
# cannot be had is left out, and the exit status is then 1. scripts/check-release.sh tries them.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

targets=("$@")
((${#targets[@]} > 0)) || targets=(linux-x86_64 windows-x86_64 linux-arm64)
install_missing cmake ninja-build make g++ dpkg-dev
left_out=()
for target in "${targets[@]}"; do
  case $target in
    linux-x86_64 | linux-arm64 | windows-x86_64) "scripts/release/${target%-*}.sh" "$target" || left_out+=("$target") ;;
    *) echo "There is no target $target." >&2 && exit 2 ;;
  esac
done
((${#left_out[@]} == 0)) || { echo "Left out, for the reasons above: ${left_out[*]}" >&2 && exit 1; }
