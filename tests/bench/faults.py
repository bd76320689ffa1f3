"""Kills the daemon and restarts its database at random instants of a campaign, and compares the
end with that of an unbroken run. Then it times SIGTERM in mid-inversion."""

import argparse
import dataclasses
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import mishaps
from servers import Postgres
from sites import Site


def sigterm_seconds(folder):
    """The slowest of several stops, each with the daemon's own cluster to shut down."""
    slowest = 0
    with closing(Site(folder, epochs=20, tiny=False)) as site:
        site.drop(*site.surveys)
        for _ in range(5):
            daemon = site.start()
            daemon.inverting()
            began = time.monotonic()
            daemon.stop()
            slowest = max(slowest, time.monotonic() - began)
    return slowest


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"kills": 200, "restarts": 20, "epochs": 100, "seed": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = vars(parser.parse_args())
    with tempfile.TemporaryDirectory() as folder, closing(Postgres()) as postgres:
        outcome = mishaps.campaign(Path(folder), postgres, **arguments)
        print(f"sigterm_seconds {sigterm_seconds(Path(folder) / 'stopped'):.2f}")
    for figure, value in dataclasses.asdict(outcome).items():
        print(figure, value)
    return outcome == mishaps.Outcome(arguments["kills"], arguments["restarts"])


if __name__ == "__main__":
    sys.exit(not main())
