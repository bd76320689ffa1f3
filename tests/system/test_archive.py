"""The HDF5 file of an epoch, read by the tools that users have."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import LIGHT_M_PER_NS, ROOT, column, read_csv, uniform_picks, vadose, write_survey

SETTINGS = """
[database]
url = postgresql://me:hunter2@/monitoring
[notify]
webhook = https://example.org/hunter2
command = tell --token hunter2
[zone søen]
panel = ../north side
depth_m = 4 5
"""
PICKS = uniform_picks(8, seed=1)
PICKS[40, 4] += 9


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    (folder / "site.conf").write_text(SETTINGS, encoding="utf-8")
    first = write_survey(folder / "2025-03-01.csv", uniform_picks(), panel="../north side")
    second = write_survey(folder / "2025-03-02.csv", PICKS, panel="../north side")
    vadose("invert", "-c", folder, "-o", folder / "out", first, second)
    return folder / "out"


@pytest.fixture
def archive(results):
    return sorted(results.glob("*.h5"))[1]


def test_a_panels_name_cannot_leave_the_folder(archive):
    assert archive.name == "%2E.%2Fnorth%20side_2025-03-02T000000Z.h5"


def test_xarray_finds_the_cells_of_the_table(results, archive):
    rows = read_csv(results / "cells.csv")[64:]
    cells = xr.load_dataset(archive)
    assert cells.theta_pdf.dims == ("x_m", "depth_m", "bin")
    assert cells.theta_mean.units == "m3 m-3"
    table = cells.drop_dims("bin").to_dataframe(["x_m", "depth_m"]).reset_index()
    for name in list(rows[0])[3:]:
        assert table[name].to_numpy() == pytest.approx(column(rows, name), rel=1e-10)


def test_epochs_stack_along_time(results):
    history = xr.concat([xr.load_dataset(path) for path in sorted(results.glob("*.h5"))], "time")
    assert history.time.dt.day.values.tolist() == [1, 2]


@pytest.mark.parametrize("group", [None, "zones"])
@pytest.mark.parametrize("name", ["eps", "theta", "change"])
def test_each_pdf_has_its_own_mean(archive, group, name):
    data = xr.load_dataset(archive, group=group)
    lower, upper, mass = (data[f"{name}_{part}"] for part in ("lower", "upper", "pdf"))
    mean = (mass * (lower + (data.bin + 0.5) / 100 * (upper - lower))).sum("bin") / mass.sum("bin")
    assert mass.sum("bin").values == pytest.approx(1, abs=1e-3)
    assert (abs(mean - data[f"{name}_mean"]) < 0.02 * data[f"{name}_sd"]).all()


def test_the_ensemble_and_the_sirt_image_show_the_ground(archive):
    members = xr.load_dataset(archive, group="ensemble").sel(x_m=slice(0, 2), depth_m=slice(4, 6))
    assert members.weight.sum() == pytest.approx(1)
    image = xr.load_dataset(archive, group="sirt").slowness_ns_m
    for slowness, eps in (members.slowness_ns_m, 8), (members.baseline_ns_m, 9), (image, 8):
        assert float(slowness.mean() * LIGHT_M_PER_NS) ** 2 == pytest.approx(eps, abs=0.3)


def test_h5py_finds_the_picks_and_what_made_the_epoch(results, archive):
    epoch = read_csv(results / "epochs.csv")[1]
    with h5py.File(archive) as file:
        assert file.attrs["archive_version"] == 1
        assert file.attrs["baseline_at"] == "2025-03-01T00:00:00Z"
        assert file.attrs["rms_ns"] == pytest.approx(float(epoch["rms_ns"]))
        assert "rhat" not in file.attrs
        assert "[zone søen]" in file.attrs["settings"]
        assert file["zones/zone"].asstr()[0] == "søen"
        assert file["picks/time_ns"][:] == pytest.approx(PICKS[:, 4], abs=1e-4)
        assert np.flatnonzero(file["picks/kept"][:] == 0).tolist() == [40]


def test_no_secret_is_kept(results):
    assert not [path for path in results.iterdir() if b"hunter2" in path.read_bytes()]


def test_netcdf_knows_every_dimension_and_the_manual_every_group(archive):
    manual = (ROOT / "docs/archive.md").read_text()
    with netCDF4.Dataset(archive) as file:
        for group in file, *file.groups.values():
            assert f"`{group.path}`" in manual
            assert set(group.dimensions) <= set(group.variables)


def test_an_epoch_with_no_zone_opens_and_serves_as_a_survey(tmp_path):
    vadose("invert", "-o", "first", write_survey("2025-03-01.csv", PICKS))
    (archive,) = (tmp_path / "first").glob("*.h5")
    assert xr.load_dataset(archive, group="zones").theta_pdf.shape == (0, 100)
    vadose("invert", "-o", "again", archive)
    assert read_csv("again/cells.csv") == read_csv("first/cells.csv")


def test_predict_passes_over_the_archives_of_an_earlier_run():
    vadose("invert", "-o", "out", write_survey("2025-03-09.csv", uniform_picks(16)))
    vadose("invert", "-o", "out", write_survey("2025-03-01.csv", uniform_picks(9)))
    lines = vadose("predict", "out", "2025-03-09.csv").stdout.splitlines()
    time_ns = np.loadtxt(lines[1:], delimiter=",")[:, 4]
    assert time_ns == pytest.approx(uniform_picks(9)[:, 4], abs=0.5)


def test_a_newer_format_is_refused(tmp_path):
    vadose("invert", "-o", "out", write_survey("2025-03-01.csv", PICKS))
    with h5py.File(next((tmp_path / "out").glob("*.h5")), "r+") as file:
        file.attrs.modify("archive_version", 2)
    assert "version 2" in vadose("predict", "out", "2025-03-01.csv", status=1).stderr
