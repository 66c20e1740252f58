#!/usr/bin/env bash
# One static program, cross-built with MinGW on libraries from Debian's source packages.
set -euo pipefail
source scripts/release/common.sh "$1"

install_missing "${mingw_packages[@]}" m4 zip
open_archive amd64
unpack "${header_packages[@]}" libz-mingw-w64-dev
credit_compiler mingw-w64-common gcc-mingw-w64-base
triplet=x86_64-w64-mingw32
prefix=$root/usr
cp "$prefix/$triplet"/include/{zlib,zconf}.h "$prefix/include/"
mkdir -p "$prefix/lib" && cp "$prefix/$triplet/lib/libz.a" "$prefix/lib/"
export CC=$triplet-gcc-posix CXX=$triplet-g++-posix CFLAGS="-O2 -ffp-contract=off" CPPFLAGS=-I$prefix/include

with_configure() {
  ./configure --host=$triplet --prefix="$prefix" --disable-shared "$@"
  make -j "$(nproc)" install
}

with_cmake() {
  cmake -S . -B out -G Ninja -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_BUILD_TYPE=Release -DBUILD_SHARED_LIBS=OFF \
    -DCMAKE_INSTALL_PREFIX="$prefix" "$@"
  cmake --build out --target install
}

build_glpk() { with_configure CPPFLAGS=-D__WOE__; }  # its name for Windows
build_utf8proc() { with_cmake; }
build_nlopt() { with_cmake -DNLOPT_{CXX,PYTHON,OCTAVE,MATLAB,GUILE,SWIG}=OFF; }

build_expat() {
  cd expat
  sed -i 's/^#cmakedefine XML_DTD$/& 1/' expat_config.h.cmake  # Debian's patches compare it with 1
  with_cmake -DEXPAT_SHARED_LIBS=OFF -DEXPAT_BUILD_{TOOLS,EXAMPLES,TESTS,DOCS}=OFF
}

build_gmp() {
  mkdir -p doc && echo 'all install:' > doc/Makefile.in  # Debian leaves the manual out
  CC_FOR_BUILD=gcc with_configure --disable-assembly
  cp gmpxx.h "$prefix/include/"
}

build_minizip() {
  "$CC" -O2 "$CPPFLAGS" -DNOUNCRYPT -c unzip.c ioapi.c
  "$triplet-ar" rcs "$prefix/lib/libminizip.a" unzip.o ioapi.o
  mkdir -p "$prefix/include/minizip" && cp unzip.h ioapi.h "$prefix/include/minizip/"
}

for package in glpk gmp nlopt utf8proc expat minizip; do
  folder=$work/downloads/$package
  if [[ ! -f $folder/built ]]; then
    echo "Building $package; the log is $folder.log" >&2
    rm -rf "$folder" && mkdir "$folder"
    (cd "$folder" && fetch source "$package")
    # Debian's patches to GLPK only swap its own copies of other libraries for the system's.
    patches=() && [[ $package != glpk ]] || patches=(--skip-patches)
    (cd "$folder" && dpkg-source "${patches[@]}" --extract ./*.dsc source) > "$folder.log" 2>&1
    (cd "$folder/source" || exit; "build_$package") >> "$folder.log" 2>&1
    touch "$folder/built"
  fi
  credit "$package" "$folder/source/debian/copyright"
done

echo "ReadStat and FreeXL are left out, so the Windows program reads no Stata, SPSS, SAS or .xls files." >&2
build_and_stage -DCMAKE_SYSTEM_NAME=Windows -DSYNTHCTL_READSTAT=OFF -DSYNTHCTL_FREEXL=OFF \
  -DCMAKE_CXX_FLAGS="-DUTF8PROC_STATIC -DXML_STATIC"
rm -f "build-release/$name.zip"
(cd "$work" && zip --quiet --recurse-paths "../../$name.zip" "$name")
echo "Made build-release/$name.zip"
