"""Fixtures for every system test; the plain helpers are in support.py."""

from pathlib import Path

import pytest
from support import ROOT


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test works in its own folder, so that no stray ./site.conf is read."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of field data beside the checkout. Without it the test is skipped."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("no field data in ../shared")
    return folder
