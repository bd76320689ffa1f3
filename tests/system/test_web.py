"""The daemon's web server, on loopback."""

import contextlib
import json
import signal
import socket
import time
from contextlib import closing

import psutil
import pytest
from pages import FORMULA_NAME, HTML_NAME, SQL_NAME, embedded
from prometheus_client.parser import text_string_to_metric_families
from servers import Postgres, ask, free_port, wait_until
from sites import Site

pytestmark = pytest.mark.xdist_group("web")


def status(port, path):
    with contextlib.suppress(ConnectionError):
        return ask(port, path).status
    return None


def metrics(port):
    families = text_string_to_metric_families(ask(port, "/metrics").body)
    return {family.name: family.samples for family in families}


@pytest.fixture(scope="module")
def served(postgres, tmp_path_factory):
    """A site that has dried, with names that must stay text."""
    with closing(Site(tmp_path_factory.mktemp("web") / "site", postgres.new_database())) as site:
        site.port = free_port()
        site.set("web", port=site.port)
        site.set("site", name=FORMULA_NAME)
        site.set(f"zone {SQL_NAME}", x_m="0 1")
        site.set(f"alert {HTML_NAME}", zone=SQL_NAME, theta_below=0.9)
        site.drop(site.surveys[0], site.surveys[-1])
        (site.inbox / "<b>.csv").write_text("no survey")
        site.start()
        site.wait_for_epochs(2)
        for path, text in (
            ("/", "detail-0-1"),
            ("/metrics", "near-drying"),
            ("/api/alerts", "rejected-file"),
        ):
            wait_until(lambda: text in ask(site.port, path).body, f"{text} in {path}")  # noqa: B023
        yield site


def test_json_has_the_rows_of_the_views(served):
    answer = json.loads(ask(served.port, "/api/zones").body)
    assert answer["site"] == FORMULA_NAME
    rows = served.rows(
        "SELECT zone, theta_mean, change_p95 FROM vadose.zone_history "
        "WHERE acquired_at = (SELECT max(acquired_at) FROM vadose.epochs) ORDER BY 1"
    )
    assert [(z["zone"], z["theta_mean"], z["change_p95"]) for z in answer["zones"]] == rows
    firing = {zone["zone"]: zone["firing"] for zone in answer["zones"]}
    assert (firing[SQL_NAME], firing["near"], firing["below"]) == ([HTML_NAME], ["near-drying"], [])

    answer = json.loads(ask(served.port, "/api/alerts").body)
    rows = served.rows("SELECT alert, state, message FROM vadose.alerts")
    for listed in (answer["history"], answer["firing"]):
        assert sorted((a["alert"], a["state"], a["message"]) for a in listed) == sorted(rows)


def test_prometheus_reads_the_metrics(served):
    samples = metrics(served.port)
    assert {s.labels["site"] for each in samples.values() for s in each} == {FORMULA_NAME}
    assert [s.value for s in samples["vadose_epochs"]] == [2]
    surveys = {s.labels["status"]: s.value for s in samples["vadose_surveys"]}
    assert (surveys["done"], surveys["rejected"], surveys["waiting"]) == (2, 1, 0)
    firing = {s.labels["alert"] for s in samples["vadose_alert_firing"] if s.value}
    assert firing >= {HTML_NAME, "near-drying", "rejected-file"}
    change = {s.labels["zone"]: s.value for s in samples["vadose_zone_change_mean"]}
    assert change["near"] < -0.015 < change["below"]
    assert SQL_NAME in change


def test_the_page_is_the_report_and_is_not_sent_twice(served):
    def is_cached():
        page = ask(served.port, "/")
        assert embedded(page.body)["site"]["name"] == FORMULA_NAME
        again = ask(served.port, "/", headers={"If-None-Match": page.headers["ETag"]})
        return (again.status, again.body) == (304, "")

    wait_until(is_cached, "the page to stay the same")
    assert ask(served.port, "/", "HEAD").headers["Content-Type"].startswith("text/html")


def test_it_is_read_only_on_loopback_and_serves_no_file(served):
    listening = served.daemons[0].child("web").connections()
    assert [c.laddr for c in listening if c.status == psutil.CONN_LISTEN] == [
        ("127.0.0.1", served.port)
    ]
    archive = next((served.folder / "state/archive").iterdir())
    for path in (
        "/report.html",
        "/../site.conf",
        "/%2e%2e/site.conf",
        "/api/../../site.conf",
        f"/archive/{archive.name}",
        str(served.conf),
        f"/{served.conf}",
    ):
        assert ask(served.port, path).status == 404, path
    for verb in ("POST", "PUT", "DELETE"):
        assert ask(served.port, "/", verb).status == 405


def send(port, data):
    """The start of the answer, which is empty if the server hangs up."""
    client = socket.create_connection(("127.0.0.1", port), timeout=30)
    with client, contextlib.suppress(ConnectionError):
        client.sendall(data)
        return client.recv(12)
    return b""


@pytest.mark.threaded
def test_it_survives_oversized_and_slow_requests(served):
    server = served.daemons[0].child("web")
    for request in (
        b"GET /" + b"a" * 10**6 + b" HTTP/1.1\r\nHost: x\r\n\r\n",
        b"GET / HTTP/1.1\r\nHost: x\r\n" + b"Filler: aaaaaaaa\r\n" * 10**5 + b"\r\n",
        b"POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 99999999999\r\n\r\n" + b"a" * 10**6,
        bytes(range(256)) * 1000,
    ):
        assert send(served.port, request)[9:10] in (b"", b"4")
    with contextlib.ExitStack() as stack:
        for _ in range(400):
            slow = stack.enter_context(socket.create_connection(("127.0.0.1", served.port)))
            with contextlib.suppress(ConnectionError):
                slow.sendall(b"GET / HTTP/1.1\r\n")
        assert ask(served.port, "/healthz").status == 200
        with pytest.raises(ConnectionError):
            for _ in range(300):
                slow.sendall(b"Filler: a\r\n")
                time.sleep(0.2)
    assert served.daemons[0].child("web") == server


def test_a_taken_port_stops_nothing_and_a_reload_ends_the_server(site):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        port = squatter.getsockname()[1]
        site.set("web", port=port)
        daemon = site.start()
        site.drop(site.surveys[0])
        site.wait_for_epochs(1)
        daemon.wait_for_log("Address already in use")
    wait_until(lambda: status(port, "/healthz") == 200, "the server")
    site.set("web", port=0)
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: status(port, "/healthz") is None, "the server to end")
    site.set("web", address="example.org")
    assert "give an IP address" in site.command("run", status=2).stderr


@pytest.mark.unsanitized
def test_health_fails_with_stalled_work_and_without_the_database(new_site):
    def problems():
        return json.loads(ask(port, "/healthz").body)["problems"]

    with closing(Postgres()) as postgres, closing(new_site(url=postgres.new_database())) as site:
        site.set("web", port=(port := free_port()))
        site.start()
        wait_until(lambda: status(port, "/healthz") == status(port, "/") == 200, "the server")
        (site.folder / "state/archive").write_text("in the way")
        site.drop(site.surveys[0])
        assert "panel main is stalled" in wait_until(problems, "the stall")[0]
        assert status(port, "/healthz") == 503
        postgres.stop()
        wait_until(lambda: problems() == ["the database does not answer"], "the loss")
        assert [status(port, path) for path in ("/", "/api/zones", "/healthz")] == [200, 503, 503]
        assert [(name, s[0].value) for name, s in metrics(port).items()] == [
            ("vadose_database_up", 0)
        ]
        postgres.start()
        wait_until(lambda: status(port, "/api/zones") == 200, "the database")
