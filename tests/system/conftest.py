"""Fixtures for every system test; the plain helpers are in support.py."""

from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from servers import Postgres, Receiver
from sites import Site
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


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def receiver():
    with closing(Receiver()) as server:
        yield server


@pytest.fixture
def new_site(postgres, tmp_path):
    """Makes sites, by default each with a database of its own, and stops their daemons."""
    with ExitStack() as stack:

        def make(name="site", **options):
            if "url" not in options:
                options["url"] = postgres.new_database()
            return stack.enter_context(closing(Site(tmp_path / name, **options)))

        yield make


@pytest.fixture
def site(new_site):
    return new_site()


@pytest.fixture(scope="session")
def finished(postgres, tmp_path_factory):
    """A site whose surveys came in order, to one unbroken run. Tests only read it."""
    site = Site(tmp_path_factory.mktemp("finished") / "site", postgres.new_database())
    site.once(*site.surveys)
    assert site.count_epochs() == len(site.surveys)
    return site
