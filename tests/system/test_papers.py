"""The methods mcmc, dream and dct through `vadose invert` and the daemon, on a tiny panel."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from ground import fast_marching_ns, lens_ground
from scipy.fft import dctn, idctn
from servers import wait_until
from support import VADOSE, column, read_csv, topp, uniform_picks, vadose, write_survey

SMALL = {
    "mcmc": {"pilot_points": 4},
    "dream": {"variables": 12, "model_error_ns": 0},
    "dct": {"order": "2 3"},
}
QUICK = {"chains": 4, "members": 128, "least_ess": 30, "most_rhat": 1.2, "node_m": 0.5}
BRIEF = {"most_solves": 400, "members": 64}
SITE = """
[grid]
cell_m = 0.5
air = no

[zone all]

[alert drying]
zone = all
drop_by = 0.01
"""
BLIND = "[errors]\nnoise_floor_ns = 100\n"
KNOWN_CLOCK = "[errors]\ntime_zero_sd_ns = 0.1\n"
each_method = pytest.mark.parametrize("method", SMALL)


def survey(eps=9.0, seed=0, noise_ns=0.2):
    return uniform_picks(eps, seed=seed, depths_m=np.linspace(4, 6, 7), noise_ns=noise_ns)


def arguments(method, surveys, site="", out="out", **settings):
    keys = "".join(
        f"{key} = {value}\n" for key, value in (QUICK | SMALL[method] | settings).items()
    )
    Path("site.conf").write_text(f"{SITE}{site}\n[{method}]\n{keys}")
    files = [write_survey(f"2025-03-0{day}.csv", picks) for day, picks in enumerate(surveys, 1)]
    return ["invert", "--method", method, "-o", out, *files]


def invert(method, surveys, *, threads=1, status=0, **settings):
    return vadose(*arguments(method, surveys, **settings), "--threads", threads, status=status)


def group(name, out="out"):
    return xr.load_dataset(max(Path(out).glob("*.h5")), group=name)


def archives(out):
    return [path.read_bytes() for path in sorted(Path(out).glob("*.h5"))]


@pytest.mark.unsanitized
@each_method
def test_a_campaign_is_followed_and_alerts_only_when_it_dries(method):
    invert(method, [survey(9), survey(9, seed=1), survey(7, seed=2)])
    epochs, zones = read_csv("out/epochs.csv"), read_csv("out/zones.csv")
    assert [epoch["converged"] for epoch in epochs] == ["true"] * 3
    assert all(column(epochs, "rhat") < 1.2)
    assert all(column(epochs, "ess") >= 30)
    assert column(epochs, "noise_ns") == pytest.approx(0.2, abs=0.07)
    true = topp(np.array([9, 9, 7]))
    assert all(abs(column(zones, "theta_mean") - true) < 3 * column(zones, "theta_sd"))
    assert all(abs(column(zones, "change_mean") - true + true[0]) <= 3 * column(zones, "change_sd"))
    assert all(column(zones, "theta_sd") < 0.02)
    alerts = [(row["alert"], row["acquired_at"][:10]) for row in read_csv("out/alerts.csv")]
    assert alerts == [("drying", "2025-03-03")]


@pytest.mark.unsanitized
@pytest.mark.parametrize("method", ["dream", "dct"])
def test_fine_detail_brings_thin_lenses_into_the_intervals(method):
    x_m, depth_m = np.linspace(0, 2, 9), np.linspace(4, 7, 13)
    true_ns_m = lens_ground(x_m, depth_m, seed=1)
    picks = uniform_picks(depths_m=depth_m[::2])
    picks[:, 4] = fast_marching_ns(x_m, depth_m, true_ns_m, picks, refine=8)
    picks[:, 4] += np.random.default_rng(1).normal(0, 0.2, len(picks))
    cover, mean = {}, {}
    for detail in "no", "yes":
        invert(method, [picks], site=KNOWN_CLOCK, node_m=0.25, fine_detail=detail, most_solves=9000)
        members = group("ensemble").slowness_ns_m.sel(x_m=x_m, depth_m=depth_m, method="nearest")
        low, high = np.quantile(members, [0.05, 0.95], axis=0)
        cover[detail] = np.mean((low <= true_ns_m) & (true_ns_m <= high))
        mean[detail] = members.values.mean(axis=0)
    assert cover["yes"] > max(cover["no"] + 0.05, 0.75)
    assert np.mean(abs(mean["yes"] / mean["no"] - 1)) < 0.02


def assert_uniform(values, low, high, ess):
    """Both moments, within four standard errors."""
    share = (np.ravel(values) - low) / (high - low)
    assert share.mean() == pytest.approx(1 / 2, abs=4 / np.sqrt(12 * ess))
    assert np.mean((share - 0.5) ** 2) == pytest.approx(1 / 12, abs=4 / np.sqrt(180 * ess))


def blind(method, **settings):
    """With so much noise believed, the picks tell nothing."""
    invert(method, [survey()], site=BLIND, members=512, least_ess=200, **settings)
    assert read_csv("out/epochs.csv")[0]["converged"] == "true"
    return group("posterior")


@pytest.mark.unsanitized
def test_mcmc_recovers_its_prior_without_data():
    places, limits = "0.5 4.5, 1.5 5.5", {"eps_limits": "7 11", "range_limits_m": "1 3"}
    draws = blind("mcmc", pilots_at=places, prior="uniform", **limits)
    assert_uniform(draws["eps_x0.50_z4.50"], 7, 11, 200)
    assert_uniform(draws["eps_x1.50_z5.50"], 7, 11, 200)
    assert_uniform(draws.range_m, 1, 3, 200)


@pytest.mark.unsanitized
def test_dream_recovers_its_prior_without_data():
    draws = blind("dream", eps_mean="8 10", eps_sd="0.2 1", variables=4)
    assert_uniform(draws.eps_mean, 8, 10, 200)
    assert_uniform(draws.eps_sd, 0.2, 1, 200)
    assert_uniform(draws.angle_deg, 60, 120, 200)
    assert_uniform(draws.ratio, 0.05, 0.5, 200)
    assert_uniform(np.log(draws.scale_m), np.log(0.5), np.log(8), 200)
    assert_uniform(np.log(draws["shape"]), np.log(0.5), np.log(20), 200)


@pytest.mark.unsanitized
def test_dct_recovers_its_prior_without_data():
    blind("dct", basis="grid", order="2 2", eps_limits="7 11", fine_detail="no")
    eps = (group("ensemble").slowness_ns_m.values * 0.299792458) ** 2
    for corner in eps[:, 0, 0], eps[:, -1, -1]:
        assert_uniform(np.log(corner), np.log(7), np.log(11), 150)


@pytest.mark.threaded
@each_method
def test_threads_change_nothing_and_a_spent_budget_is_told(method):
    surveys = [survey(), survey(8, seed=1)]
    log = invert(method, surveys, most_rhat=1.001, **BRIEF).stderr
    invert(method, surveys, most_rhat=1.001, threads=3, out="three", **BRIEF)
    assert archives("three") == archives("out")
    assert [epoch["converged"] for epoch in read_csv("out/epochs.csv")] == ["false"] * 2
    assert f"raise [{method}] most_solves" in log
    assert "drying" not in [row["alert"] for row in read_csv("out/alerts.csv")]


def test_the_chains_are_archived_by_chain_and_draw():
    invert("dream", [survey()], **BRIEF)
    draws, members = group("posterior"), group("ensemble").slowness_ns_m
    assert draws.eps_sd.dims == ("chain", "draw")
    assert draws.zone_theta.shape == (4, 16, 1)
    by_draw = draws.mean_slowness_ns_m.values.T.ravel()
    assert by_draw == pytest.approx(members.mean(["x_m", "depth_m"]).values, rel=1e-4)
    rows = [row for row in read_csv("out/parameters.csv") if row["stage"] == "posterior"]
    assert len(rows) == 7
    for row in rows:
        assert float(draws[row["parameter"]].mean()) == pytest.approx(float(row["mean"]), rel=1e-4)
    (zone,) = read_csv("out/zones.csv")
    assert float(draws.zone_theta.mean()) == pytest.approx(float(zone["theta_mean"]), rel=1e-4)


def test_truncation_and_correlation_agree_with_scipy():
    invert("dct", [survey()], order="3 3", correlate_at_m="0.5 5.5", **BRIEF)
    details, members = group("details"), group("ensemble").slowness_ns_m
    assert details.truncated_order.values.tolist() == [[1, 1], [2, 2], [3, 3]]
    spectra = dctn(np.log(members.values), axes=(1, 2))
    spectra[:, 2:] = spectra[:, :, 2:] = 0
    coarse = members.copy(data=np.exp(idctn(spectra, axes=(1, 2))))
    correlation = xr.corr(coarse, coarse.sel(x_m=0.5, depth_m=5.5, drop=True), "member")
    assert details.truncated_mean_ns_m[1].values == pytest.approx(
        coarse.mean("member").values.ravel(), rel=1e-4
    )
    assert details.truncated_sd_ns_m[1].values == pytest.approx(
        coarse.std("member").values.ravel(), abs=1e-3
    )
    assert details.truncated_correlation[1].values == pytest.approx(
        correlation.values.ravel(), abs=0.01
    )


@pytest.mark.unsanitized
def test_the_anisotropy_constraint_holds_in_every_member():
    def ratios():
        ground = np.log(group("ensemble").slowness_ns_m.values)
        return (np.diff(ground, axis=2) ** 2).sum((1, 2)) / (np.diff(ground, axis=1) ** 2).sum(
            (1, 2)
        )

    invert("dct", [survey()], most_solves=4000, fine_detail="no")
    assert ratios().min() < 2
    invert("dct", [survey()], most_solves=4000, anisotropy=5, fine_detail="no")
    assert ratios().min() > 4.9


@pytest.mark.parametrize(
    ("method", "settings", "cause"),
    [
        ("mcmc", {"pilots_at": "1 5, 1"}, "pilots_at must be pairs"),
        ("mcmc", {"pilots_at": "1 50"}, "depth 50 m is outside the panel"),
        ("mcmc", {"range_limits_m": "3 1"}, "range_limits_m must be a lower"),
        ("dream", {"shape": "2 2"}, "[dream] shape must be a lower"),
        ("dream", {"least_ess": 100}, "[dream] members must be at least twice least_ess"),
        ("dct", {"order": "2.5 3"}, "[dct] order must be two whole numbers"),
        ("dct", {"eps_limits": "9 4"}, "[dct] eps_limits must be a lower"),
    ],
)
def test_bad_settings_name_their_cause(method, settings, cause):
    assert cause in invert(method, [survey()], status=2, **settings).stderr


LONG = {"most_rhat": 1.001, "most_solves": 40000}
OFTEN = "[site]\ncheckpoint_seconds = 0.02\n"


def kill_once_saved(command, out):
    with subprocess.Popen([VADOSE, *command], stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: list(Path(out).glob("*.resume")), "a checkpoint")
        process.kill()
    (kept,) = Path(out).glob("*.resume")
    return kept


@pytest.mark.unsanitized
def test_a_killed_inversion_resumes_to_the_same_bytes():
    invert("dct", [survey()], out="whole", **LONG)
    command = arguments("dct", [survey()], site=OFTEN, **LONG)
    kept = kill_once_saved(command, "out")
    saved = kept.read_bytes()
    assert "the chains resume" in vadose(*command).stderr
    assert archives("out") == archives("whole")
    assert not kept.exists()

    kept.write_bytes(saved[:-9] + bytes([saved[-9] ^ 1]) + saved[-8:])
    assert "start anew" in vadose(*command).stderr
    assert archives("out") == archives("whole")
    kept.write_bytes(saved)
    assert "start anew" in vadose(*command, "--seed", 2).stderr


@pytest.mark.unsanitized
def test_a_stopped_daemon_resumes(site):
    site.set("site", checkpoint_seconds=0.02)
    site.set("inversion", method="dct")
    site.set("dct", **QUICK, **SMALL["dct"] | {"most_solves": 100000})
    site.set("dct", most_rhat=1.001, members=2048, least_ess=1024)
    site.drop(site.surveys[0])
    daemon = site.start()
    wait_until(lambda: list(site.folder.glob("state/*.resume")), "a checkpoint")
    daemon.stop()
    assert "the chains resume" in site.once()
    assert site.count_epochs() == 1
    assert not list(site.folder.glob("state/*.resume"))
