"""The method qmc through `vadose invert`, in both of its forms."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import (
    column,
    read_csv,
    topp,
    uniform_picks,
    vadose,
    write_survey,
)

SMALL = {"pilot_points": 9, "samples": 256, "members": 128, "least_ess": 50}
PUBLISHED = {"rounds": 1, "memory": "paper"}
SITE = """
[zone all]
x_m = 0 2
depth_m = 4 6

[alert drying]
zone = all
drop_by = 0.01
probability = 0.9
"""


def invert(surveys, *options, site=SITE, status=0, **settings):
    keys = "".join(f"{key} = {value}\n" for key, value in {**SMALL, **settings}.items())
    Path("site.conf").write_text(f"{site}\n[qmc]\n{keys}")
    files = [write_survey(f"2025-03-0{day}.csv", picks) for day, picks in enumerate(surveys, 1)]
    return vadose("invert", "--method", "qmc", "-o", "out", *options, *files, status=status)


def table(name, **where):
    rows = read_csv(f"out/{name}.csv")
    return [row for row in rows if all(row[key].startswith(where[key]) for key in where)]


def pilots(stage, day):
    return table("parameters", parameter="eps", stage=stage, acquired_at=f"2025-03-0{day}")


def test_rounds_follow_a_large_drop():
    invert([uniform_picks(12), uniform_picks(12, seed=1), uniform_picks(6, seed=2)])
    assert [row["converged"] for row in table("epochs")] == ["true"] * 3
    assert column(table("epochs"), "noise_ns") == pytest.approx(0.1, abs=0.03)
    zones = table("zones")
    miss = abs(column(zones, "theta_mean") - topp(np.array([12, 12, 6])))
    assert (miss < np.minimum(2 * column(zones, "theta_sd"), 0.02)).all()
    assert column(pilots("posterior", 3), "mean").mean() == pytest.approx(6, abs=0.7)
    assert [row["acquired_at"][:10] for row in table("alerts")] == ["2025-03-03"]


def test_clock_lasting_errors_and_skipped_cycles_are_no_change():
    surveys = [uniform_picks(seed=seed) for seed in range(2)]
    for picks in surveys:
        picks[:, 4] += np.random.default_rng(9).normal(0, 0.3, len(picks))
    surveys[1][:, 4] -= 1.5
    surveys[1][40, 4] += 5
    invert(surveys)
    epochs = table("epochs")
    assert np.diff(column(epochs, "time_zero_ns")) == pytest.approx(-1.5, abs=0.2)
    assert list(column(epochs, "picks_rejected")) == [0, 1]
    assert float(epochs[1]["rms_ns"]) < 0.4
    assert abs(column(table("cells"), "change_mean")).max() < 0.004
    assert not table("alerts")


def test_pairs_that_the_baseline_lacks_are_no_change():
    def layered(depths_m, seed):
        picks = uniform_picks(depths_m=depths_m, seed=seed)
        picks[:, 4] *= 1 + 0.05 * ((picks[:, 1] + picks[:, 3]) / 2 - 5)
        return picks

    invert([layered(np.linspace(4, 6, 9), 0), layered(np.linspace(4.1, 5.9, 8), 1)])
    assert abs(float(table("zones")[1]["change_mean"])) < 0.003
    assert float(table("epochs")[1]["rms_ns"]) < 0.15


def test_a_clock_that_runs_away_is_no_change():
    surveys = [uniform_picks(depths_m=np.linspace(4, 8, 13), seed=seed) for seed in range(2)]
    surveys[1][:, 4] -= 8 * (surveys[1][:, 1] - 7).clip(0) ** 2
    invert(surveys)
    assert ["drifts" in row["warnings"] for row in table("epochs")] == [False, True]
    assert abs(column(table("cells"), "change_mean")).max() < 0.01


def test_change_is_uncertain_where_no_ray_goes():
    invert([uniform_picks(depths_m=np.linspace(4, 8, 13)), uniform_picks(8, seed=1)])
    cells = table("cells", acquired_at="2025-03-02")
    depth_m, sd = column(cells, "depth_m"), column(cells, "change_sd")
    assert np.median(sd[depth_m < 6]) < 0.02
    assert sd[depth_m > 7].min() > 0.03


def test_level_rays_cannot_tell_even_drying_from_time_zero():
    surveys = [uniform_picks(eps, depths_m=np.linspace(4, 8, 17)) for eps in (9, 8.5)]
    invert([picks[picks[:, 1] == picks[:, 3]] for picks in surveys])
    zone = table("zones")[1]
    assert float(zone["change_p05"]) < topp(8.5) - topp(9) < 0 < float(zone["change_p95"])


def test_published_form_owns_up_to_its_collapse():
    invert([uniform_picks(12), uniform_picks(6, seed=1)], **PUBLISHED)
    first = table("epochs")[0]
    assert float(first["ess"]) < 10
    assert first["converged"] == "false"
    assert "not converged" in first["warnings"]
    assert first["time_zero_ns"] == first["rhat"] == ""

    prior, posterior, memory = pilots("prior", 1), pilots("posterior", 1), pilots("memory", 2)
    assert len(prior) == 9
    assert column(prior, "sd") == pytest.approx(2, abs=1e-3)
    assert column(prior, "lower") == pytest.approx(column(prior, "mean") - 4, abs=1e-3)
    assert column(pilots("prior", 2), "lower") == pytest.approx(3)
    lower = column(posterior, "mean") - 2 * column(posterior, "sd")
    assert column(memory, "lower") == pytest.approx(lower, abs=0.003)
    assert (column(pilots("posterior", 2), "mean") >= lower - 0.003).all()


def test_a_widened_memory_frees_the_published_sampler():
    invert([uniform_picks(12), uniform_picks(9, seed=1)], rounds=1)
    assert float(table("zones")[1]["change_mean"]) == pytest.approx(topp(9) - topp(12), abs=0.025)


def test_the_published_memory_holds_rounds_back():
    invert([uniform_picks(12), uniform_picks(9, seed=1)], memory="paper")
    assert column(pilots("posterior", 2), "mean").min() > 10.5


def test_too_few_effective_samples_are_not_converged():
    invert([uniform_picks()], samples=32)
    (epoch,) = table("epochs")
    assert 1 <= float(epoch["ess"]) <= 32
    assert epoch["converged"] == "false"


@pytest.mark.threaded
@pytest.mark.parametrize("form", [{}, PUBLISHED], ids=["rounds", "published"])
def test_threads_change_no_number(form):
    surveys = [uniform_picks(eps, depths_m=np.linspace(4, 6, 5)) for eps in (9, 8)]

    def run(*options):
        invert(surveys, *options, **form, samples=64, members=64)
        return table("cells"), table("parameters")

    assert run("--threads", 1) == run("--threads", 3) != run("--threads", 3, "--seed", 2)


@pytest.mark.parametrize("form", [{}, PUBLISHED], ids=["rounds", "published"])
def test_level_rays_on_a_panel_with_fewer_nodes_than_pilot_points(form):
    picks = uniform_picks(spacing_m=1, depths_m=np.linspace(4, 4.5, 3), noise_ns=0.02)
    invert([picks[picks[:, 1] == picks[:, 3]]], site="", pilot_points=48, **form)
    names = [row["parameter"] for row in pilots("posterior", 1)]
    assert len(set(names)) == len(names) < 48
    assert column(table("cells"), "eps_mean").mean() == pytest.approx(9, abs=1)


def test_a_large_survey_is_thinned_with_a_warning():
    invert([uniform_picks(30)], most_picks=40)
    assert "40 of the 81 picks" in table("epochs")[0]["warnings"]
    assert float(table("zones")[0]["theta_mean"]) == pytest.approx(topp(30), abs=0.01)


def test_limits_must_rise():
    assert "eps_limits" in invert([uniform_picks()], eps_limits="25 3", status=2).stderr


@pytest.mark.unsanitized
def test_arrenaes(shared):
    vadose("invert", "--method", "qmc", "-o", "out", shared / "data/arrenaes/AM13_data.eas")
    (epoch,) = table("epochs")
    assert epoch["converged"] == "true"
    assert float(epoch["rms_ns"]) < 0.4
    assert "drifts" not in epoch["warnings"]
    assert 0.05 < column(table("cells"), "theta_mean").mean() < 0.11


@pytest.mark.unsanitized
def test_a_drying_front_beats_sirt(shared):
    """Three epochs of `desiccation` over half of its height, to be quick."""
    script = (
        "import json, pathlib, sys, dataclasses, scenario, score\n"
        "here, out = pathlib.Path('.'), pathlib.Path('out')\n"
        "if out.exists(): print(json.dumps(score.score([(here, out)])))\n"
        "else: scenario.write_campaign("
        "dataclasses.replace(scenario.DESICCATION, epochs=3, bottom_m=11.5), 1, here)"
    )
    command = [sys.executable, "-B", "-c", script]
    tools = {"PYTHONPATH": str(shared / "tools"), "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(command, env=tools, check=True)
    vadose("invert", "--method", "qmc", "-o", "out", *Path("surveys").iterdir())
    score = json.loads(subprocess.check_output(command, env=tools))
    assert column(table("epochs"), "ess").min() >= 200
    assert max(score["theta_vs_sirt"], score["change_vs_sirt"]) <= 1
    assert score["alerts_due"] > 0
    assert score["alerts_false"] == score["alerts_missed"] == 0


@pytest.mark.unsanitized
def test_water_from_above_is_no_drifting_clock(shared):
    """It delays the top gathers of both holes, and the steep rays dive beneath it."""
    subprocess.run(
        [sys.executable, "-B", shared / "tools/scenario.py", "infiltration", "1", "."], check=True
    )
    with Path("site.conf").open("a") as settings:
        settings.write("[qmc]\nsamples = 256\nrounds = 2\nmembers = 128\n")
    vadose("invert", "--method", "qmc", "-o", "out", *sorted(Path("surveys").iterdir())[:2])
    assert not any("drifts" in row["warnings"] for row in table("epochs"))


@pytest.mark.parametrize("seed", range(3))
def test_loud_noise_is_no_drifting_clock(seed):
    depths_m = np.linspace(4, 8, 17)
    surveys = [uniform_picks(depths_m=depths_m, seed=seed, noise_ns=3.8)]
    invert(surveys, node_m=0.5)
    (epoch,) = table("epochs")
    assert float(epoch["noise_ns"]) == pytest.approx(3.8, rel=0.15)
    assert "drifts" not in epoch["warnings"]
