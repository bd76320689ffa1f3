"""The method waveform, on noisy traces from the FDTD solver, which it does not use itself."""

import configparser
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from stations import SETTINGS, eps_of, posterior, record, solve, write_trace, zone_rows
from support import column, read_csv, uniform_picks, vadose, write_survey

KNOWN = "antenna = line\npulse = gaussian\nfrequency_mhz = 1500\nheight_sd_m = 0"
QUICK = """
[waveform]
chains = 4
least_ess = 50
most_rhat = 1.15
most_relaxation_ps = 0
"""


def shoot(path, layers, *options, seed=0, **noise):
    options = options or ("--fdtd", "--cell", 0.002)
    trace = solve(layers, "--window", 7, *options)
    return write_trace(path, *record(*trace, np.random.default_rng(seed), **noise))


def littered(theta, cover_m=0.05):
    return [(cover_m, 2.2, 0.005), (0.15, eps_of(theta), 0.1 * theta)]


def invert(*arguments, settings=SETTINGS, surface=KNOWN, more="", quick=QUICK, out="out"):
    Path("site.conf").write_text(settings.format(surface=surface) + quick + more)
    vadose("invert", "-o", out, *arguments)
    return read_csv(f"{out}/epochs.csv")


def assert_within(row, truth, most_sd, prefix="theta_"):
    mean, sd = float(row[prefix + "mean"]), float(row[prefix + "sd"])
    assert sd < most_sd
    assert abs(mean - truth) < 3 * sd


def test_finds_the_soil_under_litter_and_archives_the_fit():
    more = "[zone deep]\npanel = plot\ndepth_m = 0.1 0.15\n"
    (epoch,) = invert(shoot("2025-06-01.csv", littered(0.17)), more=more)
    assert (epoch["method"], epoch["converged"], epoch["warnings"]) == ("waveform", "true", "")
    assert epoch["rms_ns"] == ""
    assert_within(*zone_rows("out", "soil"), 0.17, 0.008)
    assert_within(*zone_rows("out", "deep"), 0.17, 0.008)
    assert_within(*posterior("out", "cover_thickness_m"), 0.05, 0.004, "")
    assert_within(*posterior("out", "cover_eps"), 2.2, 0.3, "")
    assert_within(*posterior("out", "soil_conductivity_s_m"), 0.017, 0.006, "")
    cells = column(read_csv("out/cells.csv"), "theta_mean")
    assert cells.size == 20
    assert cells[:4].max() < 0.03 < 0.15 < cells[6:].min()

    (archive,) = Path("out").glob("*.h5")
    fit = xr.load_dataset(archive, group="waveform")
    assert ((fit.fit_p05 < fit.observed) & (fit.observed < fit.fit_p95)).mean() > 0.8
    assert (fit.fit_p95 - fit.fit_p05).max() < 0.25
    assert (
        vadose("check", "--picks", archive).stdout
        == vadose("check", "--picks", "2025-06-01.csv").stdout
    )
    pairs = write_survey("pairs.csv", uniform_picks())
    assert "of a surface station" in vadose("predict", "out", pairs, status=1).stderr
    assert "not antenna pairs" in vadose("predict", "out", "2025-06-01.csv", status=1).stderr


@pytest.mark.threaded
def test_the_threads_change_nothing_and_a_spent_budget_is_said():
    path = shoot("2025-06-01.csv", [(0.15, 8, 0.01)], "--fdtd", "--frequency", 500)
    bare = SETTINGS.replace("cover soil", "soil").replace("{surface}", KNOWN.replace("1500", "500"))
    bare += "eps_limits = 6 10\n"
    spent = QUICK.replace("most_rhat = 1.15", "most_rhat = 1.001\nmost_solves = 50")
    for threads in ("1", "3"):
        (epoch,) = invert("--threads", threads, path, settings=bare, quick=spent, out=threads)
        assert epoch["converged"] == "false"
        assert "has not converged" in epoch["warnings"]
    assert Path("1/parameters.csv").read_text() == Path("3/parameters.csv").read_text()


@pytest.mark.unsanitized
@pytest.mark.parametrize("pulse", ["gaussian", "ricker"])
def test_tells_a_dipole_and_its_pulse_from_the_trace(pulse):
    """From the exact solver, as FDTD has no dipole. A Gaussian's near field lingers."""
    path = shoot("2025-06-01.csv", littered(0.1), "--pulse", pulse, "--frequency", 1200)
    invert(path, surface="")
    fit = xr.load_dataset(next(Path("out").glob("*.h5")), group="waveform")
    assert (fit.antenna, fit.pulse) == ("dipole", pulse)
    assert_within(*zone_rows("out", "soil"), 0.1, 0.008)
    assert_within(*posterior("out", "frequency_mhz"), 1200, 100, "")


@pytest.mark.unsanitized
def test_three_layers_over_a_plate_of_known_depth():
    settings = """
        [surface plot]
        layers = mulch top deep
        offset_m = 0.06
        plate_depth_m = 0.24
        {surface}
        [layer mulch]
        thickness_limits_m = 0.02 0.08
        eps_limits = 1 4
        a = 0.2
        b = -0.2
        [layer top]
        thickness_m = 0.08
        [layer deep]
    """
    layers = [(0.04, 2.25, 0), (0.08, eps_of(0.1), 0.005), (0.12, eps_of(0.22), 0.02)]
    invert(shoot("2025-06-01.csv", layers, noise=0.01, clutter=0), settings=settings)
    for zone, theta in [("mulch", 0.1), ("top", 0.1), ("deep", 0.22)]:
        assert_within(*zone_rows("out", zone), theta, 0.02)


@pytest.mark.unsanitized
def test_without_a_plate_the_soil_shows_in_the_echo_of_its_top():
    options = ("--fdtd", "--cell", 0.002, "--no-plate")
    path = shoot("2025-06-01.csv", littered(0.2, cover_m=0.08), *options, noise=0.005, clutter=0)
    invert(path, surface=KNOWN + "\nplate = no")
    assert_within(*zone_rows("out", "soil"), 0.2, 0.04)


@pytest.mark.unsanitized
def test_flags_a_soil_whose_echo_is_lost():
    path = shoot("2025-06-01.csv", [(0.15, 3, 0.15), (0.15, 12, 0.2)], noise=0.05)
    (epoch,) = invert(path)
    (soil,) = zone_rows("out", "soil")
    assert "layer soil has a" in epoch["warnings"]
    assert float(soil["theta_p95"]) - float(soil["theta_p05"]) > 0.1


@pytest.mark.unsanitized
def test_warns_of_settings_that_do_not_suit_the_trace():
    path = shoot("2025-06-01.csv", littered(0.17))
    (epoch,) = invert(path, surface=KNOWN.replace("1500", "2700"), more="most_solves = 5000")
    assert "pulls frequency_mhz from 2700" in epoch["warnings"] or "misses" in epoch["warnings"]


@pytest.mark.unsanitized
def test_the_memory_narrows_the_prior_and_yields_to_rain():
    paths = [
        shoot("2025-06-01.csv", littered(0.08)),
        shoot("2025-06-02.csv", littered(0.24, cover_m=0.09), seed=1),
    ]
    invert(*paths)
    stages = {
        row["stage"]: float(row["sd"])
        for row in read_csv("out/parameters.csv")
        if row["parameter"] == "cover_thickness_m"
    }
    assert stages["posterior"] < stages["memory"] < 0.8 * stages["prior"]
    assert_within(zone_rows("out", "soil")[1], 0.16, 0.008, "change_")


def test_calibration_finds_the_pulse_of_air_shots():
    options = ("--fdtd", "--cell", 0.002, "--pulse", "gaussiandot", "--frequency", 1234)
    words = []
    for seed, distance_m in enumerate([0.24, 0.43]):
        words += [distance_m, shoot(f"{seed}.csv", [(distance_m, 1)], *options, seed=seed)]
    printed = configparser.ConfigParser()
    printed.read_string(vadose("calibrate", "--offset", 0.06, "--antenna", "line", *words).stdout)
    found = printed["surface NAME"]
    assert found["pulse"] == "gaussiandot"
    assert found.getfloat("frequency_mhz") == pytest.approx(1234, rel=0.02)


@pytest.mark.unsanitized
def test_sixteen_days_of_drying_fire_the_alert(site, receiver):
    alert = "[alert drying]\nzone = soil\ntheta_below = 0.115\n"
    site.conf.write_text("[site]\nname = field\n" + SETTINGS.format(surface=KNOWN) + QUICK + alert)
    site.set("site", settle_seconds=0.1)
    site.set("database", url=site.url)
    site.set("notify", webhook=receiver.url)
    thetas = np.linspace(0.25, 0.04, 16)  # 0.124 on the 10th, 0.11 on the 11th, 0.096 on the 12th
    days = [
        shoot(f"2025-06-{day:02}T0900.csv", littered(theta), seed=day)
        for day, theta in enumerate(thetas, 1)
    ]
    site.drop(
        *days[:14], days[15], write_trace("2025-06-20.csv", np.arange(99), np.ones(99)), into="plot"
    )
    site.once()
    assert "the trace is flat" in site.message("plot/2025-06-20.csv")
    (site.inbox / "plot" / days[15].name).unlink()  # the replay has only the stored trace
    site.once(days[14])

    soil = site.sql("SELECT * FROM vadose.zone_history WHERE zone = 'soil' ORDER BY acquired_at")
    np.testing.assert_allclose(column(soil, "theta_mean"), thetas, atol=0.012)
    np.testing.assert_allclose(column(soil, "change_mean"), thetas - thetas[0], atol=0.012)
    (fired,) = site.sql("SELECT * FROM vadose.alerts WHERE zone IS NOT NULL")
    assert (fired["alert"], fired["state"]) == ("drying", "firing")
    assert fired["acquired_at"][:10] in ("2025-06-11", "2025-06-12")
    assert "drying" in site.command("status").stdout
    assert ("drying", "firing") in receiver.heard()
