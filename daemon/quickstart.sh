#!/usr/bin/env bash
# From a fresh Debian 12 to a running demo: installs the packages, builds build/vadose, and runs
# `vadose demo` with any arguments given here.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

"$root/configs/packages/install.sh" build
cmake -S "$root" -B "$root/build" --log-level=WARNING
cmake --build "$root/build" --parallel "$(nproc)"
exec "$root/build/vadose" demo "$@"
