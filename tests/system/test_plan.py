"""`vadose plan`: the worth of a geometry, and the number of pilot points."""

import csv
from pathlib import Path

import numpy as np
import pytest
from support import column, uniform_picks, vadose, write_survey

TINY = ("--spacing", 2, "--top", 4, "--bottom", 6, "--threads", 1)
SITE = """
[grid]
cell_m = 0.5
[field]
members = 128
[qmc]
samples = 128
members = 64
least_ess = 10
node_m = 0.5
[zone upper]
depth_m = 4 5
"""


def plan(*options):
    Path("site.conf").write_text(SITE)
    return list(csv.DictReader(vadose("plan", *options).stdout.splitlines()))


def test_fewer_sources_and_more_noise_widen_the_intervals():
    rows = plan(*TINY, "--trials", 2, "--noise", 0.1, "--angle", 89)
    cells, zone = rows[0::2], rows[1::2]
    assert [(row["sources"], row["picks"]) for row in cells] == [
        ("9", "81"),
        ("4", "36"),
        ("2", "18"),
    ]
    assert {row["zone"] for row in cells} == {""}
    assert {row["zone"] for row in zone} == {"upper"}
    width = column(cells, "theta_width")
    assert all(np.diff(width) > 0)
    assert all(column(zone, "theta_width") < width)
    assert all(column(cells, "theta_error") < width / 2)
    noisy = plan(*TINY, "--trials", 2, "--noise", 1.5, "--angle", 89)
    assert float(noisy[0]["theta_width"]) > width[0]


def test_a_file_gives_the_geometry_and_needs_no_times():
    pairs = write_survey("pairs.csv", uniform_picks(depths_m=np.linspace(4, 6, 5))[:, :4])
    assert plan("--trials", 1, pairs) == plan(*TINY, "--trials", 1, "--step", 0.5)


def test_pilot_points_are_scored_on_unseen_picks():
    noise_ns = 0.3
    picks = uniform_picks(depths_m=np.linspace(4, 6, 12), noise_ns=noise_ns)
    rows = plan("--pilot-points", write_survey("2025-03-03.csv", picks))
    # A perfect normal forecast scores its sd over the root of pi.
    assert column(rows, "crps_ns") == pytest.approx(noise_ns / np.sqrt(np.pi), rel=0.35)
    (chosen,) = (row for row in rows if row["chosen"] == "true")
    excess = column(rows, "crps_ns") - column(rows, "crps_ns").min()
    assert excess[rows.index(chosen)] <= float(chosen["above_best_se_ns"]) + 2e-4


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (("--top", 9, "--bottom", 5), 2, "--bottom must be deeper than --top"),
        (("--step", 0.02, "--bottom", 100), 2, "--step gives more than"),
        (("--step", 2, "--pilot-points"), 1, "takes 8 sources, and there are 5"),
        (("missing.csv",), 1, "missing.csv"),
    ],
)
def test_a_bad_request_names_its_cause(options, status, cause):
    done = vadose("plan", *options, status=status)
    assert cause in done.stderr
    assert not done.stdout
