"""What a daemon talks to in tests: a real PostgreSQL server, and a receiver of webhooks."""

import http.client
import http.server
import itertools
import json
import os
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import psycopg2


def ask(port, path, verb="GET", **request):
    """The response, with its `body`."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request(verb, path, **request)
        response = connection.getresponse()
        response.body = response.read().decode()
    return response


def wait_until(condition, what, seconds=60):
    """Returns the condition's first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Postgres:
    """A server of the user's own, as `[database] url` names it. It has only a Unix socket."""

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="vadose-pg-"))
        self.user = "postgres" if os.geteuid() == 0 else None
        self.programs = Path(subprocess.check_output(["pg_config", "--bindir"], text=True).strip())
        self.numbers = itertools.count()
        if self.user:
            shutil.chown(self.folder, self.user)
        self.call("initdb", "--no-sync", "--auth=trust", "--username=admin", "-EUTF8", "--locale=C")
        with open(self.folder / "data/postgresql.conf", "a", encoding="utf-8") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\n")
            settings.write("fsync = off\ntimezone = 'Asia/Tokyo'\n")
        self.start()

    def call(self, program, *arguments):
        subprocess.run(
            [self.programs / program, "-D", self.folder / "data", *arguments],
            user=self.user,
            cwd="/",
            check=True,
            stdout=subprocess.DEVNULL,
        )

    def start(self):
        self.call("pg_ctl", "start", "--log", self.folder / "log")

    def stop(self, mode="fast"):
        self.call("pg_ctl", "stop", "--mode", mode)

    def url(self, database, user="admin"):
        return f"postgresql://{user}@/{database}?host={self.folder}"

    def new_database(self):
        name = f"test{next(self.numbers)}"
        query(self.url("postgres"), f"CREATE DATABASE {name}")
        return self.url(name)

    def close(self):
        self.stop("immediate")
        shutil.rmtree(self.folder)


def query(url, statement, *values):
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        cursor = connection.cursor()
        cursor.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None


class Receiver(http.server.ThreadingHTTPServer):
    """Keeps the alerts posted to it on loopback. It answers 503 to those that `refuses` names."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Hook)
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        self.accepted, self.refused = [], []
        self.refuses = lambda _alert: False
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def heard(self):
        """Each alert and state in the order of arrival, without repeats of an id."""
        return [(one["alert"], one["state"]) for one in self.distinct()]

    def distinct(self):
        return list({one["id"]: one for one in list(self.accepted)}.values())

    def handle_error(self, request, client_address):
        """A daemon that is killed breaks off its request."""

    def close(self):
        self.shutdown()
        self.server_close()


class Hook(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        refused = self.server.refuses(alert)
        (self.server.refused if refused else self.server.accepted).append(alert)
        self.send_response(503 if refused else 200)
        self.end_headers()

    def log_message(self, *_):
        pass
