"""Running the program, and making and reading its files."""

import csv
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("VADOSE_BUILD", ROOT / "build")).resolve()
VADOSE = BUILD / "vadose"
SANITIZERS = os.environ.get("VADOSE_SANITIZE", "")
LIGHT_M_PER_NS = 0.299792458
PLAIN_COLUMNS = ("tx_x_m", "tx_depth_m", "rx_x_m", "rx_depth_m", "time_ns", "time_sd_ns")


def vadose(*arguments, status=0, **options):
    """Runs the program to its end and checks its exit status, unless that is None."""
    options.setdefault("timeout", 600)
    done = subprocess.run(
        [VADOSE, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
        **options,
    )
    assert status in (None, done.returncode), f"exit status {done.returncode}:\n{done.stderr}"
    return done


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def topp(eps):
    return -0.053 + 0.0292 * eps - 5.5e-4 * eps**2 + 4.3e-6 * eps**3


def uniform_picks(eps=9.0, *, seed=0, spacing_m=2.0, depths_m=None, noise_ns=0.1):
    """The rows of a plain survey through uniform ground: by default 81 rays, 2 x 2 m."""
    depths_m = np.linspace(4, 6, 9) if depths_m is None else depths_m
    tx, rx = (axis.ravel() for axis in np.meshgrid(depths_m, depths_m, indexing="ij"))
    time_ns = np.hypot(spacing_m, rx - tx) * np.sqrt(eps) / LIGHT_M_PER_NS
    time_ns += np.random.default_rng(seed).normal(0, noise_ns, time_ns.size)
    return np.column_stack([0 * tx, tx, 0 * tx + spacing_m, rx, time_ns])


def write_survey(path, picks, **comments):
    """Writes a plain survey, with comment lines such as panel="north"."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [f"# {key}: {value}" for key, value in comments.items()]
    lines.append(",".join(PLAIN_COLUMNS[: picks.shape[1]]))
    np.savetxt(path, picks, "%.4f", ",", header="\n".join(lines), comments="", encoding="utf-8")
    return path
