#!/usr/bin/env bash
# Installs what is missing and builds build/synthctl. Arguments go to CMake; BUILD_DIR chooses another folder.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_for_building
# Ninja compiles the library and the program side by side. A folder keeps the generator that it was made with.
if command -v ninja > /dev/null; then export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}; fi
cmake -S . -B "${BUILD_DIR:-build}" --log-level=WARNING "$@" >&2
cmake --build "${BUILD_DIR:-build}" --parallel "$(nproc 2> /dev/null || getconf _NPROCESSORS_ONLN)" >&2
