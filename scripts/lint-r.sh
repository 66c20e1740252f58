#!/usr/bin/env bash
# Runs lintr on the R package. lintr looks names up in the installed package, so it is installed in a scratch library.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_missing "${binding_packages[@]}" r-cran-lintr
R_LIBS=$(mktemp -d)
export R_LIBS
trap 'rm -rf "$R_LIBS"' EXIT
R CMD INSTALL --no-docs --no-byte-compile --no-test-load bindings/r 2> /dev/null
Rscript -e 'found <- lintr::lint_package("bindings/r"); print(found); quit(status = min(1, length(found)))'
