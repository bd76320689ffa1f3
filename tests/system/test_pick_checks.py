"""Units, impossible picks, damaged files and the limits."""

import os
from pathlib import Path

import numpy as np
import pytest
from reading import (
    PICKS,
    PLAIN_HEADER,
    account_of,
    assert_picks,
    fields,
    in_space,
    lines,
    picks_of,
    plain,
    refusal_of,
    save,
    settings,
)
from support import vadose

SCALES = {"ns": 1, "us": 1e-3, "ms": 1e-6, "s": 1e-9}
DOWNWARD = [1, -1, 1, -1, 1, 1]


@pytest.mark.parametrize("real", SCALES)
@pytest.mark.parametrize("label", [None, "ns", "µs", "ms", "s"])
def test_times_in_any_unit_under_any_label(real, label):
    header = f"sx,sz,rx,rz,t [{label}],sd [{label}]\n" if label else ""
    text = header + lines(PICKS * [1, 1, 1, 1, SCALES[real], SCALES[real]])
    assert_picks(picks_of(text))
    account = account_of(text)
    assert f"times are in {real}\n" in account
    assert ("labelled" in account) == (label is not None and label.replace("µ", "u") != real)


@pytest.mark.parametrize(
    ("names", "time_scale", "sd"),
    [
        ("t_us,sd_ns", 1e-3, PICKS[:, 5]),
        ("time_ns,time_sd_ns", 1e-9, PICKS[:, 5]),
        ("t,err (%)", 1, 100 * PICKS[:, 5] / PICKS[:, 4]),
    ],
    ids=["own unit", "left in ns", "percent"],
)
def test_sd_in_another_unit_than_the_times(names, time_scale, sd):
    rows = np.column_stack([PICKS[:, :4], PICKS[:, 4] * time_scale, sd])
    assert_picks(picks_of(f"sx,sz,rx,rz,{names}\n" + lines(rows)))


@pytest.mark.parametrize("sd", ["0", "", "-1", "NaN"])
def test_an_sd_of_nothing_is_not_stated(sd):
    assert_picks(picks_of(plain([[*row[:5], sd] for row in PICKS])), PICKS[:, :5])


@pytest.mark.parametrize("name", ["depth", "z", "elevation"])
def test_depths_as_negative_elevations(name):
    assert_picks(picks_of(f"sx,s_{name},rx,r_{name},t,sd\n" + lines(PICKS * DOWNWARD)))


@pytest.mark.parametrize("name", ["z", "elev (m a.s.l.)"])
def test_elevations_above_sea_level_need_the_ground(name):
    text = f"sx,s {name},rx,r {name},t,sd\n" + lines([0, 312, 0, 312, 0, 0] + PICKS * DOWNWARD)
    assert "surface_elevation_m" in refusal_of(text)
    settings("[borehole A]\ncollar_m = 0 0 311.5\n[borehole B]\ncollar_m = 4 0 312\n")
    assert_picks(picks_of(text))
    assert_picks(picks_of(lines(PICKS)))
    assert_picks(picks_of(lines(PICKS * DOWNWARD)))


def test_z_that_fits_both_ways_is_refused():
    settings("[borehole A]\ncollar_m = 0 0 12\n")
    assert "vertical = depth" in refusal_of(lines(PICKS))


@pytest.mark.parametrize("header", ["", "sx,sy,sz,rx,ry,rz,t,sd\n"])
def test_eastings_and_northings(header):
    rows = in_space(PICKS, (500000.1, 6200000.7), (500002.5, 6200003.9))
    assert_picks(picks_of(header + lines(rows)))


def test_order_direction_and_repeats_are_kept():
    rows = np.random.default_rng(1).permutation(np.vstack([PICKS, PICKS[:9, [2, 3, 0, 1, 4, 5]]]))
    rows = np.vstack([rows, rows[0] + [0, 1e-6, 0, 0, 0.2, 0]])
    assert_picks(picks_of(plain(rows)), rows, 1e-9)


@pytest.mark.parametrize(
    "bad", ["0", "-1", "-999", "NaN", "", "13.3", "#N/A", "inf", "none", "99999"]
)
@pytest.mark.parametrize("row", [0, 20])
def test_an_impossible_time_is_dropped_and_counted(bad, row):
    rows = PICKS.tolist()
    rows[row][4] = bad
    assert_picks(picks_of(plain(rows)), np.delete(PICKS, row, axis=0))
    account = account_of(plain(rows))
    assert fields(account, "picks") == ["48, and 1 dropped"]
    assert f"line {row + 2}" in account


def test_a_gap_between_blanks_shifts_nothing():
    rows = [[*row[:5], 30 + number / 10] for number, row in enumerate(PICKS)]
    rows[5][4] = ""
    found = picks_of("sx sz rx rz t amplitude\n" + lines(rows, " "))
    assert_picks(found, np.delete(PICKS, 5, axis=0)[:, :5])


def test_a_missing_position_is_dropped_and_counted():
    text = plain() + "0,,4,2,36,0.3\n0,2,4,-999,36,0.3\n"
    assert fields(account_of(text), "picks") == ["49, and 2 dropped"]


@pytest.mark.parametrize(
    ("bad", "cause"), [(-999, "most picks"), (np.nan, "most picks"), (9, "light")]
)
def test_most_picks_bad_rejects_the_file(bad, cause):
    rows = PICKS.copy()
    rows[:30, 4] = bad
    assert cause in refusal_of(plain(rows))


def test_a_late_pick_is_left_for_the_inversion_to_judge():
    rows = PICKS.copy()
    rows[7, 4] *= 10
    assert_picks(picks_of(plain(rows)), rows)
    assert_picks(picks_of(lines(rows)), rows)


@pytest.mark.parametrize("time", ["0", "30"])
def test_transmitter_on_top_of_receiver(time):
    assert "line 51: the transmitter and the receiver" in refusal_of(plain() + f"0,2,0,2,{time}\n")


def test_level_rays_only():
    level = PICKS[PICKS[:, 1] == PICKS[:, 3]]
    assert_picks(picks_of(lines(level)), level)
    assert_picks(picks_of("sx,rx,depth,t,sd\n" + lines(level[:, [0, 2, 1, 4, 5]])), level)


@pytest.mark.parametrize("form", ["{:.3f}", "{:.6e}"])
def test_a_file_cut_inside_its_last_line_gives_no_wrong_pick(form):
    text = PLAIN_HEADER.removesuffix(",time_sd_ns") + "\n" + lines(PICKS[:, :5], form=form)
    for missing in range(2, 18):
        assert_picks(picks_of(text[:-missing]), PICKS[:-1, :5])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (plain().replace("4,", "\0\0", 1), "line 2 holds a NUL"),
        (b"\xff\xd8\xff\xe0" + bytes(range(256)), "JPEG"),
        (b"\xd0\xcf\x11\xe0" + bytes(512), "save it as .xlsx"),
        (b"PK\3\4" + bytes(64), "damaged"),
        (b"\x89HDF\r\n\x1a\n" + bytes(64), "damaged"),
        (np.random.default_rng(0).bytes(4096), "binary"),
        ("Dear colleague,\nthe survey of 3 March follows.\n", "no picks"),
    ],
    ids=["NUL", "photo", "xls", "zip", "HDF5", "noise", "letter"],
)
def test_what_is_no_survey_is_refused_with_its_cause(content, cause):
    assert cause in refusal_of(content)


def test_a_pipe_is_refused_without_waiting():
    os.mkfifo("pipe.csv")
    assert "not a regular file" in refusal_of(Path("pipe.csv"))


@pytest.mark.parametrize(
    "name", ["~$a.xlsx", ".~lock.a.csv#", "a.csv.part", "a.csv~", "Thumbs.db", "log.txt"]
)
def test_lock_files_and_the_like_are_ignored(name):
    save("depth,inclination,azimuth\n0,0,0\n", "log.txt")
    settings("[borehole A]\ncollar_m = 0 0 0\ndeviation = log.txt\n")
    if name != "log.txt":
        save(plain(), name)
    done = vadose("invert", "-o", "out", name, save("", "empty.csv"), status=1)
    assert f"{name} is skipped" in done.stderr


@pytest.mark.parametrize("name", ["'; DROP TABLE x", "<script>", "=1+1", "$(id)", "%s%n", "a, b"])
def test_odd_names_stay_text(name):
    assert fields(account_of(f"# panel: {name}\n" + plain(), name + ".csv"), "panel") == [name]


def test_a_panel_named_as_a_formula_is_guarded_in_picks():
    text = plain().replace("\n", ",panel\n", 1) + "0,2,4,2,36,1,=1+1\n"
    assert "'=1+1" in vadose("check", "--picks", save(text)).stdout


@pytest.mark.unsanitized
def test_limit_on_picks():
    row = "0,2,4,3,36.5\n"
    assert fields(account_of(plain() + row * (200_000 - 49)), "picks") == ["200000, and 0 dropped"]
    for count in (200_001 - 49, 2_000_000):
        assert "limit is 200,000 picks" in refusal_of(plain() + row * count)


def test_limit_on_bytes():
    os.truncate(save(plain()), (256 << 20) + 1)
    assert "limit is 256 MB" in refusal_of(Path("survey.csv"))


def test_limit_on_cells():
    settings("[grid]\ncell_m = 0.05\n")
    rows = [[0, 1, 20, 1, 200], [0, 21, 20, 21, 200]]
    assert "100000" in refusal_of(plain(rows)).replace(",", "")
