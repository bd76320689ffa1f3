"""GeoEAS, pyGIMLi, ReflexW, workbooks and archives; a survey's date and panel."""

import datetime
import os
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from reading import (
    PICKS,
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
from support import PLAIN_COLUMNS, uniform_picks, vadose, write_survey

SPACE = in_space(PICKS, (1, 2), (3.4, 5.2))


def geoeas(names, rows):
    return lines(
        [["A title"], [str(len(names.split()))], *zip(names.split(), strict=True), *rows], "  "
    )


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("Sx Sz Rx Rz t sd", PICKS),
        ("Sx Sy Sz Rx Ry Rz", PICKS),
        ("Sz Sx Rz Rx t(s) sd(s)", PICKS),
        ("t sd Sx Sz Rx Rz", PICKS),
        ("sd t Rx Rz Sx Sz", PICKS[:, [5, 4, 2, 3, 0, 1]]),
        ("Sx Sy Sz Rx Ry Rz traveltime std", SPACE),
        ("a b c d e f g h", SPACE),
    ],
    ids=range(7),
)
def test_geoeas_with_right_and_wrong_names(names, rows):
    assert_picks(picks_of(geoeas(names, rows), "a.eas"))


@pytest.mark.parametrize(
    "text",
    [
        geoeas("Sx Sy Sz Rx Ry Rz", PICKS),
        lines(PICKS[:, :4]),
        "sx,sy,sz,rx,ry,rz\n" + lines(SPACE[:, :6]),
        lines(SPACE[:, :6]),
        plain(PICKS * [1, 1, 1, 1, 0, 0]),
    ],
    ids=["wrong names", "bare", "in space", "bare in space", "times of 0"],
)
def test_antenna_pairs_need_no_times(text):
    nodes = [(x, depth, 9) for x in range(5) for depth in range(12)]
    save("x_m,depth_m,eps\n" + lines(nodes), "model.csv")
    printed = vadose("forward", "model.csv", save(text)).stdout
    assert_picks(np.loadtxt(printed.splitlines()[1:], delimiter=",")[:, :4], PICKS[:, :4])


def test_real_geoeas(shared):
    path = shared / "data/arrenaes/AM13_data.eas"
    assert_picks(picks_of(path), np.loadtxt(path, skiprows=8))


def test_real_table_in_space(shared):
    path = shared / "data/liamg/t0102_tt.dat"
    rows = np.loadtxt(path)
    tx_x_m = np.full(len(rows), np.hypot(0.25, 2.96))
    expected = np.column_stack([tx_x_m, -rows[:, 2], 0 * tx_x_m, -rows[:, 5], rows[:, 6:8]])
    assert_picks(picks_of(path), expected)


def sgt(axes="x y", columns="s g t err", place=lambda x, z: (x, -z)):
    sensors = sorted({tuple(end) for end in PICKS[:, :4].reshape(-1, 2)})
    rows = []
    for pick in PICKS:
        s, g = (sensors.index(tuple(end)) + 1 for end in (pick[:2], pick[2:4]))
        values = {"s": s, "g": g, "t": pick[4] * 1e-9, "err": pick[5] * 1e-9, "valid": 1}
        rows.append([values[name] for name in columns.split()])
    return (
        f"# made for a test\n{len(sensors)} # sensors\n# {axes}\n"
        + lines((place(*sensor) for sensor in sensors), "\t")
        + f"{len(rows)}\n#{columns}\n"
        + lines(rows, "\t").replace("\n", " # a remark\n", 1)
    )


@pytest.mark.parametrize(
    "text",
    [
        sgt(),
        sgt("x z", "g s err t valid") + "0\n",
        sgt("x y z", place=lambda x, z: (x, -z, 0)),
        sgt("x y z", place=lambda x, z: (x, 0, -z)),
        sgt("x y z", place=lambda x, z: (7 + 0.6 * x, 9 + 0.8 * x, -z)),
    ],
    ids=["usual", "reordered", "padded with z", "padded with y", "in space"],
)
@pytest.mark.parametrize("name", ["a.sgt", "a.dat"])
def test_sgt(text, name):
    assert_picks(picks_of(text, name))


def test_sgt_leaves_out_what_is_not_valid():
    assert_picks(picks_of(sgt(columns="s g t err valid")[:-2] + "0\n"), PICKS[:-1])


@pytest.mark.parametrize(
    ("last_line", "cause"),
    [
        ("0 8 3e-8 0\n", "line 68: there is no sensor 0"),
        ("1 15 3e-8 0\n", "line 68: there is no sensor 15"),
        ("3 3 3e-8 0\n", "line 68: the transmitter and the receiver"),
        ("1 8\n", "line 68 has too few"),
        ("", "cut short: it has 48 of its 49"),
        ("1 8 3e-8 0\n1 9 3e-8 0\n", "line 69: there are more"),
    ],
)
def test_sgt_faults(last_line, cause):
    assert cause in refusal_of("".join(sgt().splitlines(keepends=True)[:-1]) + last_line, "a.sgt")


def test_sgt_with_y_above_the_ground_is_not_turned_over_in_silence():
    assert "vertical = depth" in refusal_of(sgt(place=lambda x, z: (x, z)), "a.sgt")
    settings("[input]\nvertical = depth\n")
    assert_picks(picks_of(Path("a.sgt")))


def test_real_seismic_sgt_parses_and_is_refused(shared):
    assert "not radar times (they look seismic)" in refusal_of(
        shared / "data/formats/koenigsee.sgt"
    )


@pytest.mark.parametrize("positions", [PICKS[:, :4], SPACE[:, :6]], ids=["2-D", "3-D"])
@pytest.mark.parametrize("codes", [np.ones(49), np.arange(49) // 7 + 1], ids=["one", "many"])
def test_tom(positions, codes):
    text = lines(np.column_stack([PICKS[:, 4], codes, positions]), " ", "{:10.3f}")
    assert_picks(picks_of(text, "a.tom"), PICKS[:, :5])


TABLE = [PLAIN_COLUMNS, *PICKS.tolist()]


def workbook(hidden=(), epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if epoch:
        book.epoch = epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save("a.xlsx")
    return Path("a.xlsx")


def test_workbook_with_other_sheets_and_an_offset_table():
    table = [["A title"], [], *([None, *row] for row in TABLE)]
    path = workbook(["old"], notes=[["Panel", "north"]], old=TABLE[:9], picks=table, empty=[])
    assert_picks(picks_of(path))
    assert fields(account_of(path), "panel") == ["north"]


def test_workbook_with_some_numbers_as_text():
    rows = [[*row[:4], f"{row[4]:.3f}".replace(".", ","), row[5]] for row in PICKS]
    assert_picks(picks_of(workbook(picks=[PLAIN_COLUMNS, *rows])))


def test_workbook_with_two_sheets_of_picks():
    path = workbook(March=TABLE[:9], April=TABLE)
    assert "set sheet in [input]" in refusal_of(path)
    settings("[input]\nsheet = april\n")
    assert_picks(picks_of(path))
    settings("[input]\nsheet = May\n")
    assert "no sheet 'May'" in refusal_of(path)


@pytest.mark.parametrize("epoch", [None, datetime.datetime(1904, 1, 1)], ids=["1900", "1904"])
def test_workbook_dates(epoch):
    moment = datetime.datetime(2025, 3, 3, 9, 30)
    above = [["Date:", moment], *TABLE]
    beside = [["date", *TABLE[0]], *([moment, *row] for row in TABLE[1:])]
    for rows in (above, beside):
        account = account_of(workbook(epoch=epoch, picks=rows))
        assert fields(account, "acquired_at") == ["2025-03-03T09:30:00Z"]


def test_workbook_cut_short():
    assert "cut short" in refusal_of(workbook(picks=TABLE).read_bytes()[:-900], "b.xlsx")


@pytest.mark.unsanitized
def test_workbook_that_unpacks_without_end():
    with zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", b"<workbook>" + b" " * (257 << 20))
    assert "limit of 256 MB" in refusal_of(Path("a.xlsx"))


def test_an_archive_gives_back_its_survey():
    picks = uniform_picks(depths_m=np.linspace(4, 5, 4), spacing_m=1).round(4)
    write_survey("a.csv", picks, acquired_at="2025-03-03T09:00:00Z", panel="nørd")
    vadose("invert", "-o", "out", "a.csv")
    path = next(Path("out").glob("*.h5")).rename("renamed.h5")
    settings("[input]\ntime_unit = us\nlength_unit = ft\nvertical = elevation\n")
    assert_picks(picks_of(path), picks)
    account = account_of(path)
    assert fields(account, "panel") + fields(account, "acquired_at") == [
        "nørd",
        "2025-03-03T09:00:00Z",
    ]


@pytest.mark.unsanitized
def test_damage_to_the_texts_of_an_archive_changes_nothing():
    write_survey("2025-03-03.csv", uniform_picks(depths_m=np.linspace(4, 5, 4), spacing_m=1))
    vadose("invert", "-o", "out", "2025-03-03.csv")
    path = next(Path("out").glob("*.h5"))
    content = bytearray(path.read_bytes())
    heap = content.index(b"GCOL")
    content[heap + 16 : heap + 400] = np.random.default_rng(0).bytes(384)
    assert account_of(bytes(content), "damaged.h5") == account_of(path)


def date_of(text, name="survey.csv"):
    return fields(account_of(text, name), "acquired_at")[0]


@pytest.mark.parametrize(
    "heading",
    [
        "# acquired_at: 2025-03-23T09:00:00Z",
        "# acquired_at: 2025-03-23 14:30:00+05:30,,,,",
        '"# Acquired At = 20250323T0900"',
        "# acquired_at: 1742720400",
        "Date,23.03.2025 09:00",
        "# Date: 2025-03-23 Time: 09:00",
        "Survey date: 3/23/2025 9:00 AM",
        "Date: Sunday, March 23, 2025\nTime: 09:00",
        "# date: 23-Mar-25 10:00 CET\n# Exported: 2025-04-01",
    ],
)
def test_dates_in_the_file_come_before_the_name(heading):
    assert date_of(f"{heading}\n{plain()}", "2020-01-01.csv") == "2025-03-23T09:00:00Z"


@pytest.mark.parametrize(
    "name",
    ["2025-03-23T0900", "hole_1_2_20250323_090000", "23.03.2025 09h00", "north 23Mar2025_0900 v2"],
)
def test_dates_in_the_name(name):
    assert date_of(plain(), name + ".csv") == "2025-03-23T09:00:00Z"


def test_the_name_adds_the_hour_to_a_bare_day():
    text = "Date: 2025-03-23\n" + plain()
    assert date_of(text, "2025-03-23T0900.csv") == "2025-03-23T09:00:00Z"
    assert date_of(text, "2025-03-24T0900.csv") == "2025-03-23T00:00:00Z"


def test_modification_time_is_the_last_resort():
    path = save("# Exported: 2025-04-01\n" + plain())
    os.utime(path, (0, 1742720400))
    assert date_of(path) == "2025-03-23T09:00:00Z"
    assert "modification time" in fields(account_of(path), "warnings")[0]
    for title in ("North field, 22 March 2025", "Date: 2025-03-22, after rain"):
        assert date_of(f"{title}\n{plain()}") == "2025-03-22T00:00:00Z"


def test_local_time_follows_summer_time():
    settings("[site]\ntimezone = Europe/Copenhagen\n")
    assert date_of(plain(), "2025-03-23T0900.csv") == "2025-03-23T08:00:00Z"
    assert date_of(plain(), "2025-04-23T0900.csv") == "2025-04-23T07:00:00Z"


def test_a_date_that_reads_two_ways():
    text = "# acquired_at: 01/02/2025\n" + plain()
    assert "line 1" in refusal_of(text)
    assert "date_order" in refusal_of(plain(), "01-02-2025.csv")
    for order, day in (("dmy", "02-01"), ("mdy", "01-02")):
        settings(f"[input]\ndate_order = {order}\n")
        assert date_of(text) == f"2025-{day}T00:00:00Z"


def test_a_column_of_dates():
    rows = [["23.03.2025", f"09:{59 - number:02}", *row] for number, row in enumerate(PICKS)]
    text = "date,time,sx,sz,rx,rz,tt,sd\n" + lines(rows)
    assert_picks(picks_of(text))
    assert date_of(text) == "2025-03-23T09:11:00Z"
    assert "line 51" in refusal_of(text + "30.03.2025,09:00,0,2,4,2,36,1\n")


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("# acquired_at: 2025-02-30", "not a date"),
        ("# acquired_at: 2025-03-03\n# acquired_at: 2025-03-17", "two dates"),
        ("# panel: a\n# panel: b", "second panel"),
        ("# panel: " + "a" * 200, "longer than"),
    ],
    ids=range(4),
)
def test_faults_of_the_heading(heading, cause):
    assert cause in refusal_of(f"{heading}\n{plain()}")


def test_panel_from_the_file_else_the_folder():
    settings("[site]\ninbox = surveys\n")
    assert fields(account_of(plain(), "surveys/a.csv"), "panel") == ["main"]
    assert fields(account_of(plain(), "surveys/east/a.csv"), "panel") == ["east"]
    assert fields(account_of("# panel: n\n" + plain(), "surveys/east/a.csv"), "panel") == ["n"]
