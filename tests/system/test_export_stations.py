"""`vadose export` and `vadose compare` on a site with a panel and two surface stations."""

from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import stations
import xarray as xr
from support import column, read_csv, uniform_picks, vadose, write_survey

pytestmark = [pytest.mark.unsanitized, pytest.mark.xdist_group("export_stations")]

STATION = """
[surface {}]
layers = cover soil
offset_m = 0.06
antenna = line
pulse = gaussian
"""
SETTINGS = f"""
{STATION.format("plot")}
{STATION.format("lawn")}
[grid]
air = no
[layer cover]
thickness_m = 0.05
eps_limits = 2 4
[layer soil]
thickness_m = 0.15
eps_limits = 5 15
[zone roots]
panel = plot
depth_m = 0.1 0.15
[waveform]
chains = 4
least_ess = 50
most_rhat = 1.3
[borehole west]
collar_m = 100 200 0
[borehole east]
collar_m = 102 200 0
"""
TRACES = {"plot/2025-06-01": 12, "plot/2025-06-04": 7, "lawn/2025-06-01": 9}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("mixed"), np.random.default_rng(1)
    (folder / "site.conf").write_text(SETTINGS)
    for name, eps in TRACES.items():
        field = stations.solve([(0.05, 3, 0), (0.15, eps, 0.01)], "--antenna", "line")
        stations.write_trace(folder / f"surveys/{name}.csv", *stations.record(*field, rng))
    write_survey(folder / "surveys/2025-06-01.csv", uniform_picks(depths_m=np.linspace(0, 2, 5)))
    vadose("invert", "-c", folder, "-o", folder / "out", *folder.glob("surveys/**/*.csv"))
    return folder


def zone_means(mixed, zone):
    rows = stations.zone_rows(mixed / "out", zone)
    return column([row for row in rows if row["panel"] == "plot"], "theta_mean")


def test_a_station_is_exported_beside_a_panel(mixed):
    vadose("export", "-c", mixed, "--dpi", 50, "-o", "all", mixed / "out")
    for table in "epochs", "zones":
        got, expected = (read_csv(each / f"{table}.csv") for each in (Path("all"), mixed / "out"))
        for row in got + expected:
            row.pop("seconds", None)
        assert sorted(got, key=str) == sorted(expected, key=str)
    assert {row["panel"] for row in read_csv("all/cells.csv") if row["east_m"]} == {"main"}

    plot = xr.load_dataset("all/campaign.nc", group="panel_plot")
    assert plot.zone.values.tolist() == ["cover", "soil", "roots"]
    soil = plot.theta_mean.sel(depth_m=0.125, method="nearest").squeeze()
    assert soil.values == pytest.approx(zone_means(mixed, "soil"), abs=1e-6)
    mesh = meshio.read(sorted(Path("all/campaign").glob("plot_*.vtu"))[-1])
    assert mesh.cell_data["theta_mean"][0] == pytest.approx(
        plot.theta_mean[-1].values.ravel(), 1e-5
    )

    drawing = ElementTree.parse("all/plot_moisture.svg")
    words = {text.text for text in drawing.iter("{http://www.w3.org/2000/svg}text")}
    assert {"cover", "soil", "Depth (m)", "Date in 2025 (UTC)"} <= words


def compare(mixed, text, *options, status=0):
    Path("probe.csv").write_text(text)
    arguments = ("-c", mixed, "-o", "pairs.csv", *options, mixed / "out", "probe.csv")
    done = vadose("compare", *arguments, status=status)
    return done.stderr if status else read_csv("pairs.csv")


def test_a_reading_is_set_against_the_layer_that_it_lies_in(mixed):
    text = "date,2 cm,7 cm,19 cm\n2025-06-01,0.03,0.22,0.22\n2025-06-04,0.03,0.13,0.13\n"
    cover, soil = zone_means(mixed, "cover"), zone_means(mixed, "soil")
    pairs = compare(mixed, text, "--panel", "plot")
    assert column(pairs, "theta_mean") == pytest.approx(np.c_[cover, soil, soil].ravel(), abs=1e-6)


def test_a_layer_that_stations_share_needs_its_station(mixed):
    assert "--panel" in compare(mixed, "date,layer,theta\n2025-06-04,soil,0.13\n", status=2)
    (pair,) = compare(mixed, "date,station,layer,depth,theta\n2025-06-04,plot,soil,0.04,0.13\n")
    assert float(pair["theta_mean"]) == pytest.approx(zone_means(mixed, "soil")[1], abs=1e-6)


def test_a_reading_on_the_map_goes_to_no_station(mixed):
    text = (
        "date,east,north,depth,theta\n2025-06-01,101,200.5,0.1,0.17\n2025-06-01,150,200,0.1,0.2\n"
    )
    assert [pair["panel"] for pair in compare(mixed, text)] == ["main"]
