"""What `vadose export` writes, read by the tools that users have."""

import csv
import io
import shutil
from pathlib import Path
from xml.etree import ElementTree

import meshio
import netCDF4
import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import column, read_csv, uniform_picks, vadose, write_survey

TABLES = ("epochs", "cells", "zones", "parameters", "alerts")
FIGURES = ("moisture", "change", "uncertainty", "probability", "zones")
ZONE = '=HYPERLINK("<b>søen</b>")'
PANEL = "@<i>'); DROP--/../&x"
WEST, EAST = np.array([512000.25, 6200000.5]), np.array([512001.45, 6200002.1])
SETTINGS = f"""
[site]
name = +site
[errors]
time_zero_sd_ns = 0.1
[borehole west]
collar_m = {WEST[0]} {WEST[1]} 50
[borehole east]
collar_m = {EAST[0]} {EAST[1]} 49.5
[panel main]
tx_borehole = east
rx_borehole = west
[zone {ZONE}]
depth_m = 4 4.5
[alert -drying]
zone = {ZONE}
drop_by = 0.01
"""
SMALL = ("--dpi", 100)


def dry_on_top():
    """Permittivity is 6.25 above a depth of 5 m, and 9 below; the rays are straight."""
    picks = uniform_picks(9, seed=2)
    top, bottom = picks[:, [1, 3]].min(1), picks[:, [1, 3]].max(1)
    picks[:, 4] *= 1 - np.clip((5 - top + 5e-7) / (bottom - top + 1e-6), 0, 1) / 6
    return picks


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    (folder / "site.conf").write_text(SETTINGS, encoding="utf-8")
    write_survey(folder / "surveys/2025-03-01.csv", uniform_picks())
    write_survey(folder / "surveys/2025-03-05.csv", dry_on_top())
    write_survey(folder / "surveys/2025-03-03.csv", uniform_picks(16), panel=PANEL)
    vadose("invert", "-c", folder, "-o", folder / "out", *folder.glob("surveys/*"))
    vadose("export", "-c", folder, *SMALL, "-o", folder / "all", folder / "out")
    return folder


@pytest.fixture
def export(campaign):
    return lambda *words, **more: vadose("export", "-c", campaign, *words, campaign / "out", **more)


def main_cells(campaign):
    return [row for row in read_csv(campaign / "out/cells.csv") if row["panel"] == "main"]


def on_the_map(rows):
    map_m = EAST + np.outer(column(rows, "x_m") / 2, WEST - EAST)
    return np.column_stack([map_m, 50 - column(rows, "depth_m")])


def in_order(rows, names):
    return sorted([row[name] for name in names if name != "seconds"] for row in rows)


@pytest.mark.parametrize("table", TABLES)
def test_the_tables_are_those_of_invert(campaign, table):
    expected, got = (read_csv(campaign / each / f"{table}.csv") for each in ("out", "all"))
    assert list(got[0])[: len(expected[0])] == list(expected[0])
    assert in_order(got, expected[0]) == in_order(expected, expected[0])


def test_a_site_exports_what_its_views_hold(finished):
    rows = list(csv.DictReader(io.StringIO(finished.command("export", "-o", "-").stdout)))
    stored = finished.sql("TABLE vadose.moisture_history ORDER BY acquired_at, x_m, depth_m")
    assert column(rows, "change_p05") == pytest.approx(column(stored, "change_p05"))
    finished.command("export", "-o", "site.nc")
    fired = finished.sql("SELECT alert FROM vadose.alerts")
    assert sorted(xr.load_dataset("site.nc").alert_name.values) == sorted(r["alert"] for r in fired)


def test_cells_have_their_place_on_the_map(campaign):
    rows = read_csv(campaign / "all/cells.csv")
    placed = [row for row in rows if row["panel"] == "main"]
    got = np.column_stack([column(placed, f"{axis}_m") for axis in ("east", "north", "elevation")])
    assert got == pytest.approx(on_the_map(placed), abs=1e-4)


def test_holes_that_a_file_placed_name_their_panel():
    def rows(x_m, y_m):
        return [f"10,20,{p[1]},{x_m},{y_m},{p[3]},{p[4]}" for p in uniform_picks()]

    lines = ["tx_x,tx_y,tx_depth,rx_x,rx_y,rx_depth,time_ns", *rows(10, 22), *rows(8.4, 18.8)]
    Path("2025-03-01.csv").write_text("\n".join(lines) + "\n")
    vadose("invert", "-o", "out", "2025-03-01.csv")
    vadose("export", "-o", "both.vtu", "out")
    corners = {tuple(point) for point in meshio.read("both.vtu").points.round(3)}
    assert {(10, 20, -4), (10, 22, -6), (8.4, 18.8, -4)} <= corners


def test_names_stay_text_in_every_table(campaign):
    fields = {
        field
        for path in [*campaign.glob("out/*.csv"), *campaign.glob("all/*.csv")]
        for row in read_csv(path)
        for field in row.values()
    }
    assert {"'" + name for name in (ZONE, PANEL, "+site", "-drying")} <= fields
    formulas = [field for field in fields if field.startswith(tuple("=+@"))]
    assert formulas == []
    assert all(np.isfinite(float(field)) for field in fields if field.startswith("-"))


def test_names_stay_text_in_netcdf_and_out_of_paths(campaign):
    root = xr.load_dataset(campaign / "all/campaign.nc")
    assert sorted(root.panel.values) == [PANEL, "main"]
    for name, group in zip(root.panel.values, root.group.values, strict=True):
        assert xr.load_dataset(campaign / "all/campaign.nc", group=group).attrs["panel"] == name
    assert {path.name for path in campaign.iterdir()} == {"site.conf", "surveys", "out", "all"}
    assert [path.name for path in campaign.glob("all/*") if path.is_dir()] == ["campaign"]


def test_xarray_opens_the_campaign_with_axes_and_units(campaign, export):
    export("--panel", "MAIN", "-o", "main.nc")
    data, rows = xr.load_dataset("main.nc"), main_cells(campaign)
    assert data.theta_mean.dims == ("time", "depth_m", "x_m")
    assert (data.theta_mean.units, data.depth_m.units, data.depth_m.positive) == (
        "m3 m-3",
        "m",
        "down",
    )
    assert data.time.dt.day.values.tolist() == [1, 5]
    for name in list(rows[0])[3:]:
        values = data[name].broadcast_like(data.theta_mean).transpose("time", "x_m", "depth_m")
        assert values.values.ravel() == pytest.approx(column(rows, name), rel=1e-6), name
    assert data.theta_mean.east_m.values == pytest.approx(on_the_map(rows)[:64:8, 0], abs=1e-4)

    zone = data.sel(zone=ZONE)
    zones = read_csv(campaign / "out/zones.csv")
    assert zone.zone_change_p95.values == pytest.approx(column(zones, "change_p95"))
    centres = zone.zone_theta_lower + (zone.zone_theta_upper - zone.zone_theta_lower) * (
        (data.bin + 0.5) / 100
    )
    mean = (centres * zone.zone_theta_pdf).sum("bin")
    assert mean.values == pytest.approx(column(zones, "theta_mean"), abs=5e-4)
    last = [row for row in read_csv(campaign / "out/parameters.csv") if row["panel"] == "main"][-1]
    mean = data.parameter_mean.sel(parameter=last["parameter"], stage=last["stage"])[-1]
    assert float(mean) == pytest.approx(float(last["mean"]))
    assert data.alert_time.dt.day.values.tolist() == [5]


def test_netcdf_finds_units_on_every_number(campaign):
    with netCDF4.Dataset(campaign / "all/campaign.nc") as file:
        for group in file.groups.values():
            assert set(group.dimensions) <= set(group.variables)
            bare = {
                k for k, v in group.variables.items() if v.dtype != str and "units" not in dir(v)
            }
            assert bare == {"parameter_mean", "parameter_sd"}


def test_a_vtk_reader_finds_each_cell_in_site_coordinates(campaign):
    steps = ElementTree.parse(campaign / "all/campaign.pvd").findall("Collection/DataSet")
    assert [float(step.get("timestep")) for step in steps] == [0, 2, 2, 4, 4]
    files = [campaign / "all" / step.get("file") for step in steps if step.get("name") == "main"]
    assert files[0] == files[1]
    mesh, rows = meshio.read(files[2]), main_cells(campaign)[64:]
    corners = mesh.points[mesh.cells_dict["quad"]]
    assert corners.mean(axis=1) == pytest.approx(on_the_map(rows), abs=1e-4)
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    assert sides == pytest.approx(0.25, abs=1e-4)
    for name in list(rows[0])[5:]:
        assert mesh.cell_data[name][0] == pytest.approx(column(rows, name), rel=1e-5)


def test_the_name_of_a_series_stays_text(export):
    export("-o", 'a&"<b>.pvd')
    files = [step.get("file") for step in ElementTree.parse('a&"<b>.pvd').iter("DataSet")]
    assert files
    assert all(Path(file).is_file() for file in files)


def test_every_figure_is_drawn_as_vectors_and_pixels(campaign):
    assert len(list(campaign.glob("all/*.png"))) == len(FIGURES) + 2
    for name in FIGURES:
        drawing = ElementTree.parse(campaign / f"all/main_{name}.svg").getroot()
        tags = {element.tag.split("}")[1] for element in drawing.iter()}
        assert "path" in tags
        assert not tags & {"image", "script", "b"}
        picture = Image.open(campaign / f"all/main_{name}.png")
        assert picture.info["dpi"] == pytest.approx((100, 100), abs=0.1)
        assert 80 < picture.width / 100 * 25.4 < 174.2
        pixels = np.asarray(picture.convert("L"))
        assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) == 255, "it is cut off"


def test_names_stay_text_in_a_figure(campaign):
    drawing = ElementTree.parse(campaign / "all/main_zones.svg")
    words = {text.text for text in drawing.iter("{http://www.w3.org/2000/svg}text")}
    assert {ZONE, "Date in 2025 (UTC)", "Moisture (m³/m³)"} <= words


def test_a_section_has_true_aspect_and_depth_downward(export):
    export("--panel", "main", "--at", "2025-03-06", *SMALL, "-o", "moisture.png")
    pixels = np.asarray(Image.open("moisture.png").convert("RGB")).astype(int)
    coloured = pixels.ptp(axis=2) > 15
    rows = np.flatnonzero(coloured.mean(axis=1) > 0.4)
    columns = np.flatnonzero(coloured.mean(axis=0) > 0.4)
    left, right = columns[0], columns[np.argmax(np.diff(columns))]  # the key follows a gap
    assert right - left == pytest.approx(rows[-1] - rows[0], abs=5)
    lightness = pixels[rows, (left + right) // 2].sum(axis=1)
    quarter = len(rows) // 4
    assert np.median(lightness[:quarter]) > np.median(lightness[-quarter:]) + 100


def test_a_pdf_is_written(export):
    export("--panel", "main", "--theta-below", 0.12, "--width", 84, "-o", "dry.pdf")
    assert Path("dry.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "days"),
    [
        (("--from", "2025-03-02"), "35"),
        (("--to", "3 Mar 2025"), "13"),
        (("--at", "2025-3-6"), "35"),
    ],
)
def test_epochs_are_chosen_by_date(export, options, days):
    export(*options, "-o", "epochs.csv")
    assert sorted(row["acquired_at"][9] for row in read_csv("epochs.csv")) == list(days)


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ((), 2, "with -o"),
        (("-o", "a.png"), 2, "name one with --panel"),
        (("-o", "a.png", "--panel", "south"), 1, "no epoch of panel south"),
        (("-o", "a.png", "--panel", PANEL, "--figure", "change"), 2, "only its baseline"),
        (("-o", "a.csv", "--table", "picks"), 2, "the choices are epochs, cells"),
        (("-o", "a", "--format", "csv,gif"), 2, "--format takes"),
        (("-o", "a.vtk"), 2, ".pvd, .vtu"),
        (("-o", "a.csv", "--from", "2026-01-01"), 1, "no epoch lies between"),
        (("-o", "a.csv", "--to", "soon"), 2, "--to: 'soon' is not a date"),
        (("-o", "gone/a.nc"), 1, "cannot write gone/a.nc"),
    ],
)
def test_a_bad_request_names_its_cause_and_writes_nothing(export, options, status, cause):
    assert cause in export(*options, status=status).stderr
    assert list(Path().iterdir()) == []


def test_the_source_is_never_replaced(campaign, export):
    assert "would replace" in export("-o", campaign / "out", status=2).stderr


@pytest.mark.parametrize("name", ["cells.csv", "all.nc", "last.vtu"])
def test_a_damaged_archive_leaves_the_last_export_whole(campaign, name):
    shutil.copytree(campaign / "out", "out")
    Path("out/main_2025-03-05T000000Z.h5").write_text("cut short")
    Path(name).write_text("as before")
    assert "main_2025-03-05" in vadose("export", "-o", name, "out", status=1).stderr
    assert Path(name).read_text() == "as before"
    assert {path.name for path in Path().iterdir()} == {"out", name}
