"""The daemon as a process: signals, systemd, faults, and several daemons on one database."""

import os
import resource
import signal
import socket
from contextlib import closing

import mishaps
import psutil
import pytest
from servers import wait_until


def slow_site(new_site, name="site", **options):
    """Its one survey takes far longer to invert than any test waits."""
    site = new_site(name, epochs=2, tiny=False, **options)
    site.set("inversion", method="field-mcmc", threads=1)
    site.set("field", least_ess=4000, most_solves=10_000_000)
    site.drop(site.surveys[0])
    return site


def test_random_kills_and_restarts_change_nothing(postgres, tmp_path):
    outcome = mishaps.campaign(tmp_path, postgres, kills=12, restarts=2, epochs=6, seed=1)
    assert outcome == mishaps.Outcome(kills_survived=12, restarts_survived=2)


def test_sigterm_ends_even_a_worker_that_does_not_answer(new_site):
    site = slow_site(new_site)
    daemon = site.start()
    worker = daemon.inverting()
    worker.suspend()
    daemon.stop()
    assert not worker.is_running()
    assert site.statuses() == [(site.surveys[0].name, "waiting")]


def test_children_die_with_a_killed_daemon(new_site):
    daemon = slow_site(new_site).start()
    daemon.inverting()
    children = {daemon.child(name) for name in ("reader", "worker", "courier", "watch")}
    daemon.process.kill()
    daemon.process.wait()

    def all_are_gone():
        living = (p for p in psutil.process_iter(["status"]) if p.info["status"] != "zombie")
        return not children.intersection(living)

    wait_until(all_are_gone, "the children to end")


def test_a_survey_that_crashes_or_hangs_the_work_is_set_aside(new_site):
    site = slow_site(new_site)
    site.set("site", stall_seconds=3)
    daemon = site.start()
    for blow in (signal.SIGUSR1, signal.SIGKILL, signal.SIGSTOP):
        worker = daemon.inverting()
        worker.send_signal(blow)
        wait_until(lambda worker=worker: not worker.is_running(), "the worker to end")
    name = site.surveys[0].name
    site.wait_for_status(name, "rejected")
    assert "set aside after 3 tries" in site.message(name)
    assert "hung" in site.message(name)
    daemon.stop()

    site.set("inversion", method="field")
    site.set("grid", cell_m=1)
    site.set("field", most_nodes=100)
    site.once(site.surveys[1])
    assert [status for _, status in site.statuses()] == ["rejected", "done"]
    site.command("reprocess")
    site.once()
    assert [status for _, status in site.statuses()] == ["done", "done"]


def test_bad_settings_are_not_taken_on_sighup(site):
    daemon = site.start()
    daemon.wait_for_log("watching")
    site.set("grid", cell_size=1)
    daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_for_log("the old settings are kept")
    assert "cell_size" in daemon.log()
    daemon.child("worker").kill()
    site.drop(site.surveys[0])
    site.wait_for_epochs(1)
    site.command("run", status=2)


def test_systemd_is_told(site):
    with closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)) as manager:
        manager.bind("notify")
        manager.settimeout(60)

        def hear(word):
            while word not in manager.recv(4096).decode().split("\n"):
                pass

        daemon = site.start(env={**os.environ, "NOTIFY_SOCKET": "/proc/self/cwd/notify"})
        hear("READY=1")
        hear("WATCHDOG=1")
        daemon.process.send_signal(signal.SIGHUP)
        hear("RELOADING=1")
        hear("READY=1")
        daemon.process.terminate()
        hear("STOPPING=1")
        assert daemon.process.wait(60) == 0


def test_it_waits_for_a_database_that_is_down(site, postgres, finished):
    postgres.stop()
    try:
        daemon = site.start()
        site.drop(*site.surveys)
        daemon.wait_for_log("will try again")
    finally:
        postgres.start()
    site.wait_for_epochs(4)
    assert site.results() == finished.results()


def test_an_archive_that_cannot_be_written_holds_the_survey_and_alerts(site, receiver):
    site.set("notify", webhook=receiver.url)
    worker = site.start().child("worker")
    worker.rlimit(resource.RLIMIT_FSIZE, (50_000, resource.RLIM_INFINITY))
    site.drop(site.surveys[0])
    wait_until(receiver.heard, "the alert")
    assert site.statuses() == [(site.surveys[0].name, "waiting")]
    assert "stalled: cannot write" in site.command("status").stdout
    worker.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    site.wait_for_epochs(1)
    wait_until(lambda: len(receiver.heard()) == 2, "its end")
    assert receiver.heard() == [("work-stalled", "firing"), ("work-stalled", "resolved")]
    assert site.archives_are_in_step()


def test_once_fails_if_it_cannot_store_but_still_delivers(site, receiver):
    site.set("notify", webhook=receiver.url)
    (site.inbox / "empty.csv").touch()
    (site.folder / "state").mkdir()
    (site.folder / "state/archive").touch()
    assert "cannot make the folder" in site.once(site.surveys[0], status=1)
    assert ("rejected-file", "firing") in receiver.heard()


@pytest.mark.threaded
def test_daemons_share_panels_and_do_no_epoch_twice(site, receiver):
    site.set("notify", webhook=receiver.url)
    daemons = [site.start(), site.start()]
    site.drop(*site.surveys)
    (site.inbox / "south").mkdir()
    for survey in site.surveys:
        (site.inbox / "south" / survey.name).write_text(survey.read_text() + "# south\n")
    site.wait_for_epochs(8)
    wait_until(lambda: len(receiver.heard()) == 2, "the alerts")
    for daemon in daemons:
        daemon.stop()
    assert sum(daemon.log().count("inverted") for daemon in daemons) == 8
    assert len(receiver.accepted) == 2


def test_a_daemon_takes_over_from_a_dead_one(new_site):
    """Until then it leaves the panel alone, since its settings differ."""
    stuck = slow_site(new_site, "stuck")
    first = stuck.start()
    first.inverting()
    spare = new_site("spare", url=stuck.url)
    spare.set("field", most_nodes=100)
    spare.start().wait_for_log("left to another daemon")
    assert spare.count_epochs() == 0
    first.kill()
    spare.wait_for_epochs(1)


def test_sites_share_a_database(site, new_site, finished):
    other = new_site("other", url=site.url)
    other.set("site", name="other")
    other.once(*other.surveys[:2])
    site.once(*site.surveys)
    other.command("exclude", other.surveys[0].name)
    other.once()
    assert other.count_epochs() == 1
    assert site.results() == finished.results()
