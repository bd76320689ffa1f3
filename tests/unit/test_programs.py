"""Runs each cmocka test as a test of its own, so that one runner counts them all."""

import functools
import re
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT

STARTS_THREADS = re.compile(r"pool_new|pthread_create")
NAMES = re.compile(r"cmocka_unit_test\w*\(\s*(\w+)")


def cases():
    for source in sorted(Path(__file__).parent.glob("test_*.c")):
        text = source.read_text(encoding="utf-8")
        marks = [pytest.mark.threaded] if STARTS_THREADS.search(text) else []
        marks.append(pytest.mark.xdist_group(source.stem))
        names = NAMES.findall(text)
        assert names, f"{source} lists no test"
        for name in names:
            yield pytest.param(source.stem, name, marks=marks, id=f"{source.stem}-{name}")


@functools.cache
def run(program):
    return subprocess.run(
        [BUILD / "tests" / program],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=600,
        check=False,
    )


@pytest.mark.parametrize(("program", "name"), cases())
def test_unit(program, name):
    done = run(program)
    if f"[  SKIPPED ] {name}\n" in done.stdout:
        pytest.skip("this machine lacks what the test needs")
    assert f"[       OK ] {name}\n" in done.stdout, done.stdout
    assert done.returncode == 0 or "[  FAILED  ]" in done.stdout, done.stdout
