"""Sobol points against SciPy's."""

import os
import pathlib
import subprocess

import numpy as np
import pytest
from scipy.stats import qmc

PROBE = pathlib.Path(os.environ.get("VADOSE_BUILD", "build"), "tests", "probe_sobol")


def points(dimensions, count, first=0, seed=0):
    command = [PROBE, *map(str, (dimensions, first, count, seed))]
    raw = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return np.frombuffer(raw).reshape(count, dimensions)


@pytest.mark.parametrize(("dimensions", "first"), [(49, 0), (49, 999_936), (4096, 87_296)])
def test_plain_points_are_scipys(dimensions, first):
    oracle = qmc.Sobol(dimensions, scramble=False)
    if first:
        oracle.fast_forward(first)
    np.testing.assert_array_equal(points(dimensions, 256, first), oracle.random(256))


def test_scrambled_points_keep_their_strata():
    scrambled = points(300, 1024, seed=7)
    strata = np.sort((scrambled * 1024).astype(int), axis=0).T
    assert (strata == np.arange(1024)).all()
    squares = (scrambled[:, :2] * 32).astype(int)
    assert len(np.unique(squares, axis=0)) == 1024
    assert 0 < scrambled.min() < scrambled.max() < 1


def test_seeds_give_unrelated_points():
    one, other = (points(4096, 1, seed=seed)[0] for seed in (1, 2))
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.06
    assert one.var() == pytest.approx(1 / 12, rel=0.06)
