"""How files arrive. The timed scan is an hour away, so only real inotify events prompt one."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from servers import wait_until
from support import VADOSE, uniform_picks, write_survey


def watched(site, **options):
    daemon = site.start(**options)
    daemon.child("watch")
    return daemon


@pytest.mark.threaded
def test_every_way_of_arriving(site, finished):
    daemon = watched(site)
    first, second, third, fourth = site.surveys
    os.utime(first, (0, 0))
    subprocess.run(["rsync", "-a", first, site.inbox], check=True)
    site.wait_for_epochs(1)
    (site.inbox / second.name).symlink_to(second)
    site.wait_for_epochs(2)
    (site.inbox / third.name).hardlink_to(third)
    site.wait_for_epochs(3)
    with open(site.inbox / fourth.name, "wb", buffering=0) as slow:
        slow.write(fourth.read_bytes()[:200])
        time.sleep(0.5)  # much longer than files take to settle
        slow.write(fourth.read_bytes()[200:])
    site.wait_for_epochs(4)
    assert site.statuses() == finished.statuses()
    assert site.results() == finished.results()
    assert site.archives_are_in_step()
    assert [(site.inbox / s.name).read_bytes() == s.read_bytes() for s in site.surveys] == [
        True
    ] * 4
    assert "warning" not in daemon.log()


def test_a_file_cut_short_is_replaced_by_the_whole(site, finished):
    watched(site)
    last = site.surveys[-1]
    site.drop(*site.surveys[:-1])
    (site.inbox / last.name).write_text("".join(last.read_text().splitlines(True)[:18]))
    site.wait_for_epochs(4)
    site.drop(last)
    site.wait_for_status(last.name, "replaced")
    site.wait_for_epochs(4)
    assert site.results() == finished.results()


def test_subfolders_are_panels_in_any_letter_case(site):
    watched(site)
    site.drop(site.surveys[0], into="north")
    site.wait_for_epochs(1)
    site.drop(site.surveys[1], into="north/2025")
    site.drop(site.surveys[2], into="NORTH")
    (site.inbox / "north/loop").symlink_to(site.inbox)
    site.wait_for_epochs(3)
    assert site.rows("SELECT DISTINCT panel FROM vadose.surveys") == [("north",)]
    assert len(site.statuses()) == 3


def test_the_inbox_is_removed_and_made_again(site):
    daemon = watched(site)
    site.drop(site.surveys[0])
    site.wait_for_epochs(1)
    shutil.rmtree(site.inbox)
    daemon.wait_for_log("cannot read the inbox")
    site.drop(site.surveys[1])
    site.wait_for_epochs(2)
    site.inbox.rename(site.folder / "old")
    site.drop(site.surveys[2])
    site.wait_for_epochs(3)
    daemon.child("watch").kill()
    site.drop(site.surveys[3])
    site.wait_for_epochs(4)


def test_an_overflowed_event_queue_loses_nothing(site):
    limit = int(Path("/proc/sys/fs/inotify/max_queued_events").read_text())
    if limit > 100_000:
        pytest.skip("the event queue is too long to fill")
    daemon = watched(site)
    site.drop(site.surveys[0])
    site.wait_for_epochs(1)
    helper = daemon.child("watch")
    helper.suspend()
    for event in range(limit + 10):
        (site.inbox / f".noise{event % 2}").touch()
    site.drop(site.surveys[1])
    helper.resume()
    site.wait_for_epochs(2)
    wait_until(lambda: daemon.child("watch") != helper, "a fresh watch")


def test_the_timer_finds_what_sends_no_event(site):
    site.set("site", scan_seconds=0.2)
    watched(site).child("watch").suspend()
    site.drop(site.surveys[0])
    site.wait_for_epochs(1)


def test_it_works_without_the_helper(site, tmp_path):
    alone = shutil.copy(VADOSE, tmp_path / "alone")
    daemon = site.start(executable=alone, env={**os.environ, "PATH": str(tmp_path)})
    daemon.wait_for_log("scanned every second")
    site.drop(site.surveys[0])
    site.wait_for_epochs(1)


def test_bad_files_stop_nothing(site, finished):
    bad = {
        "empty.csv": b"",
        "nul.csv": bytes(500),
        "'; DROP TABLE surveys; --\n.csv": b"=1+1,$(id)\n",
        os.fsdecode(b"m\xe5ling.csv"): b"caf\xe9\n",
    }
    for name, content in bad.items():
        (site.inbox / name).write_bytes(content)
    with open(site.inbox / "huge.csv", "wb") as sparse:
        sparse.truncate(300 << 20)
    write_survey(site.inbox / "2025-03-20.csv", uniform_picks(spacing_m=5))
    write_survey(site.inbox / "2020-01-01.csv", uniform_picks(spacing_m=6))
    os.mkfifo(site.inbox / "pipe.csv")
    (site.inbox / "dangling.csv").symlink_to("nowhere")
    shutil.copy(site.surveys[0], site.inbox / ".hidden.csv")
    site.once(*site.surveys)

    rejected = {path for path, status in site.statuses() if status == "rejected"}
    named = {name.replace("\udce5", "\\xe5") for name in bad}
    assert rejected == named | {"huge.csv", "2025-03-20.csv", "2020-01-01.csv"}
    assert len(site.statuses()) == len(rejected) + 4
    assert "256 MB" in site.message("huge.csv")
    assert "huge.csv" not in site.message("huge.csv")
    assert "5.00 m apart" in site.message("2025-03-20.csv")
    assert "6.00 m apart" in site.message("2020-01-01.csv")
    assert site.results()["moisture_history"] == finished.results()["moisture_history"]
    assert "rejected" not in site.once()


def test_the_same_bytes_are_a_duplicate(site):
    survey = site.surveys[0]
    site.once(survey)
    shutil.copy(survey, site.inbox / "copy.csv")
    assert "inverted" not in site.once(survey)
    assert site.statuses() == [(survey.name, "done"), ("copy.csv", "duplicate")]
    assert survey.name in site.message("copy.csv")


def test_an_undated_survey_keeps_its_first_time(site):
    path = write_survey(site.inbox / "survey.csv", uniform_picks())
    os.utime(path, (1e9, 1e9))
    site.once()
    path.touch()
    site.once()
    (epoch,) = site.sql("SELECT * FROM vadose.epochs")
    assert epoch["acquired_at"] == "2001-09-09T01:46:40Z"
    assert "modification time" in epoch["warnings"]


def test_new_settings_for_reading_mend_a_rejected_file(site):
    write_survey(site.inbox / "a.csv", uniform_picks(), acquired_at="01/02/2025")
    site.once()
    assert site.statuses() == [("a.csv", "rejected")]
    site.set("input", date_order="dmy")
    site.once()
    assert site.statuses() == [("a.csv", "done")]


def test_the_inbox_may_be_the_site_folder(site):
    shutil.move(site.surveys[0], site.folder)
    for name in ("staged", "truth"):
        shutil.rmtree(site.folder / name)
    site.set("site", inbox=".")
    site.once()
    site.once()
    assert site.statuses() == [(site.surveys[0].name, "done")]


def test_a_file_may_hold_several_panels(site):
    depths = [4, 4.5, 5, 5.5, 6]
    lines = ["tx_x_m,tx_y_m,tx_depth_m,rx_x_m,rx_y_m,rx_depth_m,time_ns"]
    for x, y in ((2, 0), (0, 2)):
        lines += [
            f"0,0,{tx},{x},{y},{rx},{10 * (4 + (tx - rx) ** 2) ** 0.5:.3f}"
            for tx in depths
            for rx in depths
        ]
    (site.inbox / "2025-01-01.csv").write_text("\n".join(lines))
    site.once()
    (site.inbox / "2025-01-02.csv").write_text("\n".join(lines[:1] + lines[26:]))
    site.once()
    counts = site.rows("SELECT count(*) FROM vadose.epochs GROUP BY panel ORDER BY 1")
    assert counts == [(1,), (2,)]
