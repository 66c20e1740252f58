# shellcheck shell=bash disable=SC2034
# Sourced by the other scripts: the packages for each job, and a way to install those that are missing.

build_packages=(g++ cmake make ninja-build libeigen3-dev libnlopt-dev libglpk-dev libltdl-dev libgmp-dev libreadstat-dev
  nlohmann-json3-dev libcli11-dev libfmt-dev libboost-dev libutf8proc-dev libexpat1-dev libminizip-dev zlib1g-dev
  libfreexl-dev)
test_packages=(libgtest-dev python3 python3-jsonschema python3-openpyxl python3-xlsxwriter python3-xgboost
  python3-xlwt python3-pandas python3-scipy r-cran-jsonlite parallel strace curl git man-db dpkg-dev file librsvg2-bin)
browser_packages=(chromium chromium-driver python3-selenium fonts-liberation)
binding_packages=(python3-pandas python3-matplotlib python3-pip python3-venv r-cran-generics r-cran-ggplot2 r-cran-jsonlite
  r-cran-processx r-cran-remotes r-cran-testthat git)
lint_packages=(clang-format clang-tidy shellcheck mypy r-cran-lintr)
fuzz_packages=(clang libclang-rt-dev)
libcxx_packages=(clang-19 libc++-19-dev libc++abi-19-dev libfast-float-dev)
mingw_packages=(g++-mingw-w64-x86-64-posix)

# For building alone. ReadStat and FreeXL are taken if they are there.
homebrew_packages=(cmake ninja eigen nlopt glpk gmp nlohmann-json cli11 fmt fast_float boost utf8proc minizip)
msys2_packages=(gcc cmake ninja eigen3 nlopt glpk gmp nlohmann-json cli11 fmt boost libutf8proc expat minizip zlib)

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

install_for_building() {
  local package missing=()
  if [[ -n ${MINGW_PACKAGE_PREFIX:-} ]]; then
    pacman --sync --needed --noconfirm "${msys2_packages[@]/#/$MINGW_PACKAGE_PREFIX-}" >&2
  elif [[ $(uname) == Darwin ]] && command -v brew > /dev/null; then
    for package in "${homebrew_packages[@]}"; do
      brew list --versions "$package" > /dev/null || missing+=("$package")
    done
    ((${#missing[@]} == 0)) || brew install "${missing[@]}" >&2
    CMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH:+$CMAKE_PREFIX_PATH:}$(brew --prefix)
    export CMAKE_PREFIX_PATH
  elif [[ -z ${CMAKE_PREFIX_PATH:-} ]]; then  # with a prefix of one's own, there may be no root
    install_missing "${build_packages[@]}"
  fi
}
