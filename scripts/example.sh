#!/usr/bin/env bash
# Builds synthctl and runs the Finland example. Arguments go to `synthctl run`.
set -euo pipefail
root=$(dirname "$0")/..

"$root/scripts/build.sh"
"$root/build/synthctl" run "$root/configs/finland.json" "$@"
