#!/usr/bin/env bash
# Compiles src/system for Windows and under libc++, with warnings as errors.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${mingw_packages[@]}" "${libcxx_packages[@]}"
flags=(-std=c++20 -Isrc -fsyntax-only -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Werror)
x86_64-w64-mingw32-g++-posix "${flags[@]}" src/system/*.cpp src/system/windows/*.cpp
clang++-19 -stdlib=libc++ "${flags[@]}" src/system/*.cpp src/system/posix/*.cpp
echo "The system folder compiles for Windows and under libc++."
