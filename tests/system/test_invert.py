"""`vadose invert` as a process, on small surveys of uniform ground."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import column, read_csv, topp, uniform_picks, vadose, write_survey

SETTINGS = "[errors]\ntime_zero_sd_ns = 0.1\n[zone all]\n"
MOISTURE = "theta_mean,theta_sd,theta_p05,theta_p50,theta_p95,"
MOISTURE += "change_mean,change_sd,change_p05,change_p95"
HEADERS = {
    "epochs": "method,picks,picks_rejected,rms_ns,noise_ns,time_zero_ns,ess,rhat,converged,"
    "forward_solves,seconds,warnings",
    "cells": f"x_m,depth_m,eps_mean,eps_sd,{MOISTURE}",
    "zones": f"zone,{MOISTURE}",
    "parameters": "parameter,stage,mean,sd,lower,upper",
    "alerts": "alert,zone,state,probability,message",
}


def invert(*surveys, settings="", options=(), status=0):
    """Inverts the picks as daily epochs. Gives each table's rows, and the log."""
    Path("site.conf").write_text(SETTINGS + settings)
    files = [write_survey(f"2025-03-{day:02}.csv", picks) for day, picks in enumerate(surveys, 1)]
    log = vadose("invert", *options, "-o", "out", *files, status=status).stderr
    return {"log": log, **{name: read_csv(f"out/{name}.csv") for name in HEADERS}}


def last_cells(tables):
    last = tables["epochs"][-1]["acquired_at"]
    return [row for row in tables["cells"] if row["acquired_at"] == last]


def with_sd(picks, sd_ns):
    return np.column_stack([picks, np.full(len(picks), sd_ns)])


def test_no_settings_are_needed_and_every_table_has_its_header():
    vadose("invert", "-o", "deep/out", write_survey("2025-03-03T0900.csv", uniform_picks()))
    for name, header in HEADERS.items():
        first_line = Path(f"deep/out/{name}.csv").read_text().splitlines()[0]
        assert first_line == f"site,panel,acquired_at,{header}"
    (epoch,) = read_csv("deep/out/epochs.csv")
    assert (epoch["panel"], epoch["acquired_at"]) == ("main", "2025-03-03T09:00:00Z")
    assert (epoch["picks"], epoch["rhat"], epoch["converged"]) == ("81", "", "true")
    cells = read_csv("deep/out/cells.csv")
    centres = np.arange(0.125, 2, 0.25)
    assert column(cells, "x_m").tolist() == np.repeat(centres, 8).tolist()
    assert column(cells, "depth_m").tolist() == np.tile(centres + 4, 8).tolist()
    assert np.all(column(cells, "theta_p05") < topp(9))
    assert np.all(column(cells, "theta_p95") > topp(9))
    assert not column(cells, "change_sd").any()


@pytest.mark.threaded
def test_results_depend_on_the_seed_but_not_on_threads():
    def results(*options):
        invert(uniform_picks(), uniform_picks(8, seed=1), options=options)
        files = [path for path in Path("out").iterdir() if path.name != "epochs.csv"]
        return {path.name: path.read_bytes() for path in files}

    alone = results("--threads", 1)
    assert results("--threads", 3) == alone
    assert results("--seed", 2)["cells.csv"] != alone["cells.csv"]


def test_panels_keep_their_own_histories_in_time_order():
    Path("site.conf").write_text(SETTINGS + "panel = north\n")
    files = [
        write_survey("a.csv", uniform_picks(8, seed=1), acquired_at="2025-03-09", panel="NORTH"),
        write_survey("surveys/south/2025-03-05.csv", uniform_picks(16, spacing_m=3)),
        write_survey("b.csv", uniform_picks(9), acquired_at="2025-03-01", panel="north"),
    ]
    vadose("invert", "-o", "out", *files)
    epochs = read_csv("out/epochs.csv")
    order = [(row["panel"], row["acquired_at"][8:10]) for row in epochs]
    assert order == [("north", "01"), ("south", "05"), ("north", "09")]
    assert "no [zone] says 'panel = south'" in epochs[1]["warnings"]
    change = column(read_csv("out/zones.csv"), "change_mean")
    assert change == pytest.approx([0, topp(8) - topp(9)], abs=0.004)


def test_bad_files_are_named_and_stop_nothing():
    Path("photo.csv").write_bytes(b"\xff\xd8\xff\xe0" + bytes(100))
    good = write_survey("2025-03-01.csv", uniform_picks())
    same_time = write_survey("other/2025-03-01.csv", uniform_picks(8))
    files = "photo.csv", "gone.csv", good, good, same_time
    log = vadose("invert", "-o", "out", *files, status=1).stderr
    assert re.search(r"photo\.csv.*JPEG", log)
    assert re.search(r"gone\.csv.*No such file", log)
    assert "other/2025-03-01.csv: panel main already has a survey at 2025-03-01" in log
    assert "3 surveys were rejected" in log
    assert len(read_csv("out/epochs.csv")) == 1


@pytest.mark.threaded
@pytest.mark.parametrize("day", [2, 3])
def test_an_epoch_that_cannot_be_saved_ends_the_run(day):
    blocked = f"main_2025-03-0{day}T000000Z.h5"
    Path("out", blocked).mkdir(parents=True)
    tables = invert(*[uniform_picks()] * 3, options=["--threads", 2], status=1)
    assert blocked in tables["log"].splitlines()[-1]
    assert len(tables["epochs"]) == day - 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.csv"], "-o"),
        (["-o", "out"], "an argument is missing"),
        (["--method", "best", "-o", "out", "a.csv"], "the choices are field"),
        (["--threads", "-1", "-o", "out", "a.csv"], "--threads must lie between"),
    ],
)
def test_bad_usage_ends_with_status_2(arguments, cause):
    assert cause in vadose("invert", *arguments, status=2).stderr


def test_alerts_fire_once_and_resolve():
    rules = "[alert dry]\nzone = all\ndrop_by = 0.01\n[alert wet]\nzone = all\nrise_by = 0.01\n"
    surveys = [uniform_picks(eps, seed=day) for day, eps in enumerate([9, 9, 7.5, 7.5, 10.5])]
    alerts = invert(*surveys, settings=rules)["alerts"]
    assert [(row["acquired_at"][8:10], row["alert"], row["state"]) for row in alerts] == [
        ("03", "dry", "firing"),
        ("05", "dry", "resolved"),
        ("05", "wet", "firing"),
    ]
    assert "zone all has dried by more than 0.01" in alerts[0]["message"]


def test_the_petrophysical_model_is_the_one_asked_for():
    settings = "[petrophysics]\nmodel = calibration\na = 0.1\nb = -0.05\nb_sd = 0.02\n"
    (zone,) = invert(uniform_picks(), settings=settings)["zones"]
    assert float(zone["theta_mean"]) == pytest.approx(0.25, abs=0.005)
    assert float(zone["theta_sd"]) == pytest.approx(0.02, abs=0.002)


def test_a_set_extent_chooses_the_cells_and_loses_no_ray():
    whole = invert(uniform_picks())["cells"]
    part = invert(uniform_picks(), settings="[panel main]\nx_m = 0.5 1\ndepth_m = 5 6\n")["cells"]
    inside = [row for row in whole if 0.5 < float(row["x_m"]) < 1 and float(row["depth_m"]) > 5]
    assert len(part) == 8
    assert part == inside


def test_zones_outside_the_panel_are_warned_of():
    zones = "[zone half]\ndepth_m = 5 7\n[zone gone]\ndepth_m = 8 9\n"
    tables = invert(uniform_picks(), settings=zones)
    assert [row["zone"] for row in tables["zones"]] == ["all", "half"]
    assert "zone half stands for the 50 %" in tables["epochs"][0]["warnings"]
    assert "zone gone lies outside the panel" in tables["epochs"][0]["warnings"]


def test_too_many_cells_are_refused():
    log = invert(uniform_picks(), settings="[grid]\ncell_m = 0.005\n", status=1)["log"]
    assert "160000 cells of 0.005 m, and the limit is 100000" in log


def test_names_stay_text():
    names = ["'; DROP TABLE", "<script>", "$(id)", 'a,"b"', "=1+1"]
    zones = invert(uniform_picks(), settings="".join(f"[zone {name}]\n" for name in names))["zones"]
    assert [row["zone"] for row in zones] == ["all", *names[:-1], "'=1+1"]


def test_order_direction_and_origin_change_nothing():
    picks = uniform_picks()
    usual = column(invert(picks)["cells"], "theta_mean")
    shuffled = np.random.default_rng(1).permutation(picks)[:, [2, 3, 0, 1, 4]]
    assert column(invert(shuffled)["cells"], "theta_mean").tolist() == usual.tolist()
    eastings = picks + np.array([500000, 0, 500000, 0, 0])
    assert column(invert(eastings)["cells"], "theta_mean") == pytest.approx(usual, abs=1e-5)


def test_both_picks_of_a_pair_are_used():
    early, late = uniform_picks(8.9), uniform_picks(9.1, seed=1)
    tables = invert(np.vstack([early, late]))
    assert tables["epochs"][0]["picks"] == "162"
    assert int(tables["epochs"][0]["picks_rejected"]) < 5
    assert column(tables["zones"], "theta_mean") == pytest.approx(topp(9), abs=0.001)


def test_exact_picks_with_an_sd_of_0_give_no_certainty():
    tables = invert(with_sd(uniform_picks(noise_ns=0), 0))
    assert float(tables["epochs"][0]["noise_ns"]) >= 0.05
    assert column(tables["cells"], "theta_sd").min() > 0.001


def test_a_doubled_sd_widens_that_epoch():
    def change_sd(sd_ns):
        later = with_sd(uniform_picks(8.5, seed=1, noise_ns=0.2), sd_ns)
        tables = invert(with_sd(uniform_picks(noise_ns=0.2), 0.2), later)
        return column(last_cells(tables), "change_sd").mean()

    assert change_sd(0.4) > 1.02 * change_sd(0.2)


def test_fewer_rays_and_new_depths_keep_the_grid_and_the_memory():
    later = uniform_picks(8, seed=1, depths_m=np.array([4, 4.3, 4.6, 5, 5.4, 5.75, 6.1, 6.5]))
    tables = invert(uniform_picks(), later)
    assert len(tables["cells"]) == 2 * 64
    assert "15 of 64 picks have an antenna outside" in tables["epochs"][1]["warnings"]
    change = column(tables["zones"], "change_mean")[1]
    assert change == pytest.approx(topp(8) - topp(9), abs=0.005)


def test_level_rays_alone_give_wide_intervals():
    picks = uniform_picks()
    crossed = column(invert(picks)["cells"], "theta_sd")
    level = invert(picks[picks[:, 1] == picks[:, 3]])["cells"]
    assert column(level, "theta_mean") == pytest.approx(topp(9), abs=0.01)
    assert column(level, "theta_sd").mean() > 1.2 * crossed.mean()


def test_other_holes_are_rejected_with_both_spacings():
    elsewhere = uniform_picks() + np.array([2, 0, 2, 0, 0])
    surveys = uniform_picks(), uniform_picks(spacing_m=3), elsewhere, uniform_picks(seed=1)
    tables = invert(*surveys, status=1)
    assert re.search(r"03-02\.csv: .*3\.00 m apart.*2\.00 m apart", tables["log"])
    assert [row["acquired_at"][8:10] for row in tables["epochs"]] == ["01", "04"]


def test_a_pick_ten_times_too_late_hardly_moves_the_result():
    picks = uniform_picks()
    usual = column(invert(picks)["cells"], "theta_mean")
    picks[40, 4] *= 10
    tables = invert(picks)
    assert tables["epochs"][0]["picks_rejected"] == "1"
    assert column(tables["cells"], "theta_mean") == pytest.approx(usual, abs=0.002)


def test_a_file_cut_short_gives_no_confident_change_where_rays_are_missing():
    def gathers(eps, seed):
        picks = uniform_picks(eps, seed=seed, depths_m=np.arange(4, 9.1, 0.5))
        return picks[np.abs(picks[:, 1] - picks[:, 3]) <= 1.5]

    rule = "[zone deep]\ndepth_m = 8 9\n[alert dry]\nzone = deep\ndrop_by = 0.005\n"
    tables = invert(gathers(9, 0), gathers(7, 1)[:22], settings=rule)
    deep = [row for row in last_cells(tables) if float(row["depth_m"]) > 8.5]
    assert column(deep, "change_p95").min() > -0.005
    assert not tables["alerts"]


def test_a_pair_of_holes_keeps_its_panel_when_it_comes_alone():
    header = "tx_x,tx_y,tx_depth,rx_x,rx_y,rx_depth,time_ns"
    east = np.insert(uniform_picks(), [1, 3], 0, axis=1)
    north = east[:, [1, 0, 2, 4, 3, 5, 6]]
    for name, rows in ("2025-03-01.csv", np.vstack([east, north])), ("2025-03-02.csv", north):
        np.savetxt(name, rows, "%.3f", ",", header=header, comments="")
    vadose("invert", "-o", "out", "2025-03-02.csv", "2025-03-01.csv")
    panels = [row["panel"] for row in read_csv("out/epochs.csv")]
    assert len(panels) == 3
    assert len(set(panels)) == 2
