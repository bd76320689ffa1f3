"""The synthetic experiment of Hou, Terry and Hubbard (2013), as published.

    tests/bench/run.sh qmc [SAMPLES]

A million samples of 48 pilot points and the range, each simulated on 4 x 15 m at 0.2 m nodes and
solved for 900 rays, on two threads. The time is that of the whole `vadose invert`. A run with
another count of samples prints `qmc_seconds` in place of `qmc_million_seconds`.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter
from support import VADOSE, read_csv, uniform_picks, vadose, write_survey

MILLION = 1_000_000
SETTINGS = """\
[grid]
cell_m = 0.2
air = no

[qmc]
rounds = 1
memory = paper
pilot_points = 48
node_m = 0.2
samples = {samples}
"""


def write_experiment(folder):
    """30 sources and 30 receivers through a random ground, with the paper's 2 % of noise."""
    rng = np.random.default_rng(1)
    x, depth = np.meshgrid(np.linspace(0, 4, 21), np.linspace(0, 15, 76), indexing="ij")
    field = gaussian_filter(rng.standard_normal(x.shape), 5)
    model = np.column_stack([x.ravel(), depth.ravel(), 9 + 1.5 * field.ravel() / field.std()])
    np.savetxt(folder / "model.csv", model, "%.4f", ",", header="x_m,depth_m,eps", comments="")
    picks = uniform_picks(spacing_m=4, depths_m=np.linspace(0, 15, 30))
    pairs = write_survey(folder / "pairs.csv", picks)
    solved = vadose("forward", "--refine", 4, folder / "model.csv", pairs).stdout.splitlines()
    time_ns = np.genfromtxt(solved, delimiter=",", names=True)["time_ns"]
    picks[:, 4] = time_ns * rng.normal(1, 0.02, time_ns.size)
    return write_survey(folder / "2025-03-03.csv", picks)


def measure(command):
    """Wall-clock seconds, and the process's own use of resources."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=sys.stderr) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit("vadose invert failed")
    return time.perf_counter() - start, usage


def main(samples):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        survey = write_experiment(folder)
        (folder / "site.conf").write_text(SETTINGS.format(samples=samples))
        options = ["-c", folder / "site.conf", "--method", "qmc", "--threads", "2"]
        seconds, usage = measure([VADOSE, "invert", *options, "-o", folder / "out", survey])
        (epoch,) = read_csv(folder / "out" / "epochs.csv")
    print("qmc_samples", samples)
    print("qmc_rays", int(epoch["picks"]) - int(epoch["picks_rejected"]))
    print("qmc_forward_solves", epoch["forward_solves"])
    print(f"qmc_published_ess {float(epoch['ess']):.2f}")
    print(f"qmc_cpu_seconds {usage.ru_utime + usage.ru_stime:.1f}")
    print("qmc_million_seconds" if samples == MILLION else "qmc_seconds", f"{seconds:.1f}")
    print(f"qmc_peak_mb {usage.ru_maxrss * 1024 / 1e6:.0f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else MILLION)
