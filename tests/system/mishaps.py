"""A campaign under random kills and database restarts, beside an unbroken run of the same."""

import random
import time
from contextlib import closing
from dataclasses import dataclass

from servers import Receiver, wait_until
from sites import Site


@dataclass
class Outcome:
    """Faults count as survived only if the end is the same as that of the unbroken run."""

    kills_survived: int = 0
    restarts_survived: int = 0
    epochs_lost: int = 0
    rows_differing: int = 0
    alerts_lost: int = 0
    alerts_invented: int = 0


def alerts_of(receiver):
    return [(one["alert"], one["state"], one["acquired_at"]) for one in receiver.distinct()]


def add_alerts(site, epochs):
    """So that many epochs have something to deliver."""
    for step in range(epochs):
        site.set(f"alert step{step}", zone="near", drop_by=0.08 * (step + 1) / epochs)


def run_unbroken(site):
    """Returns its alerts, and how long a start and one epoch take on this machine."""
    with closing(Receiver()) as receiver:
        site.set("notify", webhook=receiver.url)
        began = time.monotonic()
        site.once(*site.surveys)
        return alerts_of(receiver), 0.2 + (time.monotonic() - began) / len(site.surveys)


def await_instant(site, pace_seconds, chance):
    """Any instant or, half of the time, one in the short span from an archive to its alerts."""
    if chance.random() < 0.5:
        time.sleep(chance.uniform(0, pace_seconds))
        return
    archives = site.folder / "state/archive"
    before = set(archives.glob("*.h5"))
    deadline = time.monotonic() + 2 * pace_seconds
    while set(archives.glob("*.h5")) == before and time.monotonic() < deadline:
        time.sleep(0.002)
    time.sleep(chance.uniform(0, 0.1 * pace_seconds))


def inflict(site, postgres, blows, pace_seconds, chance):
    """Surveys are spread over the blows, and the daemon is kept at most three behind."""
    daemon = site.start()
    arrived = 0
    for number, blow in enumerate(blows):
        while arrived * len(blows) <= number * len(site.surveys):
            wait_until(lambda least=arrived - 2: site.count_epochs() >= least, "an epoch")
            site.drop(site.surveys[arrived])
            arrived += 1
        await_instant(site, pace_seconds, chance)
        assert daemon.process.poll() is None, daemon.log()
        if blow == "restart":
            postgres.stop(chance.choice(["fast", "immediate"]))
            postgres.start()
            continue
        if chance.random() < 0.5:
            daemon.kill()
        else:
            daemon.process.kill()
            daemon.process.wait()
        daemon = site.start()
    site.drop(*site.surveys[arrived:])
    return daemon


def compare(site, unbroken, heard, expected):
    ours, theirs = site.results(), unbroken.results()
    archives_in_step = site.archives_are_in_step()
    return Outcome(
        epochs_lost=len(set(theirs["epochs"]) - set(ours["epochs"])),
        rows_differing=sum(
            len(set(ours[view]) ^ set(theirs[view])) + abs(len(ours[view]) - len(theirs[view]))
            for view in ours
        )
        + (not archives_in_step)
        + (site.statuses() != unbroken.statuses()),
        alerts_lost=len(set(expected) - set(heard)),
        alerts_invented=len(heard) - len(set(heard) & set(expected)),
    )


def campaign(folder, postgres, *, kills, restarts, epochs, seed):
    chance = random.Random(seed)
    blows = ["kill"] * kills + ["restart"] * restarts
    chance.shuffle(blows)
    unbroken, site = (
        Site(folder / name, postgres.new_database(), epochs=epochs)
        for name in ("unbroken", "broken")
    )
    add_alerts(unbroken, epochs)
    add_alerts(site, epochs)
    expected, pace_seconds = run_unbroken(unbroken)
    assert expected, "the campaign raises no alert"

    with closing(Receiver()) as receiver, closing(site):
        site.set("notify", webhook=receiver.url)
        daemon = inflict(site, postgres, blows, pace_seconds, chance)
        daemon.wait_for_log("watching")
        daemon.stop()
        site.once()
        outcome = compare(site, unbroken, alerts_of(receiver), expected)
    if outcome == Outcome():
        outcome.kills_survived, outcome.restarts_survived = kills, restarts
    return outcome
