#!/usr/bin/env bash
# Installs what a benchmark needs, builds, and runs it. It ends with lines of `figure value`.
#
#     tests/bench/run.sh NAME [ARGUMENTS]
set -euo pipefail
tests=$(cd "$(dirname "$0")/.." && pwd)

mapfile -t names < <(grep -l '^if __name__' "$tests"/bench/*.py | xargs -d '\n' basename -s .py)
if [[ " ${names[*]} " != *" ${1:-} "* ]]; then
    echo "usage: $0 NAME [ARGUMENTS], where NAME is one of: ${names[*]}" >&2
    exit 2
fi
name=$1
shift

"$tests/../configs/packages/install.sh" bench
VADOSE_BUILD=$("$tests/build.sh" release)
export VADOSE_BUILD PYTHONPATH=$tests/system
exec /usr/bin/python3 "$tests/bench/$name.py" "$@"
