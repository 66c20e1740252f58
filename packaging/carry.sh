#!/usr/bin/env bash
# Fills the new folder $1 with the program as a package carries it: bin/synthctl, the shared libraries that not every
# system has, their licences, and the source. The program is built, unless SYNTHCTL_PROGRAM names one that already is.
# CMAKE_ARGS go to CMake, and BUILD_DIR names a folder of the checkout to build in.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$1
mkdir -p "$folder"/{bin,lib,libexec,licences}
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

build_program() {
  local options
  read -ra options <<< "--log-level=WARNING ${CMAKE_ARGS:-}"
  build=${BUILD_DIR:+$root/$BUILD_DIR}
  if [[ -z $build ]]; then
    build=$(mktemp -d)
    trap 'rm -rf "$build"' EXIT
  fi
  if command -v ninja > /dev/null; then export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}; fi
  if ! cmake -S "$root" -B "$build" "${options[@]}" >&2; then
    echo "synthctl cannot be built here yet. On Debian or Ubuntu, run: sudo apt install ${build_packages[*]}" >&2
    echo "With Homebrew, run: brew install ${homebrew_packages[*]}" >&2
    exit 1
  fi
  cmake --build "$build" --target synthctl --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}" >&2
  program=$build/synthctl
}

# Every Linux has the C library and the compiler's own. On other systems, the program uses the libraries where they are.
copy_libraries() {
  [[ $(uname) == Linux ]] || return 0
  ldd "$program" | sed -n 's/.* => \(\/.*\) (0x.*/\1/p' |
    { grep -Ev '/(ld-linux[^/]*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so' || true; } |
    while read -r library; do cp -L "$library" "$folder/lib/"; done
}

# Debian keeps each package's terms in a known place. A library's -dev package has the same ones as the library.
copy_licences() {
  local package
  cp "$root/LICENSE" "$folder/licences/synthctl.txt"
  "$root/packaging/offer-source.sh" "$folder/licences"
  if ! command -v dpkg-query > /dev/null; then
    echo "The libraries' licences were not gathered, as this is not Debian. Add them before you pass this on." |
      tee -a "$folder/licences/SOURCE.txt" >&2
    return 0
  fi
  for package in "${build_packages[@]}" libsuitesparse-dev libstdc++6 \
    "$(dpkg-query -W -f '${Depends}' libboost-dev 2> /dev/null)"; do
    [[ ($package == lib* || $package == *-dev) && -f /usr/share/doc/$package/copyright ]] || continue
    cp "/usr/share/doc/$package/copyright" "$folder/licences/$package.txt"
    dpkg-query -W -f '${Package} ${Version}\n' "$package" >> "$folder/licences/VERSIONS.txt"
  done
  cp -rL /usr/share/common-licenses "$folder/licences/"
  cat >> "$folder/licences/SOURCE.txt" << END
The libraries in the program and beside it are the packages of $(sed -n 's/^PRETTY_NAME=//p' /etc/os-release)
that VERSIONS.txt lists. That system's archive has their sources: apt-get source PACKAGE=VERSION fetches one.
END
}

program=${SYNTHCTL_PROGRAM:-}
[[ -n $program ]] || build_program
if [[ $(head -c 2 "$program") == '#!' ]]; then
  echo "SYNTHCTL_PROGRAM must name the program itself, such as build/synthctl, and $program is a script." >&2
  exit 1
fi
cp "$program" "$folder/libexec/synthctl"
if command -v strip > /dev/null; then strip "$folder/libexec/synthctl"; fi
copy_libraries
copy_licences
cat > "$folder/bin/synthctl" << 'END'
#!/bin/sh
# Starts synthctl with the libraries that came with it.
home=${0%/*}/..
LD_LIBRARY_PATH="$home/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}" exec "$home/libexec/synthctl" "$@"
END
chmod +x "$folder/bin/synthctl"
