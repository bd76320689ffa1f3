"""The methods `field` and `field-mcmc`, on ground whose times come from scikit-fmm."""

import re
from pathlib import Path

import numpy as np
import pytest
from ground import fast_marching_ns, lens_ground
from support import LIGHT_M_PER_NS, column, read_csv, topp, uniform_picks, vadose, write_survey

X_M = np.linspace(-0.5, 3.5, 81)
DEPTH_M = np.linspace(3.5, 10.5, 141)
PAIRS = uniform_picks(spacing_m=3, depths_m=np.linspace(4, 10, 17))
PAIRS = PAIRS[np.abs(PAIRS[:, 1] - PAIRS[:, 3]) < 3.5]


def invert(*surveys, settings="", options=()):
    """Inverts the picks as daily epochs. Gives each table's rows, for the last epoch."""
    Path("site.conf").write_text(f"[zone all]\n{settings}")
    files = [write_survey(f"2025-03-{day:02}.csv", picks) for day, picks in enumerate(surveys, 1)]
    vadose("invert", *options, "-o", "out", *files)
    (*_, epoch) = read_csv("out/epochs.csv")
    return {
        name: [
            row for row in read_csv(f"out/{name}.csv") if row["acquired_at"] == epoch["acquired_at"]
        ]
        for name in ("cells", "zones", "parameters")
    } | {"epoch": epoch}


def shoot(slowness, seed, delay_ns=0.0):
    times = fast_marching_ns(X_M, DEPTH_M, slowness, PAIRS, 1)
    noise = np.random.default_rng(seed).normal(0, 0.2, times.size)
    return np.column_stack([PAIRS[:, :4], times + noise + delay_ns])


def cell_moisture(slowness):
    theta = topp((slowness[10:-10, 10:-10] * LIGHT_M_PER_NS) ** 2)
    squares = (theta[1:, 1:] + theta[:-1, 1:] + theta[1:, :-1] + theta[:-1, :-1]) / 4
    return squares.reshape(12, 5, 24, 5).mean(axis=(1, 3)).ravel()


def inside(rows, name, truth):
    return (column(rows, f"{name}_p05") <= truth) & (truth <= column(rows, f"{name}_p95"))


def posterior(tables, name):
    (row,) = (
        r for r in tables["parameters"] if (r["parameter"], r["stage"]) == (name, "posterior")
    )
    return float(row["mean"]), float(row["sd"])


def test_intervals_hold_lenses_and_a_drying_patch():
    patch = np.exp(-(((X_M[:, None] - 0.3) / 1.2) ** 4) - ((DEPTH_M - 7) / 1.3) ** 4)
    held = {"theta": [], "change": []}
    for seed in range(3):
        before = lens_ground(X_M, DEPTH_M, seed)
        after = before - 0.5 * patch * (before - 5)
        cells = invert(shoot(before, seed), shoot(after, seed + 10, 0.3))["cells"]
        theta = cell_moisture(after)
        change = theta - cell_moisture(before)
        held["theta"].extend(inside(cells, "theta", theta))
        held["change"].extend(inside(cells, "change", change)[change < -0.005])
        assert np.std(column(cells, "theta_mean") - theta) < 0.4 * theta.std()
        assert np.std(column(cells, "change_mean") - change) < 0.5 * change.std()
        assert np.mean(column(cells, "theta_p95") - column(cells, "theta_p05")) < 0.04
        assert column(cells, "change_sd").max() < -change.min() / 3
    assert 0.8 < np.mean(held["theta"]) < 0.99
    assert np.mean(held["change"]) > 0.8


def test_lasting_errors_time_zero_and_skipped_cycles_are_no_change():
    ground = lens_ground(X_M, DEPTH_M, 4)
    lasting = 0.3 * np.sin(PAIRS[:, 1]) + np.random.default_rng(0).normal(0, 0.2, len(PAIRS))
    first = invert(shoot(ground, 1, lasting))
    later = shoot(ground, 2, lasting + 1.2)
    later[::50, 4] += 6
    tables = invert(shoot(ground, 1, lasting), later)
    assert np.abs(column(tables["cells"], "change_mean")).max() < 0.003
    assert int(tables["epoch"]["picks_rejected"]) == len(later[::50])
    assert float(tables["epoch"]["noise_ns"]) == pytest.approx(0.2, abs=0.05)
    assert float(tables["epoch"]["time_zero_ns"]) > float(first["epoch"]["time_zero_ns"]) + 0.4
    assert tables["epoch"]["warnings"] == ""


def test_the_same_picks_again_say_nothing_new_of_the_ground():
    """Rays through a refitted image would differ, and would seem to measure something else."""
    ground = lens_ground(X_M, DEPTH_M, 5)
    surveys = [shoot(ground, seed) for seed in range(4)]
    settings = "[errors]\ntime_zero_sd_ns = 0.01\n"
    first = column(invert(surveys[0], settings=settings)["cells"], "theta_sd")
    last = column(invert(*surveys, settings=settings)["cells"], "theta_sd")
    widened = 1.09  # by 3 % for each of the three repeats
    assert 0.85 < last.mean() / first.mean() / widened < 1.02


def test_many_surveys_of_still_ground_grow_no_surer_and_still_see_a_change():
    ground = lens_ground(X_M, DEPTH_M, 5)
    surveys = [shoot(ground, seed) for seed in range(10)]
    drier = np.where(np.abs(DEPTH_M - 7) < 1, 0.9 * ground, ground)
    invert(*surveys, shoot(drier, 10), shoot(drier, 11))
    cells = read_csv("out/cells.csv")
    sd = column(cells, "theta_sd").reshape(12, -1).mean(axis=1)
    assert sd[9] == pytest.approx(sd[6], rel=0.02)
    change = column(cells, "change_mean").reshape(12, -1)
    truth = cell_moisture(drier) - cell_moisture(ground)
    assert np.abs(change[9]).max() < 0.003
    assert np.std(change[10:] - truth) < 0.4 * truth.std()


def test_a_runaway_clock_is_placed_and_corrected():
    ground = lens_ground(X_M, DEPTH_M, 6)
    runaway_ns = -5 * ((PAIRS[:, 1] - 8.5) / 1.5).clip(0) ** 2
    tables = invert(shoot(ground, 1), shoot(ground, 2, runaway_ns))
    pattern = r"the clock ran away.* (\S+) ns in the gathers from (\S+) to (\S+) m"
    size_ns, top_m, bottom_m = map(float, re.search(pattern, tables["epoch"]["warnings"]).groups())
    assert (size_ns, top_m, bottom_m) == pytest.approx((-5, 9.25, 10), abs=0.4)
    assert posterior(tables, "clock_drift_ns")[0] == pytest.approx(-5, abs=0.4)
    assert np.abs(column(tables["cells"], "change_mean")).max() < 0.003


def test_a_delay_of_every_gather_is_reported_as_time_zero():
    ground = lens_ground(X_M, DEPTH_M, 6)
    surveys = shoot(ground, 1), shoot(ground, 2, 3.0)
    tables = invert(*surveys, settings="[errors]\ntime_zero_sd_ns = 0.1\n")
    assert float(tables["epoch"]["time_zero_ns"]) == pytest.approx(3, abs=0.6)
    assert "from the baseline's" in tables["epoch"]["warnings"]
    assert np.abs(column(tables["cells"], "change_mean")).max() < 0.005


def test_the_air_wave_is_not_dry_soil():
    picks = uniform_picks(16, spacing_m=4, depths_m=np.linspace(0.25, 3.25, 11))
    by_air_ns = (4 + (picks[:, 1] + picks[:, 3]) * np.sqrt(16 - 1)) / LIGHT_M_PER_NS
    assert np.mean(by_air_ns < picks[:, 4]) > 0.3
    picks[:, 4] = np.minimum(picks[:, 4], by_air_ns)
    tables = invert(picks)
    assert inside(tables["cells"], "theta", topp(16)).mean() > 0.9
    assert column(tables["cells"], "theta_mean") == pytest.approx(topp(16), abs=0.035)
    assert tables["epoch"]["picks_rejected"] == "0"


def test_level_rays_know_the_mean_as_well_as_time_zero_allows():
    picks = uniform_picks(9, spacing_m=4, noise_ns=0.05)
    picks = picks[picks[:, 1] == picks[:, 3]]
    sds = [
        float(invert(picks, settings=f"[errors]\ntime_zero_sd_ns = {sd}\n")["zones"][0]["theta_sd"])
        for sd in (0.01, 1)
    ]
    per_ns = (topp((3 + LIGHT_M_PER_NS / 400) ** 2) - topp(9)) * 100
    assert np.sqrt(sds[1] ** 2 - sds[0] ** 2) == pytest.approx(per_ns, rel=0.1)


def test_coarse_nodes_are_warned_of():
    deep = uniform_picks(depths_m=np.linspace(4, 14, 21))
    tables = invert(deep, settings="[field]\nmost_nodes = 100\n")
    assert "raise [field] most_nodes" in tables["epoch"]["warnings"]
    assert column(tables["cells"], "theta_mean") == pytest.approx(topp(9), abs=0.015)


def test_exact_chains_agree_with_the_gaussian_where_rays_hardly_bend():
    surveys = [uniform_picks(9, seed=1), uniform_picks(8, seed=2)]
    gaussian = invert(*surveys)
    exact = invert(
        *surveys, settings="[field]\nleast_ess = 150\n", options=("--method", "field-mcmc")
    )
    assert exact["epoch"]["converged"] == "true"
    assert float(exact["epoch"]["rhat"]) < 1.05
    assert float(exact["epoch"]["ess"]) >= 150
    for table in ("cells", "zones"):
        for name in ("theta", "change"):
            sd = column(gaussian[table], f"{name}_sd")
            shift = column(exact[table], f"{name}_mean") - column(gaussian[table], f"{name}_mean")
            assert np.abs(shift / sd).max() < 0.6
            assert np.mean(column(exact[table], f"{name}_sd") / sd) == pytest.approx(1, abs=0.2)


@pytest.mark.threaded
def test_chains_cut_short_say_so_and_give_the_same_on_any_threads():
    picks = uniform_picks(depths_m=np.linspace(4, 5, 4), spacing_m=1)
    one, three = (
        invert(
            picks,
            settings="[field]\nmost_solves = 10\nchains = 2\n",
            options=("--method", "field-mcmc", "--threads", threads),
        )
        for threads in (1, 3)
    )
    assert one["epoch"]["converged"] == "false"
    assert "the chains have not converged" in one["epoch"]["warnings"]
    assert float(one["epoch"]["ess"]) < 50
    assert one["cells"] == three["cells"]


def test_predictions_follow_picks_that_passed_over_the_air_wave():
    picks = uniform_picks(9, spacing_m=5, depths_m=np.linspace(1, 4, 13))
    by_air_ns = (5 + (picks[:, 1] + picks[:, 3]) * np.sqrt(9 - 1)) / LIGHT_M_PER_NS
    unseen = np.arange(len(picks)) % 4 == 2
    passed_over = (by_air_ns < picks[:, 4] - 1)[unseen]
    invert(picks[~unseen])
    Path("found.csv").write_text(
        vadose("predict", "out", write_survey("pairs.csv", picks[unseen, :4])).stdout
    )
    miss_ns = column(read_csv("found.csv"), "time_ns") - picks[unseen, 4]
    assert np.abs(miss_ns[passed_over].mean()) < 0.3
