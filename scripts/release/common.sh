# shellcheck shell=bash disable=SC2016,SC2034
# Sourced with a target as $1: its folders, and an apt of its own that changes nothing on this machine.
source scripts/packages.sh

version=$(sed -n 's/^project(synthctl VERSION \([0-9.]*\).*/\1/p' CMakeLists.txt)
name=synthctl-$version-$1
work=$PWD/build-release/work/$1
root=$work/root    # what the program is built against
stage=$work/$name  # what the archive holds
header_packages=(libeigen3-dev nlohmann-json3-dev libcli11-dev libfmt-dev
  "$(apt-cache depends libboost-dev | sed -n 's/.*Depends: //p')")
rm -rf "$stage"
mkdir -p "$root" "$stage/licences" "$work"/apt/{lists/partial,parts} "$work/downloads"

own_apt() {
  "apt-$1" -qq -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$work/apt/parts" -o Dir::Cache="$work/apt" \
    -o Dir::State::Lists="$work/apt/lists" -o Dir::State::Status=/dev/null -o APT::Sandbox::User="$(id -un)" \
    -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" "${@:2}"
}

# This machine's Debian sources, for packages of the architecture $1 and for source packages.
open_archive() {
  architecture=$1
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' 'Identifier: Packages' |
    grep " $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)\(-updates\|-security\)\? main$" | sort -u |
    sed 's/.*/deb &\ndeb-src &/' > "$work/apt/parts/debian.list"
  own_apt get update
}

# The newest version that can be had, into the present folder. $1 is download or source.
fetch() {
  local each listing=show options=()
  [[ $1 == download ]] || { listing=showsrc && options=(--download-only); }
  for each in $(own_apt cache "$listing" "$2" | sed -n 's/^Version: //p' | sort -urV); do
    if own_apt get "$1" "${options[@]}" "$2=$each" 2> /dev/null; then
      echo "$2 $each" > version
      return
    fi
    rm -f ./*
  done
  echo "Debian's package $2 cannot be had." >&2
  return 1
}

credit() {
  cp "$2" "$stage/licences/$1.txt"
  cat "$work/downloads/$1/version" >> "$stage/licences/VERSIONS.txt"
}

unpack() {
  local package
  for package in "$@"; do
    if [[ ! -f $work/downloads/$package/version ]]; then
      mkdir -p "$work/downloads/$package"
      (cd "$work/downloads/$package" && fetch download "$package" && dpkg-deb --extract ./*.deb "$root")
    fi
  done
  for package in "$@"; do credit "$package" "$root/usr/share/doc/$package/copyright"; done
}

# The compiler's own run-time libraries are part of the program.
credit_compiler() {
  local package
  for package in "$@"; do
    cp "/usr/share/doc/$package/copyright" "$stage/licences/$package.txt"
    dpkg-query -W -f '${Package} ${Version}\n' "$package" >> "$stage/licences/VERSIONS.txt"
  done
}

# Arguments go to CMake. The library is not shipped, as it is of no use without the others' headers.
build_and_stage() {
  cmake -S . -B "$work/build" -G Ninja --log-level=WARNING -DCMAKE_FIND_ROOT_PATH="$root" -DCMAKE_PREFIX_PATH=/usr \
    -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY -DCMAKE_INSTALL_LIBDIR=lib "$@"
  cmake --build "$work/build" --parallel "$(nproc)"
  cmake --install "$work/build" --prefix "$stage" --strip > /dev/null
  rm -r "${stage:?}/lib" "$stage/include"
  cp LICENSE "$stage/licences/synthctl.txt"
  cp -rL /usr/share/common-licenses "$stage/licences/"
  echo "These are Debian's packages. Their sources are in its archive, under the same versions." >> "$stage/licences/VERSIONS.txt"
}
