"""The daemon's own PostgreSQL cluster, the demo, and real field surveys."""

import os
import shlex
import subprocess
from contextlib import closing
from pathlib import Path

import liamg
import pytest
from servers import wait_until
from sites import Site
from support import vadose


def test_the_cluster_is_private_and_survives_its_daemon_and_itself(new_site, tmp_path, finished):
    tmp_path.chmod(0o700)
    site = new_site("it's deep/" + "x" * 120, url=None)
    site.start()
    wait_until(lambda: list(site.folder.glob("state/postgres/draft-*")), "initdb")
    site.daemons[0].kill()

    daemon = site.start()
    site.drop(site.surveys[0])
    daemon.wait_for_log("(1 of 1): inverted")
    server = site.postmaster()
    assert server.uids().real != 0
    assert site.sql("SHOW listen_addresses") == [{"listen_addresses": ""}]
    assert (site.folder / "state/postgres").stat().st_mode & 0o077 == 0
    assert not list(site.folder.glob("state/postgres/draft-*"))

    daemon.kill()
    daemon = site.start()
    site.drop(site.surveys[1])
    daemon.wait_for_log("(2 of 2): inverted")
    assert site.postmaster() == server

    server.kill()
    site.drop(site.surveys[2])
    daemon.wait_for_log("(3 of 3): inverted")
    daemon.stop()
    wait_until(lambda: not site.postmaster(), "the cluster to stop")

    # As after a power cut, when its number has gone to some other process.
    (site.folder / "state/postgres/data/postmaster.pid").write_text(f"{os.getpid()}\n")
    site.once(site.surveys[3])
    assert site.count_epochs() == finished.count_epochs()
    assert "(4 rows)" in site.command("sql", input="TABLE vadose.epochs;").stdout
    site.command("backup", "saved.dump")
    wait_until(lambda: not site.postmaster(), "the cluster to stop")


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=128m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True, check=False).returncode != 0:
        pytest.skip("mounting a small file system needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill_disk(path):
    """Writes until it cannot, since the server may be changing the free space meanwhile."""
    with open(path, "wb", buffering=0) as filler, pytest.raises(OSError, match="No space left"):
        while True:
            filler.write(bytes(2**20))


def test_a_full_disk_loses_nothing(small_disk, tmp_path, finished):
    with closing(Site(tmp_path / "site")) as site:
        site.set("site", state=small_disk / "state")
        (site.folder / "state").symlink_to(small_disk / "state")
        daemon = site.start()
        site.drop(site.surveys[0])
        daemon.wait_for_log("inverted")
        fill_disk(small_disk / "filler")
        site.drop(*site.surveys[1:])
        daemon.wait_for_log("No space left")
        (small_disk / "filler").unlink()
        daemon.wait_for_log("(4 of 4): inverted")
        cells = "SELECT theta_pdf FROM vadose.moisture_history ORDER BY acquired_at, x_m, depth_m"
        assert site.sql(cells) == finished.sql(cells)
        assert site.statuses() == finished.statuses()


@pytest.mark.unsanitized
def test_demo():
    done = vadose("demo", "my demo")
    assert "(6 of 6)" in done.stderr
    history, alerts, suggestion = done.stdout.split("\n\n", 2)
    assert history.count("near") == 6
    assert "near-drying  firing" in alerts
    assert "below-drying" not in alerts
    words = shlex.split(suggestion.split("\n\n")[1])
    assert vadose(*words[1:]).stdout.startswith("depth_m,dried\n")
    assert "near-drying" in Path(done.stdout.splitlines()[-1]).read_text()


def field_site(new_site, settings=""):
    site = new_site()
    site.conf.write_text(f"[site]\nname = simulated\n[database]\nurl = {site.url}\n{settings}")
    site.set("site", settle_seconds=0.1)
    site.start()
    return site


@pytest.mark.unsanitized
def test_a_field_survey_becomes_moisture_pdfs(new_site, shared):
    site = field_site(new_site)
    site.drop(shared / "data/arrenaes/AM13_data.eas")
    site.wait_for_epochs(1)
    (panel,) = site.sql(
        "SELECT avg(theta_mean) AS mean, avg(vadose.quantile(theta_pdf, 0.5)) AS median "
        "FROM vadose.moisture_history"
    )
    assert 0.05 < float(panel["mean"]) < 0.11
    assert 0.05 < float(panel["median"]) < 0.11


@pytest.mark.unsanitized
def test_raw_traces_wait_for_each_other_and_become_an_epoch(new_site, shared):
    site = field_site(new_site, liamg.SITE)
    raw = shared / "data/liamg/t0102"
    site.drop(raw.with_suffix(".rad"), raw.with_suffix(".rd3"))
    wait_until(site.statuses, "a note of the waiting survey")
    ((path, status),) = site.statuses()
    assert status == "waiting"
    assert ".tlf" in site.message(path)
    site.drop(raw.with_suffix(".tlf"))
    site.wait_for_epochs(1)
    assert [status for _, status in site.statuses()] == ["done"]
    assert "clock" in site.rows("SELECT warnings FROM vadose.epochs")[0][0]
