"""What all tests share: the choice of tests for a sanitized build, and the closing line."""

import os
import tempfile
from pathlib import Path

import pytest
from support import SANITIZERS

SANITIZER_OPTIONS = "exitcode=99:print_stacktrace=1:print_summary=1:allocator_may_return_null=1"
LEAKS = Path(__file__).with_name("leaks.supp")
os.environ["LSAN_OPTIONS"] = f"suppressions='{LEAKS}':print_suppressions=0"


def pytest_collection_modifyitems(config, items):
    def wanted(item):
        if "thread" in SANITIZERS:
            return item.get_closest_marker("threaded")
        return not (SANITIZERS and item.get_closest_marker("unsanitized"))

    config.hook.pytest_deselected(items=[item for item in items if not wanted(item)])
    items[:] = filter(wanted, items)


@pytest.fixture(autouse=True)
def no_sanitizer_report(monkeypatch):
    """A report fails the test even if it came from a process that was expected to fail."""
    if not SANITIZERS:
        yield
        return
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o1777)  # some tests run the program as another user
        for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
            monkeypatch.setenv(name, f"log_path={folder}/report:{SANITIZER_OPTIONS}")
        yield
        reports = "".join(path.read_text(errors="replace") for path in Path(folder).iterdir())
        assert "SUMMARY:" not in reports, reports


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        count = {outcome: len(reports) for outcome, reports in reporter.stats.items()}
        failed = count.get("failed", 0) + count.get("error", 0)
        reporter.write_line(
            f"{count.get('passed', 0)} passed, {failed} failed, {count.get('skipped', 0)} skipped"
        )
