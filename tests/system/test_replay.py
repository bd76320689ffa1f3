"""Whatever the order of events, the history is the one that the surveys and settings call for."""

import shutil
import signal

import pytest
from servers import wait_until


def test_reverse_order_ends_as_the_right_order_does(site, finished):
    site.start()
    for count, survey in enumerate(reversed(site.surveys), 1):
        site.drop(survey)
        site.wait_for_epochs(count)
    assert site.results() == finished.results()
    assert site.archives_are_in_step()
    assert site.rows("SELECT count(*) FROM vadose_store.epochs") == [(4,)]


def test_a_late_survey_needs_no_old_file_and_repeats_no_alert(site, finished, receiver):
    site.set("notify", webhook=receiver.url)
    late = site.surveys.pop(2)
    site.once(*site.surveys)
    heard = receiver.heard()
    assert heard == [("near-drying", "firing"), ("far-drying", "firing")]
    shutil.rmtree(site.inbox)
    assert site.once(late).count("inverted") == 2
    assert site.results() == finished.results()
    assert receiver.heard() == heard


def test_exclude_and_undo(site, new_site, finished):
    site.once(*site.surveys)
    second = site.surveys[1]
    assert second.name in site.command("exclude", site.inbox / second.name).stdout
    site.once()
    assert (second.name, "excluded") in site.statuses()
    without = new_site("without")
    without.once(*(survey for survey in without.surveys if survey.name != second.name))
    assert site.results() == without.results()

    site.command("exclude", "--undo", "2025-03-17")
    site.once()
    assert site.results() == finished.results()
    assert "no survey" in site.command("exclude", second.name, "other.csv", status=1).stderr
    assert "matches 3" in site.command("exclude", "2025-03-", status=1).stderr
    assert site.statuses() == finished.statuses()


def test_excluding_the_evidence_takes_an_alert_back(site, receiver):
    site.set("notify", webhook=receiver.url)
    site.start()
    site.drop(site.surveys[0], site.surveys[2])
    wait_until(receiver.heard, "the alert")
    site.command("exclude", site.surveys[2].name)
    wait_until(lambda: len(receiver.heard()) == 2, "the correction")
    assert receiver.heard() == [("near-drying", "firing"), ("near-drying", "resolved")]
    assert "Correction" in receiver.accepted[-1]["message"]
    site.command("exclude", site.surveys[0].name)
    site.wait_for_epochs(0)


def test_a_replaced_survey_can_be_put_back(site, finished):
    site.once(*site.surveys)
    path = site.inbox / site.surveys[1].name
    path.write_text("".join(path.read_text().splitlines(True)[:-1]))
    site.once()
    assert site.rows("SELECT picks FROM vadose.epochs ORDER BY acquired_at")[1] == (24,)
    assert (path.name, "replaced") in site.statuses()
    site.once(site.surveys[1])
    assert site.results() == finished.results()


def test_unreadable_new_content_keeps_the_survey(site):
    site.once(site.surveys[0])
    (site.inbox / site.surveys[0].name).write_text("")
    site.once()
    assert [status for _, status in site.statuses()] == ["done", "rejected"]


def test_a_zone_and_alert_added_later_are_filled_in(site, finished, receiver):
    site.set("notify", webhook=receiver.url)
    daemon = site.start()
    site.drop(*site.surveys)
    wait_until(lambda: len(receiver.heard()) == 2, "the first alerts")
    site.set("zone twin", x_m="0 1", depth_m="4.5 5.5")
    site.set("alert twin-drying", zone="twin", drop_by=0.015)
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: len(receiver.heard()) == 3, "the new alert")
    assert receiver.heard()[-1] == ("twin-drying", "firing")
    history = "SELECT acquired_at, change_mean FROM vadose.zone_history WHERE zone = %s ORDER BY 1"
    assert site.rows(history, "twin") == finished.rows(history, "near")


def test_readers_see_the_old_history_until_the_new_is_whole(site):
    site.once(*site.surveys)
    site.set("grid", cell_m=0.25)
    seen = set()

    def cells_in_each_epoch():
        counts = site.rows("SELECT count(*) FROM vadose.moisture_history GROUP BY acquired_at")
        seen.add(tuple(count for (count,) in counts))
        return (64,) * 4 in seen

    daemon = site.start()
    daemon.wait_for_log("(2 of 4)")
    daemon.kill()
    cells_in_each_epoch()
    site.start()
    wait_until(cells_in_each_epoch, "the new grid")
    assert seen <= {(16,) * 4, (64,) * 4}


def test_another_method_replays_the_history(site):
    site.once(*site.surveys[:2])
    site.set("inversion", method="field-mcmc")
    site.set("field", most_solves=200)
    site.once()
    assert site.rows("SELECT method FROM vadose.epochs") == [("field-mcmc",)] * 2


def test_reprocess_rebuilds_the_same_history(site, finished):
    site.once(*site.surveys)
    shutil.rmtree(site.folder / "state/archive")
    assert "no panel" in site.command("reprocess", "--panel", "south", status=1).stderr
    site.command("reprocess")
    assert site.once().count("inverted") == 4
    assert site.results() == finished.results()
    assert site.archives_are_in_step()


def test_damaged_memory_is_rebuilt(site, finished):
    site.once(*site.surveys[:3])
    site.rows("UPDATE vadose_store.checkpoints SET bytes = 'damaged'")
    assert site.once(site.surveys[3]).count("memory rebuilt") == 3
    assert site.results() == finished.results()


@pytest.mark.unsanitized
def test_few_checkpoints_are_kept_and_suffice(new_site):
    site = new_site(epochs=14)
    site.once(*site.surveys)
    before = site.results()
    assert site.rows("SELECT count(DISTINCT epoch_id) FROM vadose_store.checkpoints")[0][0] <= 4
    site.command("exclude", site.surveys[11].name)
    log = site.once()
    assert (log.count("memory rebuilt"), log.count("inverted")) == (2, 2)
    site.command("exclude", "--undo", site.surveys[11].name)
    site.once()
    assert site.results() == before
