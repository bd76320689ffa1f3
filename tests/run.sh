#!/usr/bin/env bash
# Installs what the tests need, builds, and runs the unit, system and SQL tests.
#
#     tests/run.sh [--sanitize address|thread] [PYTEST ARGUMENTS]
#
# With `--sanitize thread`, only the tests marked `threaded` run.
set -euo pipefail
cd "$(dirname "$0")"

variant=release
if [[ ${1:-} == --sanitize ]]; then
    variant=${2:?--sanitize takes address or thread}
    export VADOSE_SANITIZE=$variant
    shift 2
fi
VADOSE_BUILD=$(./build.sh "$variant")
export VADOSE_BUILD

# Debian's Python is the one that sees Debian's python3-* packages.
exec /usr/bin/python3 -m pytest --numprocesses "$(nproc)" --dist loadgroup "$@"
