#!/usr/bin/env bash
# Puts the program's source into the folder $1, as the GPL asks of whatever carries the program.
set -euo pipefail
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."

tar --create --gzip --exclude=__pycache__ --exclude=configs/results --file "$folder/source.tar.gz" \
  CMakeLists.txt LICENSE README.md pyproject.toml bench bindings cmake configs docs examples include packaging scripts src \
  data/README.md data/penn.csv data/pwt91-extract.xlsx data/categories.csv
cat > "$folder/SOURCE.txt" << 'END'
synthctl is free software, under the GNU General Public License, version 3 or later. It comes with no warranty.
Its source is source.tar.gz, in this folder. Unpack that, and run scripts/build.sh to build the program.
END
