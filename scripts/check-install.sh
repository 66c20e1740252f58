#!/usr/bin/env bash
# Installs synthctl in two ways and runs the Finland example outside the checkout with each: from a fresh clone of this
# repository's last commit with `cmake --install`, and from that clone's .deb. The second needs root, and removes the
# package again.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

if command -v synthctl > /dev/null; then
  echo "synthctl is installed already; this check would replace it. Remove it first." >&2
  exit 1
fi
install_missing git dpkg-dev file
as_root=()
((EUID == 0)) || as_root=(sudo)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

run_example() {
  (cd "$work" && "$1/bin/synthctl" run "$1/share/synthctl/configs/finland.json") | grep 'Japan  *0.6620'
}

git clone --quiet "file://$PWD" "$work/clone"
"$work/clone/scripts/example.sh" | grep 'Japan  *0.6620'
cmake --install "$work/clone/build" --prefix "$work/prefix" > /dev/null
cpack --config "$work/clone/build/CPackConfig.cmake" -B "$work/package" > /dev/null
rm -rf "$work/clone"
run_example "$work/prefix"

trap '"${as_root[@]}" dpkg --purge synthctl > /dev/null; rm -rf "$work"' EXIT
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "$work"/package/synthctl_*.deb > /dev/null
run_example /usr
echo "Both installations run the example."
