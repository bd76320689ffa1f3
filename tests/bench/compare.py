"""Whether the sds of `vadose compare` are honest, on campaigns with a known truth.

    compare.py [--first-seed N] [--seeds N] [--keep FOLDER]

A probe with a known calibration reads the true ground of each campaign, every 0.5 m in a borehole
or midway between the two. The campaigns come from ../shared. The model of the errors was chosen on
seeds below 11.
"""

import argparse
import configparser
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from calibration import invert, scenario
from support import read_csv, topp, vadose

KINDS = ("desiccation", "infiltration")
SUPPORT_M, READING_SD, PLACE_SD = 0.15, 0.005, 0.005
SDS_TO_P95 = 1.645


def true_index(truth, x_m, depth_m):
    """The mean of sqrt(eps) over the support, in each epoch."""
    left_m, right_m = np.clip([x_m - SUPPORT_M, x_m + SUPPORT_M], *truth["panel"][:2])
    across = (truth["x"] > left_m - 1e-6) & (truth["x"] < right_m + 1e-6)
    down = abs(truth["z"] - depth_m) <= SUPPORT_M + 1e-6
    eps = np.linspace(1, 50, 2000)
    theta = truth["theta"][:, across][:, :, down]
    return np.sqrt(np.interp(theta, topp(eps), eps)).mean(axis=(1, 2))


def fit(site, truth, x_m, rng):
    """The errors, in their own sds, of the slope and of the line amid the readings."""
    a = rng.uniform(0.1, 0.14)
    b = 0.07 - a * 2.2
    times = [row["acquired_at"] for row in read_csv(site / "out/epochs.csv")]
    lines, indices = ["time,depth_m,theta"], []
    for depth_m in np.arange(truth["panel"][2] + 0.5, truth["panel"][3] - 0.4, 0.5):
        indices.append(true_index(truth, x_m, depth_m))
        errors = rng.normal(0, PLACE_SD) + rng.normal(0, READING_SD, len(times))
        read = zip(times, a * indices[-1] + b + errors, strict=True)
        lines += [f"{time},{depth_m},{theta:.4f}" for time, theta in read]
    (site / "probe.csv").write_text("\n".join(lines) + "\n")
    printed = configparser.ConfigParser()
    printed.read_string(vadose("compare", "--x", x_m, site / "out", site / "probe.csv").stdout)
    got = {key: float(text) for key, text in printed["petrophysics"].items() if key != "model"}
    middle = np.mean(indices)
    part = got["a_sd"] * middle
    line_sd = np.sqrt(part**2 + got["b_sd"] * (got["b_sd"] + 2 * got["ab_correlation"] * part))
    line_error = (got["a"] - a) * middle + got["b"] - b
    return (got["a"] - a) / got["a_sd"], line_error / line_sd, got["a_sd"], line_sd


def campaign(kind, seed, folder):
    site = folder / f"{kind}{seed}"
    if not (site / "truth.npz").exists():
        scenario.write_campaign(scenario.KINDS[kind], seed, site)
    if not (site / "out").exists():
        invert(site, "--threads", 1)
    truth, rng = dict(np.load(site / "truth.npz")), np.random.default_rng(seed)
    return [fit(site, truth, x_m, rng) for x_m in np.linspace(*truth["panel"][:2], 3)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=11)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--keep", type=Path, help="keep the campaigns here, for another run")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as workers:
        folder = given.keep or Path(scratch)
        runs = [workers.submit(campaign, kind, seed, folder) for kind in KINDS for seed in seeds]
        fits = np.array([run.result() for run in runs])
    print("fits", fits[..., 0].size)
    for i, name in enumerate(("slope", "line")):
        print(f"{name}_sd {fits[..., 2 + i].mean():.4f}")
        print(f"{name}_bias_in_sds {fits[..., i].mean():.2f}")
        print(f"{name}_error_in_sds {np.sqrt(np.mean(fits[..., i] ** 2)):.2f}")
        print(f"{name}_cover {np.mean(abs(fits[..., i]) <= SDS_TO_P95):.2f}")


if __name__ == "__main__":
    main()
