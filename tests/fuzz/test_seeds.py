"""Replays each harness's seeds, which include whatever fuzzing has found."""

import subprocess
from pathlib import Path

import pytest
from support import BUILD

HERE = Path(__file__).parent
NAMES = sorted(source.stem.removeprefix("fuzz_") for source in HERE.glob("fuzz_*.c"))


@pytest.mark.parametrize("name", NAMES)
def test_seeds_break_no_promise(name):
    seeds = sorted((HERE / "seeds" / name).iterdir())
    done = subprocess.run(
        [BUILD / "tests" / f"fuzz_{name}", *seeds],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=120,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) == len(seeds) > 0
