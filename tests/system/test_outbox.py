"""Alerts on their way from the database to people, and alerts on the system's health."""

import json
import select
from contextlib import closing

import psycopg2
from servers import wait_until

DRYING = [("near-drying", "firing"), ("far-drying", "firing")]


def test_alerts_wait_in_order_for_a_receiver_that_is_down(site, receiver):
    receiver.refuses = lambda _alert: True
    site.set("notify", webhook=receiver.url + "?token=hunter2")
    log = site.once(*site.surveys)
    assert {alert["alert"] for alert in receiver.refused} == {"near-drying"}
    assert "not yet delivered: 2" in site.command("status").stdout
    (error,) = site.rows("SELECT last_error FROM vadose.deliveries WHERE attempts > 0")[0]
    assert "503" in error
    assert "hunter2" not in log + error

    receiver.refuses = lambda _alert: False
    site.once()
    site.once()
    assert [(alert["alert"], alert["state"]) for alert in receiver.accepted] == DRYING
    assert receiver.accepted[0]["id"] == receiver.refused[0]["id"]


def test_retries_back_off(site, receiver):
    receiver.refuses = lambda _alert: len(receiver.refused) < 2
    site.set("notify", webhook=receiver.url)
    daemon = site.start()
    site.drop(*site.surveys)
    wait_until(lambda: receiver.heard() == DRYING, "the alerts")
    assert "again in 1 s" in daemon.log()
    assert "again in 2 s" in daemon.log()


def test_an_alert_that_is_always_refused_blocks_no_other(site, receiver):
    receiver.refuses = lambda alert: alert["alert"] == "near-drying"
    site.set("notify", webhook=receiver.url)
    site.once(*site.surveys)
    site.once()
    assert receiver.heard() == DRYING[1:]


def test_a_failing_channel_holds_up_no_other_nor_notify(site, receiver):
    receiver.refuses = lambda _alert: True
    site.set("notify", webhook=receiver.url, command="tee -a told.json")
    with closing(psycopg2.connect(site.url)) as listener:
        listener.autocommit = True
        listener.cursor().execute("LISTEN vadose_alerts")
        site.once(*site.surveys)
        while len(listener.notifies) < 2 and select.select([listener], [], [], 30)[0]:
            listener.poll()
        notified = [json.loads(note.payload) for note in listener.notifies]
    told = [json.loads(line) for line in (site.folder / "told.json").read_text().splitlines()]
    assert [(alert["alert"], alert["state"]) for alert in told] == DRYING
    assert notified == told


def test_a_rejected_file_fires_once_and_is_resolved_when_mended(site, receiver):
    site.set("notify", webhook=receiver.url)
    (site.inbox / site.surveys[0].name).write_text("nonsense\n")
    site.once()
    site.once()
    assert receiver.heard() == [("rejected-file", "firing")]
    assert site.surveys[0].name in receiver.accepted[0]["message"]
    site.once(site.surveys[0])
    assert receiver.heard()[1:] == [("rejected-file", "resolved")]
    assert site.rows("SELECT DISTINCT alert, zone FROM vadose.alerts") == [("rejected-file", None)]


def test_silence(site, receiver):
    site.set("notify", webhook=receiver.url)
    site.set("site", silent_hours=24)
    site.once(site.surveys[0])
    assert receiver.heard() == []
    site.rows("UPDATE vadose_store.surveys SET arrived_at = now() - interval '25 hours'")
    site.start()
    wait_until(receiver.heard, "the alert")
    site.drop(site.surveys[1])
    wait_until(lambda: ("no-survey", "resolved") in receiver.heard(), "its end")
    assert receiver.heard().count(("no-survey", "firing")) == 1
