"""The dashboard's queries, expanded as Grafana does, and run by the read-only role."""

import datetime
import itertools
import json
import re
from contextlib import closing

import psycopg2
import pytest
from sites import Site
from support import ROOT

DASHBOARD = json.loads((ROOT / "configs/grafana.json").read_text(encoding="utf-8"))
PANELS = {panel["title"]: panel for panel in DASHBOARD["panels"]}
ZONE = '=1+"<b>\\"\'); DROP TABLE x; --'
FILE = "=cmd|' <script>.csv"


@pytest.fixture(scope="module")
def ask(postgres, tmp_path_factory):
    """Runs a query with each variable at its first value. Gives the columns by their names."""
    site = Site(tmp_path_factory.mktemp("grafana") / "site", postgres.new_database(), epochs=3)
    site.set("site", name="o'clock")
    site.set(f"zone {ZONE}", depth_m="4 9")
    (site.inbox / FILE).write_text("no picks here\n")
    site.once(*site.surveys)
    assert site.sql("SELECT path FROM vadose.surveys WHERE message ~ 'no picks'") == [
        {"path": "'" + FILE}
    ]
    values = {}

    def quote(found):
        return "'" + values[found[1]].replace("'", "''").replace('"', '\\"') + "'"

    def run(sql):
        period = r"\1 BETWEEN '2025-01-01T00:00:00Z' AND '2100-01-01T00:00:00Z'"
        sql = re.sub(r"\$__timeFilter\((\w+)\)", period, sql)
        cursor.execute(re.sub(r"\$\{(\w+):sqlstring}", quote, sql))
        rows = cursor.fetchall()
        return {each.name: [row[i] for row in rows] for i, each in enumerate(cursor.description)}

    with closing(psycopg2.connect(site.url)) as connection:
        connection.autocommit = True
        cursor = connection.cursor()
        cursor.execute("SET ROLE vadose_reader")
        for variable in DASHBOARD["templating"]["list"]:
            if variable["type"] == "query":
                values[variable["name"]] = run(variable["query"])[variable["name"]][0]
        assert values == {"site": "o'clock", "panel": "main", "zone": ZONE}
        yield run


pytestmark = [pytest.mark.unsanitized, pytest.mark.xdist_group("grafana")]


def answer(ask, title):
    (target,) = PANELS[title]["targets"]
    return ask(target["rawSql"])


@pytest.mark.parametrize("title", PANELS)
def test_each_panel_gets_what_it_draws(ask, title):
    panel, columns = PANELS[title], answer(ask, title)
    assert all(any(value is not None for value in values) for values in columns.values())
    if panel["type"] == "timeseries":
        times = columns.pop("time")
        assert isinstance(times[0], datetime.datetime)
        assert times == sorted(times)
        assert all(isinstance(values[0], float) for values in columns.values())
    for override in panel["fieldConfig"]["overrides"]:
        assert override["matcher"]["options"] in columns


def test_the_figures_are_right(ask):
    fired = ask("SELECT alert FROM vadose.alerts WHERE state = 'firing'")["alert"]
    assert {"near-drying", "rejected-file"} <= set(fired)
    assert answer(ask, "Firing alerts") == {"firing": [len(fired)]}
    assert answer(ask, "Rejected files") == {"rejected": [1]}
    assert answer(ask, "Causes of rejection")["path"] == [FILE]
    change = answer(ask, "Change: ${zone:text}")
    assert change["p05"][-1] < change["mean"][-1] < change["p95"][-1] < change["mean"][0] == 0
    (annotation,) = DASHBOARD["annotations"]["list"]
    assert "near-drying is firing" in ask(annotation["target"]["rawSql"])["text"]


def test_panels_fill_the_grid_without_overlap():
    taken = [
        square
        for at in (panel["gridPos"] for panel in PANELS.values())
        for square in itertools.product(
            range(at["x"], at["x"] + at["w"]), range(at["y"], at["y"] + at["h"])
        )
    ]
    assert sorted(taken) == list(itertools.product(range(24), range(len(taken) // 24)))
    assert len({panel["id"] for panel in PANELS.values()}) == len(DASHBOARD["panels"])
