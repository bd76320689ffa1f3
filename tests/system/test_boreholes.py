"""Positions along holes, deviation logs, and 3-D files of several panels."""

import numpy as np
import pytest
from reading import (
    PICKS,
    PLAIN_HEADER,
    account_of,
    assert_picks,
    fields,
    in_space,
    layered_picks,
    lines,
    picks_of,
    refusal_of,
    save,
    settings,
)
from support import read_csv, vadose

SPACE_HEADER = "sx,sy,sz,rx,ry,rz,t,sd\n"
ALONG = "tx position,rx position,time,sd\n" + lines(PICKS[:, [1, 3, 4, 5]])
HOLES = "[borehole A]\ncollar_m = 10 20 100\n{log}[borehole B]\ncollar_m = 12.4 23.2 100.5\n"
PANEL = "[panel main]\ntx_borehole = A\nrx_borehole = B\n"


def lengths(picks):
    return np.hypot(picks[:, 2] - picks[:, 0], picks[:, 3] - picks[:, 1])


@pytest.mark.parametrize(
    "text",
    [ALONG, lines(PICKS[:, [1, 3, 4, 5]]), lines(PICKS[:, [1, 3, 4, 5]] * [-1, -1, 1, 1])],
    ids=["named", "bare", "negative"],
)
def test_collars_and_antenna_offsets(text):
    offsets = "antenna_offset_m = 0.6\nrx_antenna_offset_m = 0.7\n"
    settings(HOLES.format(log="") + PANEL + offsets)
    assert_picks(picks_of(text), PICKS + [0, 0.5 + 0.6, 0, 0.7, 0, 0])


def test_x_counts_from_the_transmitters_hole():
    settings(HOLES.format(log="") + "[panel main]\ntx_borehole = B\nrx_borehole = A\n")
    assert_picks(picks_of(ALONG), PICKS + [0, 0, 0, 0.5, 0, 0])


def test_missing_geometry_names_the_setting():
    assert "tx_borehole and rx_borehole to [panel main]" in refusal_of(ALONG)
    settings(PANEL)
    assert "[borehole A] with collar_m" in refusal_of(ALONG, status=2)


def arc(along_m):
    """East, north and down on a circle of 100 m that leaves the vertical towards azimuth 110."""
    out = 100 * (1 - np.cos(along_m / 100))
    azimuth = np.radians(110)
    return np.column_stack(
        [out * np.sin(azimuth), out * np.cos(azimuth), 100 * np.sin(along_m / 100)]
    )


FEW, MANY = np.array([0.0, 5, 12]), np.arange(0, 12, 0.25)
TILTS = np.degrees(FEW / 100)
LOGS = {
    "inclination": "depth,inclination,azimuth\n" + lines(zip(FEW, TILTS, [110] * 3, strict=True)),
    "dip": "Azimuth (°);Dip (°);MD (ft)\n"
    + lines(zip([110] * 3, TILTS - 90, FEW / 0.3048, strict=True), ";").replace(".", ","),
    "offsets": "depth east north\n" + lines(np.column_stack([MANY, arc(MANY)[:, :2]]), " "),
    "offsets with tvd": "md,dx,dy,tvd\n" + lines(np.column_stack([MANY, arc(MANY)])[1:]),
    "coordinates": "x,y,z\n" + lines([10, 20, 100] + arc(MANY) * [1, 1, -1]),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_curved_hole_keeps_true_distances(name):
    save(LOGS[name], "a.txt")
    settings(HOLES.format(log="deviation = a.txt\n") + PANEL)
    tx = [10, 20, 0.5] + arc(PICKS[:, 1])
    rx = [12.4, 23.2, 0] + np.outer(PICKS[:, 3], [0, 0, 1])
    found = picks_of(ALONG)
    assert_picks(lengths(found), np.linalg.norm(tx - rx, axis=1), 2e-4)
    assert_picks(found[:, 1], tx[:, 2], 2e-4)
    assert_picks(found[:, 0], (tx[:, :2] - [10, 20]) @ [0.6, 0.8], 0.03)
    assert len(np.unique(found[:, :2], axis=0)) == 7


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("0,0,0\n5,1,10\n", "needs a header"),
        ("depth,inc,az\n0,0,0\n5,1,10\n4,1,10\n", "line 4: the depths must increase"),
        ("depth,inc,az\n0,0,0\n5,,10\n9,1,10\n", "line 3, column 2"),
        ("depth,inclination,azimuth\n0,89,0\n5,88,10\n", "nearly level"),
        ("depth,east,north\n0,0,0\n1,35,2\n", "check the units"),
    ],
    ids=range(5),
)
def test_a_bad_log_is_a_fault_of_the_settings(log, cause):
    save(log, "a.txt")
    settings(HOLES.format(log="deviation = a.txt\n") + PANEL)
    message = refusal_of(ALONG, status=2)
    assert "a.txt" in message
    assert cause in message


def test_a_short_log_is_continued_with_a_warning():
    save("depth,inc,az\n0,3,0\n4,3,0\n", "a.txt")
    settings(HOLES.format(log="deviation = a.txt\n") + PANEL)
    assert "log of A ends at 4 m" in account_of(ALONG)
    assert_picks(picks_of(ALONG)[:, 1], 0.5 + PICKS[:, 1] * np.cos(np.radians(3)))


def test_flattening_depends_on_neither_order_nor_direction():
    rows = in_space(PICKS, (0, 0), (-2.4, 3.2))
    rows[:, 0] += 0.003 * rows[:, 2] ** 2
    rows[:, 4] += 0.04 * rows[:, 5]
    found = picks_of(SPACE_HEADER + lines(rows))
    assert_picks(lengths(found), np.linalg.norm(rows[:, :3] - rows[:, 3:6], axis=1))
    turned = picks_of(SPACE_HEADER + lines(rows[::-1, [3, 4, 5, 0, 1, 2, 6, 7]]))
    assert_picks(turned[::-1, [2, 3, 0, 1, 4, 5]], found)


TRIANGLE = {
    "x0y0-x4y0": (PICKS, (0, 0), (4, 0)),
    "x0y0-x0y3": (layered_picks(3, seed=1), (0, 0), (0, 3)),
    "x0y3-x4y0": (layered_picks(5, seed=2), (0, 3), (4, 0)),
}
THREE = np.vstack([in_space(*panel) for panel in TRIANGLE.values()])


@pytest.mark.parametrize("header", [SPACE_HEADER, ""], ids=["named", "bare"])
def test_a_file_of_three_panels(header):
    text = header + lines(THREE)
    assert fields(account_of(text), "panel") == sorted(TRIANGLE)
    for name, (picks, _, _) in TRIANGLE.items():
        assert_picks(picks_of(text, options=["--panel", name]), picks)
    again = vadose("check", "--picks", save(text)).stdout
    assert fields(account_of(again), "panel") == sorted(TRIANGLE)


def test_names_outlast_order_direction_and_a_lost_panel():
    rows = np.random.default_rng(0).permutation(THREE[60:])[:, [3, 4, 5, 0, 1, 2, 6, 7]]
    assert fields(account_of(SPACE_HEADER + lines(rows)), "panel") == ["x0y0-x0y3", "x0y3-x4y0"]


@pytest.mark.unsanitized
def test_a_pair_keeps_its_name_when_alone_or_measured_anew():
    picks = layered_picks(1, np.linspace(4, 5, 3))
    both = np.vstack([in_space(picks, (0.04, 0), (1.04, 0)), in_space(picks, (0.04, 0), (0.04, 1))])
    save(SPACE_HEADER + lines(both), "2025-03-03.csv")
    save(SPACE_HEADER + lines(in_space(picks, (0.06, 0), (1.06, 0))), "2025-03-17.csv")
    vadose("invert", "-o", "out", "2025-03-03.csv", "2025-03-17.csv")
    names = sorted(row["panel"] for row in read_csv("out/epochs.csv"))
    assert names == ["x0y0-x0y1", "x0y0-x1y0", "x0y0-x1y0"]


def test_the_settings_name_holes_and_panels():
    places = {"P": "0 0.1 0", "Q": "4 0 0", "R": "0 3 0"}
    holes = "".join(f"[borehole {name}]\ncollar_m = {at}\n" for name, at in places.items())
    settings(holes + "[panel south]\ntx_borehole = Q\nrx_borehole = P\n")
    text = SPACE_HEADER + lines(THREE)
    assert fields(account_of(text), "panel") == ["P-R", "Q-R", "south"]
    assert_picks(
        picks_of(text, options=["--panel", "south"]),
        PICKS * [0, 1, 0, 1, 1, 1] + [4, 0, 0, 0, 0, 0],
    )


def test_rows_that_name_their_holes_or_panel():
    rows = [[*row, "A", hole] for hole in "BC" for row in PICKS]
    text = f"{PLAIN_HEADER},tx hole,rx hole\n" + lines(rows)
    assert fields(account_of(text), "panel") == ["A-B", "A-C"]
    assert fields(account_of(f"{PLAIN_HEADER},by,panel\n" + lines(rows)), "panel") == ["B", "C"]
    along = "tx depth,rx depth,t,sd,tx hole,rx hole\n" + lines(row[1:2] + row[3:] for row in rows)
    settings(HOLES.format(log=""))
    assert "add [borehole C]" in refusal_of(along)
    settings(HOLES.format(log="") + "[borehole C]\ncollar_m = 14 20 100.5\n")
    assert_picks(picks_of(along, options=["--panel", "A-C"]), PICKS + [0, 0.5, 0, 0, 0, 0])


def test_antennas_on_the_surface_stay_in_their_panel():
    x_m = np.arange(0.5, 4, 0.5)
    surface = np.column_stack(
        [x_m, 0 * x_m, 0 * x_m + 4, 0 * x_m + 2, 9 * np.hypot(4 - x_m, 2), x_m]
    )
    picks = np.vstack([PICKS, surface])
    tx, rx = (
        np.column_stack([5 + 0.6 * x, 5 + 0.8 * x, z]) for x, z in (picks.T[:2], picks.T[2:4])
    )
    assert_picks(picks_of(SPACE_HEADER + lines(np.hstack([tx, rx, picks[:, 4:]]))), picks)


def test_scattered_antennas_are_refused():
    ends = np.random.default_rng(0).uniform(0, 8, (200, 6))
    time_ns = 9 * np.linalg.norm(ends[:, :3] - ends[:, 3:], axis=1)
    rows = np.column_stack([ends, time_ns, 0 * time_ns])
    assert "neither in one plane" in refusal_of(SPACE_HEADER + lines(rows))


@pytest.mark.unsanitized
def test_raw_traces_land_where_the_published_picks_are(shared):
    settings(
        "[borehole F1]\ncollar_m = 0 0 0\n[borehole F2]\ncollar_m = 0.25 2.96 0.13\n"
        "[panel main]\ntx_borehole = F2\nrx_borehole = F1\nantenna_offset_m = 0.665\n"
    )
    folder = shared / "data/liamg"
    raw = picks_of(folder / "t0102.rd3", options=["--plot", "-o", "gathers.svg"])
    published = picks_of(folder / "t0102_tt.dat")
    gaps_m = np.abs(published[:, None, :4] - raw[None, :, :4]).max(axis=2).min(axis=1)
    assert np.mean(gaps_m < 0.02) > 0.8
    with open("gathers.svg", encoding="utf-8") as picture:
        assert "<svg" in picture.read(500)
