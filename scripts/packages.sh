# shellcheck shell=bash disable=SC2034
# Sourced by the other scripts: the Debian packages for each job, and a way to install those that are missing.

build_packages=(g++ cmake make ninja-build libeigen3-dev libnlopt-cxx-dev libglpk-dev libgmp-dev libreadstat-dev
  nlohmann-json3-dev libcli11-dev libfmt-dev libboost-dev libutf8proc-dev libexpat1-dev libminizip-dev zlib1g-dev)
test_packages=(libgtest-dev python3 python3-jsonschema python3-openpyxl python3-xlsxwriter python3-xgboost
  parallel curl git man-db dpkg-dev file)
browser_packages=(chromium chromium-driver python3-selenium fonts-liberation)
lint_packages=(clang-format clang-tidy shellcheck mypy)
fuzz_packages=(clang libclang-rt-dev)

install_missing() {
  local package missing=() as_root=()
  if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian or Ubuntu. Make sure that you have the equivalents of: $*" >&2
    return 0
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2> /dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
