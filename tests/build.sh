#!/usr/bin/env bash
# Builds the program and its tests with warnings as errors, and prints the build folder.
#
#     tests/build.sh release|address|thread [TARGET...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
variant=$1
shift

case $variant in
release) sanitizers= ;;
address) sanitizers=address,undefined ;;
thread) sanitizers=thread ;;
*)
    echo "No build is named '$variant'; there are release, address and thread." >&2
    exit 2
    ;;
esac

build=$root/build-$variant
{
    "$root/configs/packages/install.sh" build test
    cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING \
        -DVADOSE_TESTS=ON -DVADOSE_WERROR=ON -DVADOSE_SANITIZE="$sanitizers"
    ninja -C "$build" --quiet -j "$(nproc)" "$@"
} >&2
echo "$build"
