"""`vadose forward`, against closed forms and scikit-fmm."""

import numpy as np
import pytest
from ground import fast_marching_ns, lens_ground, printed, write_model
from support import LIGHT_M_PER_NS, uniform_picks, vadose, write_survey

X_M = np.linspace(0, 2, 11)
DEPTH_M = np.linspace(4, 6, 11)
UNIFORM = np.full((11, 11), 3 / LIGHT_M_PER_NS)


def test_keeps_the_order_and_repeats_of_the_pairs():
    picks = uniform_picks(noise_ns=0)[[5, 80, 5, 0, 41]]
    picks[1, :4] = picks[1, [2, 3, 0, 1]]
    pairs = write_survey("pairs.csv", picks[:, :4], panel="north")
    output = vadose("forward", write_model("model.csv", X_M, DEPTH_M, UNIFORM), pairs).stdout
    assert output.startswith("tx_x_m,tx_depth_m,rx_x_m,rx_depth_m,time_ns\n")
    np.testing.assert_allclose(printed(output), picks, atol=1e-3)


def test_reads_a_model_as_a_spreadsheet_saves_it(tmp_path):
    slowness = UNIFORM * np.linspace(1, 1.5, 11)
    pairs = write_survey("pairs.csv", uniform_picks())
    plain = write_model("model.csv", X_M, DEPTH_M, slowness)
    header, *rows = (";".join(line.split(",")[::-1]) for line in plain.read_text().splitlines())
    text = "\r\n".join(["My model", header.upper(), *rows[::-1], ";;"]).replace(".", ",")
    (tmp_path / "saved.csv").write_text(text, encoding="utf-16")
    expected = vadose("forward", plain, pairs).stdout
    assert vadose("forward", "--repeat", 3, "saved.csv", pairs).stdout == expected


@pytest.mark.parametrize("flags", [["--refine", 8], ["--refine", 4, "--trace"]])
def test_agrees_with_fast_marching_through_lenses(flags):
    slowness = lens_ground(X_M, DEPTH_M, seed=2)
    picks = uniform_picks()[:27]
    model = write_model("model.csv", X_M, DEPTH_M, slowness)
    ours = printed(vadose("forward", *flags, model, write_survey("pairs.csv", picks)).stdout)
    theirs = fast_marching_ns(X_M, DEPTH_M, slowness, picks, refine=32)
    np.testing.assert_allclose(ours[:, 4], theirs, atol=0.04)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "it has no rows"),
        ("0,4,9 2,4,9", "at least two nodes each way"),
        ("0,4,9 2,4,9 0,6,9", "a node is missing or repeated"),
        ("0,4,9 2,6,9 0,4,9 2,6,9", "line 4: x 0 m, depth 4 m is repeated"),
        ("0,4,9 2,4,9 0,7,9 2,7,9", "2 m apart in x and 3 m in depth"),
        ("0,4,9 2,4,9 0,5,9 2,5,9 0,8,9 2,8,9", "line 4: x 0 m, depth 5 m is off the grid"),
        ("0,4,9 2,4,wet", "line 3: eps is 'wet', which is not a number"),
        ("0,4,9 2,4,nan", "line 3: eps is 'nan'"),
        ("0,4,0.1", "line 2: eps is 0.1"),
        ("0,4,9 1,4,9 0,5,9 1,5,9", "the antenna at x 2 m, depth 4 m is outside the grid"),
    ],
)
def test_names_the_fault_of_a_model(tmp_path, rows, cause):
    (tmp_path / "model.csv").write_text("\n".join(["x_m,depth_m,eps", *rows.split()]))
    done = vadose("forward", "model.csv", write_survey("pairs.csv", uniform_picks()), status=1)
    assert cause in done.stderr
    assert done.stdout == ""
