"""A static library links the first function of a name without a word, whichever room it is in."""

import subprocess
from collections import Counter

import pytest
from support import BUILD


@pytest.mark.unsanitized
def test_no_function_is_defined_twice():
    libraries = [BUILD / "stages" / "libstages.a", BUILD / "daemon" / "libprogram.a"]
    listing = subprocess.check_output(["nm", "--defined-only", *libraries], text=True)
    names = Counter(line.split()[2] for line in listing.splitlines() if " T " in line)
    assert names["eikonal_solve"] == 1
    assert [name for name, count in names.items() if count > 1] == []
