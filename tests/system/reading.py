"""Surveys to write in many ways, and what `vadose check` makes of them."""

import csv
import io
from pathlib import Path

import numpy as np
from support import PLAIN_COLUMNS, vadose

PLAIN_HEADER = ",".join(PLAIN_COLUMNS)


def layered_picks(spacing_m=4.0, depths_m=None, seed=0):
    """Six columns through layers of 0.09-0.14 m/ns; by default 49 rays."""
    depths_m = np.arange(2, 11, 1.375) if depths_m is None else depths_m
    tx, rx = (axis.ravel() for axis in np.meshgrid(depths_m, depths_m, indexing="ij"))
    random = np.random.default_rng(seed)
    along = np.linspace(tx, rx, 20)
    slowness = 9 + 2 * np.sin(along + random.uniform(0, 6)).mean(axis=0)
    time_ns = np.hypot(spacing_m, rx - tx) * slowness
    sd_ns = random.uniform(0.2, 0.6, tx.size)
    return np.column_stack([0 * tx, tx, 0 * tx + spacing_m, rx, time_ns, sd_ns]).round(3)


PICKS = layered_picks()


def lines(rows, separator=",", form="{:.12g}"):
    def spell(value):
        return value if isinstance(value, str) else form.format(value + 0.0)

    return "".join(separator.join(map(spell, row)) + "\n" for row in rows)


def plain(rows=PICKS):
    return ",".join(PLAIN_COLUMNS[: len(rows[0])]) + "\n" + lines(rows)


def in_space(picks, tx_place, rx_place):
    """x, y and depth of each antenna, then the time and the sd."""
    tx, rx = (np.tile(place, (len(picks), 1)) for place in (tx_place, rx_place))
    return np.column_stack([tx, picks[:, 1], rx, picks[:, 3:]])


def save(content, name="survey.csv"):
    if isinstance(content, Path):
        return content
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def settings(text):
    save(text, "site.conf")


def picks_of(content, name="survey.csv", options=()):
    printed = vadose("check", "--picks", *options, save(content, name)).stdout
    return np.array(list(csv.reader(io.StringIO(printed)))[1:], dtype=float)


def account_of(content, name="survey.csv"):
    return vadose("check", save(content, name)).stdout


def fields(account, label):
    return [line[13:] for line in account.splitlines() if line.startswith(label + ":")]


def refusal_of(content, name="survey.csv", status=1):
    path = save(content, name)
    done = vadose("check", path, status=status)
    assert status != 1 or path.name in done.stderr
    return done.stderr


def assert_picks(found, expected=PICKS, tolerance=2e-6):
    assert found.shape == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)
