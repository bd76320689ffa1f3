#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer under ASan and UBSan, one harness after another.
#
#     tests/fuzz/run.sh [--seconds N] [NAME...]
#
# NAME is that of a fuzz_NAME.c here; the default is all of them, for 600 s each. A harness starts
# from seeds/NAME and may have a NAME.dict. A finding is left in build-fuzz/findings: once it is
# mended, move it to seeds/NAME, where the test suite replays it.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=600
if [[ ${1:-} == --seconds ]]; then
    seconds=${2:?--seconds takes a number}
    shift 2
fi
names=("$@")
if ((${#names[@]} == 0)); then
    for source in tests/fuzz/fuzz_*.c; do
        source=${source##*/fuzz_}
        names+=("${source%.c}")
    done
fi

build=$PWD/build-fuzz
configs/packages/install.sh build test ci
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DCMAKE_C_COMPILER=clang -DVADOSE_TESTS=ON \
    -DVADOSE_SANITIZE=fuzzer-no-link,address,undefined >&2
ninja -C "$build" --quiet -j "$(nproc)" "${names[@]/#/fuzz_}" >&2

findings=0
for name in "${names[@]}"; do
    mkdir -p "$build/corpus/$name" "$build/findings"
    options=(-max_total_time="$seconds" -timeout=20 -max_len=8192 -print_final_stats=1)
    [[ ! -f tests/fuzz/$name.dict ]] || options+=(-dict="tests/fuzz/$name.dict")
    if ! "$build/tests/fuzz_$name" "${options[@]}" -artifact_prefix="$build/findings/$name-" \
        "$build/corpus/$name" "tests/fuzz/seeds/$name" 2>"$build/$name.log"; then
        tail -n 60 "$build/$name.log" >&2
        findings=$((findings + 1))
    fi
    echo "${name}_runs $(sed -n 's/^stat::number_of_executed_units: *//p' "$build/$name.log")"
done
echo "findings $findings"
((findings == 0))
