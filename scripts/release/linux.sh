#!/usr/bin/env bash
# An archive with its own C library and loader, so that it runs on older systems too.
set -euo pipefail
source scripts/release/common.sh "$1"

if [[ $1 == linux-arm64 ]]; then
  install_missing g++-aarch64-linux-gnu
  open_archive arm64
  processor=aarch64 loader=ld-linux-aarch64.so.1
else
  open_archive amd64
  processor=x86_64 loader=ld-linux-x86-64.so.2
fi
triplet=$processor-linux-gnu
unpack "${header_packages[@]}" libc6 libnlopt0 libreadstat1 zlib1g libltdl7 libexpat1-dev libglpk-dev libgmp-dev \
  libminizip-dev libnlopt-dev libreadstat-dev libutf8proc-dev zlib1g-dev libltdl-dev libsuitesparse-dev libfreexl-dev
credit_compiler gcc-12-base
# All else is linked statically.
folder=$root/usr/lib/$triplet
find "$folder" -maxdepth 1 -name '*.so' ! -name libnlopt.so ! -name libreadstat.so -delete

build_and_stage -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=$processor -DCMAKE_CXX_COMPILER="$triplet-g++" \
  -DIconv_IS_BUILT_IN=ON -DCMAKE_SKIP_RPATH=ON -DCMAKE_CXX_FLAGS="-Wno-psabi -isystem $root/usr/include/$triplet" \
  -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$root/lib/$triplet"
mkdir "$stage"/{lib,libexec}
mv "$stage/bin/synthctl" "$stage/libexec/"
for library in "$loader" libc.so.6 libm.so.6 libz.so.1 libnlopt.so.0 libreadstat.so.1; do
  cp "$(find "$root/lib/$triplet" "$folder" -name "$library" -print -quit)" "$stage/lib/"
done
cp -r "$folder/gconv" "$stage/lib/"
sed "s/@LOADER@/$loader/" packaging/launcher.sh.in > "$stage/bin/synthctl"
chmod +x "$stage/bin/synthctl"
tar --create --gzip --owner=0 --group=0 --sort=name --file "build-release/$name.tar.gz" --directory "$work" "$name"
echo "Made build-release/$name.tar.gz"
