"""The database as analysts and operators meet it."""

import csv
import io
import re
import subprocess
from contextlib import closing

import psycopg2
import pytest
from servers import query
from support import ROOT, VADOSE, read_csv, vadose

FILES = {
    "epochs": "epochs.csv",
    "moisture_history": "cells.csv",
    "zone_history": "zones.csv",
    "parameter_history": "parameters.csv",
    "alerts": "alerts.csv",
}
KEYS = ("acquired_at", "x_m", "depth_m", "zone", "parameter", "stage", "alert")


def scripts(folder):
    return pytest.mark.parametrize("script", sorted(folder.glob("*.sql")), ids=lambda p: p.stem)


@scripts(ROOT / "tests/sql")
def test_pgtap(finished, script):
    statements = ["CREATE EXTENSION pgtap", "SELECT no_plan()"]
    statements += re.split(r";\n", script.read_text())[:-1]
    lines = []
    with closing(psycopg2.connect(finished.url)) as connection:
        cursor = connection.cursor()
        for statement in statements:
            cursor.execute(statement)
            lines += [line for (line,) in cursor] if cursor.description else []
    assert lines
    assert [line for line in lines if not line.startswith("ok ")] == []


@scripts(ROOT / "sql/examples")
def test_example_runs_for_the_read_only_role(finished, script):
    assert finished.sql("SET ROLE vadose_reader;\n" + script.read_text())


def test_a_reader_can_use_the_command_but_not_write(finished, new_site):
    query(finished.url, "CREATE ROLE analyst LOGIN IN ROLE vadose_reader")
    desk = new_site(url=finished.url.replace("admin@", "analyst@"))
    assert desk.sql("SELECT count(*) FROM epochs") == [{"count": "4"}]
    refusal = desk.command("sql", "DELETE FROM vadose_store.epochs", status=1)
    assert "permission denied" in refusal.stderr


def test_an_owner_needs_no_special_rights(postgres, new_site):
    query(postgres.url("postgres"), "CREATE ROLE plain LOGIN")
    query(postgres.url("postgres"), "CREATE DATABASE plain OWNER plain")
    site = new_site(url=postgres.url("plain", "plain"))
    site.once(site.surveys[0])
    assert site.count_epochs() == 1


def plain(row):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    return [value(text) for name, text in row.items() if name != "seconds"]


def test_views_equal_the_files_of_invert(finished):
    vadose("invert", "-c", finished.conf, "-o", "out", *finished.surveys)
    for view, file in FILES.items():
        expected = read_csv(f"out/{file}")
        stored = finished.sql(f"SELECT {', '.join(expected[0])} FROM vadose.{view}")
        order = [name for name in expected[0] if name in KEYS]
        for rows in (expected, stored):
            rows.sort(key=lambda row, order=order: [row[name] for name in order])
        assert list(map(plain, stored)) == [pytest.approx(plain(row), rel=1e-5) for row in expected]


def test_output_is_csv_with_iso_times(finished):
    text = finished.command(
        "sql",
        "SELECT min(acquired_at) AS t, true AS flag, NULL AS nothing, -1.5 AS number, "
        "E'a,\"b\"\\nc' AS text, '=1+1' AS formula FROM vadose.epochs",
    ).stdout
    assert list(csv.reader(io.StringIO(text))) == [
        ["t", "flag", "nothing", "number", "text", "formula"],
        ["2025-03-03T09:00:00Z", "true", "", "-1.5", 'a,"b"\nc', "'=1+1"],
    ]
    assert finished.command("sql", "SELECT 1 AS one WHERE false").stdout == "one\n"


def test_a_reader_that_leaves_early_gets_no_complaint(finished):
    words = [VADOSE, "sql", "-c", finished.conf, "SELECT generate_series(1, 100000)"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as query:
        assert query.stdout.readline() == b"generate_series\n"
        query.stdout.close()
        assert query.stderr.read() == b""


def test_a_bad_query_names_its_fault(finished):
    assert 'column "theta" does not' in finished.command("sql", "SELECT theta", status=1).stderr


def test_no_query_opens_psql(finished):
    assert "(4 rows)" in finished.command("sql", input="TABLE vadose.epochs;").stdout


@pytest.mark.parametrize(
    ("url", "status"),
    [("postgresql://me:hunter2@[oops/db", 2), ("postgresql://me:hunter2@/db?host={folder}", 1)],
)
def test_a_bad_url_does_not_show_its_password(new_site, tmp_path, url, status):
    site = new_site(url=url.format(folder=tmp_path))
    assert "hunter2" not in site.command("status", status=status).stderr


def test_a_newer_schema_is_refused_untouched(site):
    site.once(site.surveys[0])
    site.rows("INSERT INTO vadose_store.migrations VALUES (999)")
    site.drop(site.surveys[1])
    for command in (["run"], ["run", "--once"], ["reprocess"], ["exclude", "2025-03-03"]):
        assert "newer" in site.command(*command, status=1).stderr
    assert site.statuses() == [(site.surveys[0].name, "done")]
    assert site.is_idle()


def test_a_restored_backup_goes_on_as_the_original_would(new_site, finished):
    old = new_site("old")
    old.once(*old.surveys[:3])
    old.command("backup", "saved.dump")
    assert "holds surveys" in old.command("restore", "saved.dump", status=1).stderr

    new = new_site("new")
    new.command("restore", new.conf, status=1)
    new.command("restore", "saved.dump")
    assert new.once(new.surveys[3]).count("inverted") == 1
    assert new.results() == finished.results()
    assert new.sql("SET ROLE vadose_reader; TABLE vadose.epochs")


def test_status(site):
    (site.inbox / "notes.csv").write_text("no picks here\n")
    site.once(*site.surveys[:3])
    site.drop(site.surveys[3])
    report = site.command("status").stdout
    assert "daemon is down" in report
    assert "1 not yet read" in report
    assert re.search(r"main +3 +2025-03-31T09:00:00Z +field", report)
    assert re.search(r"Rejected files: 1\n.*\n +notes\.csv", report)
    assert re.search(r"Firing alerts:(.*\n)+ +near-drying", report)
    site.start()
    site.wait_for_epochs(4)
    assert "daemon is up" in site.command("status").stdout
