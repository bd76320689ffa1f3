"""`vadose simulate`, and `vadose predict` on what is inverted from it."""

from pathlib import Path

import numpy as np
import pytest
from ground import fast_marching_ns, printed
from support import LIGHT_M_PER_NS, column, read_csv, topp, vadose, write_survey


def surveys(folder):
    return sorted(Path(folder, "surveys").iterdir())


def picks_of(path):
    return printed(vadose("check", "--picks", path).stdout)


def test_picks_are_the_times_through_the_truth():
    quiet = ["--noise", 0, "--time-zero", 0, "--cell", 0.05]
    vadose("simulate", *quiet, "--epochs", 2, "--tiny", "site")
    truth = read_csv("site/truth/cells.csv")
    eps = np.linspace(1, 40, 4000)
    for path, theta in zip(surveys("site"), column(truth, "theta").reshape(2, 40, 40), strict=True):
        slowness = np.sqrt(np.interp(theta, topp(eps), eps)) / LIGHT_M_PER_NS
        centres = np.arange(-0.025, 2.05, 0.05)
        picks = picks_of(path)
        picks = picks[(np.abs(picks[:, [1, 3]] - 5) < 1).all(axis=1)]  # rays within the cells
        padded = np.pad(slowness, 1, "edge")
        expected = fast_marching_ns(centres, centres + 4, padded, picks, refine=4)
        np.testing.assert_allclose(picks[:, 4], expected, atol=0.06)


def test_the_seed_decides_the_campaign():
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        vadose("simulate", "--tiny", "--seed", seed, "--start", "2030-01-31", "--days", 0.5, name)
    a, b, c = ([path.read_text() for path in surveys(name)] for name in "abc")
    assert a == b != c
    assert surveys("a")[3].name == "2030-02-01T120000.csv"


def test_without_drying_nothing_changes():
    vadose("simulate", "--tiny", "--drying", 0, "site")
    assert not column(read_csv("site/truth/cells.csv"), "change").any()


def test_inversion_finds_the_truth_and_the_alerts():
    vadose("simulate", "--tiny", "--epochs", 3, "site")
    vadose("invert", "-c", "site/site.conf", "-o", "out", *surveys("site"))
    for table, keys in (("zones.csv", ["zone"]), ("cells.csv", ["x_m", "depth_m"])):
        found, truth = read_csv(f"out/{table}"), read_csv(f"site/truth/{table}")
        for key in ["acquired_at", *keys]:
            assert [row[key] for row in found] == [row[key] for row in truth]
        miss = column(found, "change_mean") - column(truth, "change")
        assert np.std(miss) < 0.5 * np.std(column(truth, "change"))
    assert {row["alert"] for row in read_csv("out/alerts.csv")} == {"near-drying", "far-drying"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--top", 20], "the bottom must be at least 1 m below the top"),
        (["--method", "guess"], "no method is named 'guess'"),
        (["--start", "soon"], "--start"),
        (["--epochs", 0], "--epochs"),
        (["--step", 0.02, "--bottom", 100], "more than 200000 picks"),
    ],
)
def test_refuses_what_it_cannot_simulate(flags, cause):
    assert cause in vadose("simulate", *flags, "site", status=2).stderr
    assert not Path("site").exists()


def test_leaves_an_existing_site_alone():
    vadose("init", "site")
    assert "already exists" in vadose("simulate", "site", status=1).stderr
    assert surveys("site") == []


def test_predicts_picks_that_were_held_out():
    vadose("simulate", "--tiny", "--step", 0.2, "--epochs", 1, "site")
    picks = picks_of(surveys("site")[0])
    picks[:, 4] += 0.8  # time zero belongs in the prediction
    unseen = np.arange(len(picks)) % 4 == 1
    vadose("invert", "-o", "out", write_survey("seen.csv", picks[~unseen], panel="north"))

    output = vadose("predict", "out", write_survey("pairs.csv", picks[unseen, :4])).stdout
    assert output.startswith("tx_x_m,tx_depth_m,rx_x_m,rx_depth_m,time_ns,time_sd_ns\n")
    predicted = printed(output)
    np.testing.assert_array_equal(predicted[:, :4], picks[unseen, :4])
    miss = predicted[:, 4] - picks[unseen, 4]
    assert np.sqrt(np.mean(miss**2)) < 0.2
    assert 0.4 < np.sqrt(np.mean((miss / predicted[:, 5]) ** 2)) < 1.5

    swapped = write_survey("swapped.csv", picks[unseen][:, [2, 3, 0, 1]])
    again = printed(vadose("predict", "--panel", "north", "out", swapped).stdout)
    np.testing.assert_allclose(again[:, 4:], predicted[:, 4:], atol=0.05)

    far = write_survey("far.csv", picks[unseen, :4] + [0, 30, 0, 30])
    assert "outside the grid" in vadose("predict", "out", far, status=1).stderr
    assert "south" in vadose("predict", "--panel", "south", "out", "pairs.csv", status=1).stderr
    assert "site" in vadose("predict", "site", "pairs.csv", status=1).stderr
