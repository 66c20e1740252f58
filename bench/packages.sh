#!/usr/bin/env bash
# Prints the table of docs/performance.md about the packages for Python and R. Run scripts/test.sh first.
set -euo pipefail
cd "$(dirname "$0")/.."
export SYNTHCTL=${SYNTHCTL:-$PWD/build/synthctl}

studies=(configs/finland.json data/penn.csv)
for name in california texas; do
  panel=${SYNTHCTL_DATA:-data}/$name.csv
  [[ ! -f $panel ]] || studies+=("configs/$name.json" "$panel")
done
library=$(mktemp -d)
trap 'rm -rf "$library"' EXIT
R CMD INSTALL --library="$library" bindings/r &> /dev/null

echo "| Package | Study | The program | The call takes longer by | In processor time |"
echo "|---|---|---|---|---|"
PYTHONPATH=bindings/python /usr/bin/python3 -B bench/packages.py "${studies[@]}"
R_LIBS=$library Rscript bench/packages.R "${studies[@]}"
