"""A simulated site with its daemons, for tests and benchmarks."""

import configparser
import contextlib
import csv
import io
import os
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
import psycopg2
from servers import query, wait_until
from support import VADOSE, vadose

RESULT_VIEWS = ("epochs", "moisture_history", "zone_history", "parameter_history", "alerts")


class Daemon:
    def __init__(self, site, *arguments, **options):
        self.log_path = site.folder / f"daemon{len(site.daemons)}.log"
        with open(self.log_path, "wb") as log:
            self.process = subprocess.Popen(
                [VADOSE, "run", "-c", site.conf, *arguments],
                stderr=log,
                start_new_session=True,
                **options,
            )

    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_for_log(self, text, times=1):
        wait_until(lambda: self.log().count(text) >= times, f"'{text}' in {self.log_path}")

    def find(self, name):
        with contextlib.suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self.process.pid).children(recursive=True):
                if child.name() == f"vadose-{name}" and child.status() != psutil.STATUS_ZOMBIE:
                    return child
        return None

    def child(self, name):
        return wait_until(lambda: self.find(name), f"the {name}")

    def inverting(self):
        """The worker, once it has used more processor time than all but an inversion takes."""
        worker = self.child("worker")
        wait_until(lambda: sum(worker.cpu_times()[:2]) > 0.15, "an inversion")
        return worker

    def kill(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(timeout=30) == 0, self.log()


class Site:
    """`surveys` wait outside the inbox. With no `url`, the site has its own cluster."""

    def __init__(self, folder, url=None, *, epochs=4, tiny=True, options=()):
        self.folder, self.url, self.daemons = Path(folder).absolute(), url, []
        self.conf, self.inbox = self.folder / "site.conf", self.folder / "surveys"
        self.name = "simulated"
        vadose("simulate", *["--tiny"] * tiny, "--epochs", epochs, *options, self.folder)
        self.surveys = sorted(self.inbox.rename(self.folder / "staged").iterdir())
        self.inbox.mkdir()
        self.set("site", settle_seconds=0.1, scan_seconds=3600)
        if url:
            self.set("database", url=url)

    def set(self, section, **keys):
        settings = configparser.ConfigParser(interpolation=None)
        settings.read(self.conf, encoding="utf-8")
        settings.read_dict({section: keys})
        self.name = settings["site"]["name"]
        with open(self.conf, "w", encoding="utf-8") as file:
            settings.write(file)

    def drop(self, *surveys, into="."):
        (self.inbox / into).mkdir(exist_ok=True)
        for survey in surveys:
            shutil.copy(survey, self.inbox / into)

    def command(self, name, *arguments, **options):
        return vadose(name, "-c", self.conf, *arguments, **options)

    def once(self, *surveys, **options):
        self.drop(*surveys)
        return self.command("run", "--once", **options).stderr

    def start(self, *arguments, **options):
        self.daemons.append(Daemon(self, *arguments, **options))
        return self.daemons[-1]

    def sql(self, statement):
        """Through `vadose sql`, as rows of text."""
        return list(csv.DictReader(io.StringIO(self.command("sql", statement).stdout)))

    def rows(self, statement, *values):
        """Straight from the server. Before the first daemon has made the schema there are none."""
        if not self.url:
            return [tuple(row.values()) for row in self.sql(statement)]
        try:
            return query(self.url, statement, *values)
        except psycopg2.errors.UndefinedTable:
            return []

    def statuses(self):
        rows = self.rows(f"SELECT path, status FROM vadose.surveys WHERE site = '{self.name}'")
        return sorted(rows)

    def message(self, path):
        return self.rows("SELECT message FROM vadose.surveys WHERE path = %s", path)[0][0]

    def wait_for_status(self, path, status):
        wait_until(lambda: (path, status) in self.statuses(), f"{path} to be {status}")

    def count_epochs(self):
        return len(self.rows(f"SELECT 1 FROM vadose.epochs WHERE site = '{self.name}'"))

    def is_idle(self):
        return not self.rows("SELECT 1 FROM vadose_store.panels WHERE changes > changes_handled")

    def wait_for_epochs(self, count):
        wait_until(lambda: self.count_epochs() == count and self.is_idle(), f"{count} epochs")

    def results(self):
        """Every row of every view of results, to the last digit, but for site and timings."""
        return {
            view: self.rows(
                f"SELECT (to_jsonb(v) - 'seconds' - 'site')::text COLLATE \"C\" AS row "
                f"FROM vadose.{view} AS v WHERE site = '{self.name}' ORDER BY 1"
            )
            for view in RESULT_VIEWS
        }

    def archives_are_in_step(self):
        listed = {name for (name,) in self.rows("SELECT archive FROM vadose.archives")}
        return listed == set(os.listdir(self.folder / "state/archive"))

    def postmaster(self):
        """The process of the site's own cluster, or None."""
        with contextlib.suppress(FileNotFoundError, IndexError, psutil.NoSuchProcess):
            lock = (self.folder / "state/postgres/data/postmaster.pid").read_text()
            server = psutil.Process(int(lock.split()[0]))
            if server.name() == "postgres" and server.status() != psutil.STATUS_ZOMBIE:
                return server
        return None

    def close(self):
        for daemon in self.daemons:
            if daemon.process.poll() is None:
                daemon.stop()
        if server := self.postmaster():
            server.send_signal(signal.SIGQUIT)
            wait_until(lambda: not self.postmaster(), "the cluster to stop")
