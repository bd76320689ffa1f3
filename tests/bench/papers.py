"""The synthetic experiments of three papers, rebuilt from their descriptions.

    tests/bench/run.sh papers [--threads N] [--seeds N] [--keep DIR] [PART...]

The parts are bao, hunziker and linde, which run by default; arrenaes and campaign, which need
../shared; and arviz, which installs ArviZ and has it judge the archived chains. No true ground
comes from vadose's own simulations, and the times through it come from scikit-fmm on a finer grid.
`_minutes` is the wall time of the slowest whole `vadose invert`, `_cpu_minutes` its processor time,
and `_rhat` the worst of any run.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import environment
import h5py
import numpy as np
from ground import fast_marching_ns
from scipy.interpolate import RegularGridInterpolator
from scipy.special import gamma, kv
from support import (
    LIGHT_M_PER_NS,
    ROOT,
    column,
    read_csv,
    topp,
    uniform_picks,
    vadose,
    write_survey,
)

SHARED = ROOT.parent / "shared"
# The papers know neither a time zero nor lasting errors.
AS_PUBLISHED = """\
[grid]
cell_m = {cell_m}
air = no
[errors]
time_zero_sd_ns = 0
[{method}]
lasting_errors = no
"""
BAO_PILOTS = np.array(  # x, depth and permittivity, from the paper's Table 1
    [
        [0.6, 1.2, 9.3],
        [1.4, 4.8, 14.3],
        [2.2, 8.4, 9.7],
        [3.0, 12.0, 12.1],
        [2.6, 3.0, 13.5],
        [3.4, 6.6, 10.1],
        [1.0, 10.2, 13.5],
        [1.8, 13.8, 16.3],
    ]
)
BAO_RANGE_M, BAO_ANISOTROPY = 20, 10
BAO_SETTINGS = f"""\
pilots_at = {", ".join(f"{x} {depth}" for x, depth, _ in BAO_PILOTS)}
prior = uniform
eps_limits = 4 18
range_limits_m = 10 30
anisotropy = {BAO_ANISOTROPY}
chains = 20
"""
HUNZIKER_TRUTH = {
    "eps_mean": 17,
    "eps_sd": 2**0.5,
    "scale_m": 2,
    "angle_deg": 69,
    "ratio": 0.5,
    "shape": 2.1,
}
HUNZIKER_SETTINGS = """\
eps_mean = 10 30
eps_sd = 0.316 2
scale_m = 0.5 3.5
angle_deg = 60 120
ratio = 0.1 1
shape = 0.1 20
model_error_ns = 0
fine_detail = no
least_ess = 50
"""
LINDE_SETTINGS = f"""\
order = 10 10
eps_limits = {(LIGHT_M_PER_NS / 0.17) ** 2:.3f} {(LIGHT_M_PER_NS / 0.05) ** 2:.3f}
most_rhat = 1.2
least_ess = 30
fine_detail = no
node_m = 0.2
"""
ARVIZ_PINS = ["arviz==0.23.4", "h5netcdf==1.9.0", "h5py==3.16.0", "xarray==2026.9.0"]
ARVIZ_SCRIPT = """\
import sys, arviz
summary = arviz.summary(arviz.from_netcdf(sys.argv[1]), round_to="none")
print(len(summary), summary.r_hat.max(), summary.ess_bulk.min())
"""


@dataclass
class Run:
    folder: Path
    minutes: float
    cpu_minutes: float

    def figure(self, name):
        """For each epoch; NaN for a figure that the method does not have."""
        return np.array([float(row[name] or "nan") for row in read_csv(self.folder / "epochs.csv")])

    def draws(self, name):
        with h5py.File(next(self.folder.glob("*.h5"))) as archive:
            return archive["posterior"][name][...].ravel()

    def covers(self, truth):
        """For each parameter, whether its 95 % interval holds the true value."""
        bounds = [np.quantile(self.draws(name), [0.025, 0.975]) for name in truth]
        return [
            low <= true <= high for (low, high), true in zip(bounds, truth.values(), strict=True)
        ]

    def against(self, x_m, depth_m, eps):
        """The rms error of the cells' moisture, and the share inside their 90 % intervals."""
        cells = read_csv(self.folder / "cells.csv")
        centres = np.column_stack([column(cells, "x_m"), column(cells, "depth_m")])
        true = RegularGridInterpolator(
            (x_m, depth_m), topp(eps), bounds_error=False, fill_value=None
        )(centres)
        inside = (column(cells, "theta_p05") <= true) & (true <= column(cells, "theta_p95"))
        return np.sqrt(np.mean((column(cells, "theta_mean") - true) ** 2)), inside.mean()


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def invert(options, name, method, settings, surveys, seed=1):
    folder = options.keep / name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "site.conf").write_text(settings)
    flags = ["-c", folder / "site.conf", "--method", method, "--threads", options.threads]
    began, cpu_began = time.perf_counter(), cpu_seconds()
    vadose("invert", *flags, "--seed", seed, "-o", folder, *surveys, timeout=None)
    run = Run(folder, (time.perf_counter() - began) / 60, (cpu_seconds() - cpu_began) / 60)
    print(
        f"{name}: R-hat {run.figure('rhat').max():.3f}, ESS {run.figure('ess').min():.0f}, "
        f"{run.figure('forward_solves').sum():.0f} solves, {run.cpu_minutes:.1f} CPU-minutes",
        file=sys.stderr,
    )
    return run


def pairs(left_m, right_m, depths_m):
    tx, rx = (axis.ravel() for axis in np.meshgrid(depths_m, depths_m, indexing="ij"))
    return np.column_stack([0 * tx + left_m, tx, 0 * tx + right_m, rx])


def true_times_ns(x_m, depth_m, eps, ends):
    return fast_marching_ns(x_m, depth_m, np.sqrt(eps) / LIGHT_M_PER_NS, ends, refine=8)


def write_picks(options, name, ends, time_ns):
    return write_survey(options.keep / name / "2025-03-03.csv", np.column_stack([ends, time_ns]))


def lags(x_m, depth_m):
    x, depth = (axis.ravel() for axis in np.meshgrid(x_m, depth_m, indexing="ij"))
    return x[:, None] - x, depth[:, None] - depth


def draw_normal(covariance, rng):
    return np.linalg.cholesky(covariance + 1e-8 * np.eye(len(covariance))) @ rng.standard_normal(
        len(covariance)
    )


def summary(name, runs):
    return {
        f"{name}_rhat": max(run.figure("rhat").max() for run in runs),
        f"{name}_minutes": max(run.minutes for run in runs),
        f"{name}_cpu_minutes": max(run.cpu_minutes for run in runs),
        f"{name}_solves": max(run.figure("forward_solves").sum() for run in runs),
    }


def bao_ground(x_m, depth_m, rng):
    """A simulation through the pilot values, with their mean and variance."""
    across, down = lags(x_m, depth_m)
    values = BAO_PILOTS[:, 2]
    covariance = values.var() * np.exp(-3 * np.hypot(across, BAO_ANISOTROPY * down) / BAO_RANGE_M)
    at = [
        abs(x_m - x).argmin() * depth_m.size + abs(depth_m - z).argmin() for x, z, _ in BAO_PILOTS
    ]
    eps = values.mean() + draw_normal(covariance, rng)
    eps += covariance[:, at] @ np.linalg.solve(covariance[np.ix_(at, at)], values - eps[at])
    return eps.reshape(x_m.size, depth_m.size)


def bao(options):
    x_m, depth_m = np.linspace(0, 4, 21), np.linspace(0, 15, 76)
    ends = pairs(0, 4, np.linspace(0, 15, 30))
    truth = {f"eps_x{x:.2f}_z{depth:.2f}": eps for x, depth, eps in BAO_PILOTS}
    truth["range_m"] = BAO_RANGE_M
    settings = AS_PUBLISHED.format(cell_m=0.2, method="mcmc") + BAO_SETTINGS
    runs, noise = {2: [], 5: []}, {2: [], 5: []}
    for seed in range(1, options.seeds + 1):
        rng = np.random.default_rng(seed)
        time_ns = true_times_ns(x_m, depth_m, bao_ground(x_m, depth_m, rng), ends)
        for percent, done in runs.items():
            name = f"bao_{percent}_{seed}"
            noisy_ns = rng.normal(time_ns, percent / 100 * time_ns.mean())
            survey = write_picks(options, name, ends, noisy_ns)
            done.append(invert(options, name, "mcmc", settings, [survey], seed))
            noise[percent].append(100 * done[-1].figure("noise_ns") / time_ns.mean())
    figures = summary("bao", runs[2] + runs[5])
    for percent, done in runs.items():
        figures[f"bao_cover_at_{percent}"] = np.mean([run.covers(truth) for run in done])
        figures[f"bao_noise_percent_at_{percent}"] = np.mean(noise[percent])
    return figures


def hunziker_ground(x_m, depth_m, rng):
    """Whole, by Cholesky's factor: not one of the fields that the reduction can make."""
    mean, sd, scale_m, angle_deg, ratio, shape = HUNZIKER_TRUTH.values()
    across, down = lags(x_m, depth_m)
    sine, cosine = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    lag = np.hypot(across * sine + down * cosine, (across * cosine - down * sine) / ratio)
    lag = np.maximum(lag / scale_m * np.sqrt(np.pi) * gamma(shape + 0.5) / gamma(shape), 1e-9)
    covariance = sd**2 * 2 ** (1 - shape) / gamma(shape) * lag**shape * kv(shape, lag)
    return (mean + draw_normal(covariance, rng)).reshape(x_m.size, depth_m.size)


def hunziker(options):
    x_m, depth_m = np.linspace(0, 5, 26), np.linspace(0, 10, 51)
    ends = pairs(4.75, 0.25, 0.25 + 0.3 * np.arange(33))
    ends = ends[abs(ends[:, 3] - ends[:, 1]) <= 5.41]  # 50 degrees, to the nearest one
    settings = AS_PUBLISHED.format(cell_m=0.25, method="dream") + HUNZIKER_SETTINGS
    runs, scores = [], []
    for seed in range(1, options.seeds + 1):
        rng = np.random.default_rng(seed)
        eps = hunziker_ground(x_m, depth_m, rng)
        noisy_ns = rng.normal(true_times_ns(x_m, depth_m, eps, ends), 0.5)
        survey = write_picks(options, f"hunziker_{seed}", ends, noisy_ns)
        runs.append(invert(options, f"hunziker_{seed}", "dream", settings, [survey], seed))
        scores.append(runs[-1].against(x_m, depth_m, eps))
    return summary("hunziker", runs) | {
        "hunziker_rays": len(ends),
        "hunziker_rms_ns": np.mean([run.figure("rms_ns") for run in runs]),
        "hunziker_noise_ns": np.mean([run.figure("noise_ns") for run in runs]),
        "hunziker_cover": np.mean([run.covers(HUNZIKER_TRUTH) for run in runs]),
        "hunziker_theta_error": np.mean(scores, axis=0)[0],
        "hunziker_theta_cover": np.mean(scores, axis=0)[1],
    }


def linde_ground(x_m, depth_m, rng):
    """A plume of water above a capillary fringe, in uneven soil."""
    across, down = lags(x_m, depth_m)
    texture = draw_normal(np.exp(-np.hypot(across / 1.5, down / 0.4)), rng)
    x, depth = np.meshgrid(x_m, depth_m, indexing="ij")
    plume = np.exp(-(((x - 1.4) / 0.7) ** 2 + ((depth - 1.1) / 0.6) ** 2))
    fringe = 1 / (1 + np.exp((2.6 - depth) / 0.15))
    return (6 + 10 * plume + 14 * fringe) * np.exp(0.1 * texture.reshape(x.shape))


def linde(options):
    x_m = depth_m = np.linspace(0, 3, 31)
    ends = pairs(0, 3, 0.05 + 0.1 * np.arange(30))
    rng = np.random.default_rng(1)
    eps = linde_ground(x_m, depth_m, rng)
    survey = write_picks(
        options, "linde", ends, rng.normal(true_times_ns(x_m, depth_m, eps, ends), 0.5)
    )
    settings = AS_PUBLISHED.format(cell_m=0.1, method="dct") + LINDE_SETTINGS
    figures = {}
    for basis in options.bases or ("cosine", "grid"):
        name = "linde" if basis == "cosine" else "linde_grid"
        run = invert(options, name, "dct", f"{settings}basis = {basis}\n", [survey])
        figures |= summary(name, [run])
        figures[f"{name}_noise_ns"] = run.figure("noise_ns")[0]
        figures[f"{name}_rms_ns"] = run.figure("rms_ns")[0]
        error, cover = run.against(x_m, depth_m, eps)
        figures |= {f"{name}_theta_error": error, f"{name}_theta_cover": cover}
    return figures


def arrenaes(options):
    figures = {}
    for method in options.methods or ("mcmc", "dream", "dct"):
        name = f"arrenaes_{method}"
        run = invert(options, name, method, "", [SHARED / "data/arrenaes/AM13_data.eas"])
        figures |= summary(name, [run])
        figures[f"{name}_rms_ns"] = run.figure("rms_ns")[0]
        figures[f"{name}_theta"] = column(read_csv(run.folder / "cells.csv"), "theta_mean").mean()
    return figures


def tool(name, *arguments):
    command = [sys.executable, SHARED / "tools" / name, *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def campaign(options):
    site = options.keep / "campaign"
    if not site.exists():
        tool("scenario.py", "desiccation", "1", site)
    settings, surveys = (site / "site.conf").read_text(), sorted(site.glob("surveys/*"))
    figures = {}
    for method in options.methods or ("field", "field-mcmc", "qmc", "mcmc", "dream", "dct"):
        name = f"campaign_{method}"
        run = invert(options, name, method, settings, surveys)
        score = json.loads(tool("score.py", site, run.folder))
        figures |= summary(name, [run]) | {f"{name}_{key}": value for key, value in score.items()}
        epochs = read_csv(run.folder / "epochs.csv")
        figures[f"{name}_converged_epochs"] = sum(row["converged"] == "true" for row in epochs)
    return figures


def arviz(options):
    """Ours are the worst over more than the archive holds, so they should be no better."""
    python = environment.prepare("arviz", ARVIZ_PINS)
    picks = uniform_picks()
    survey = write_picks(options, "arviz", picks[:, :4], picks[:, 4])
    figures = {}
    for method in options.methods or ("mcmc", "dream", "dct"):
        name = f"arviz_{method}"
        run = invert(options, name, method, "[zone all]\n", [survey])
        command = [python, "-W", "ignore", "-c", ARVIZ_SCRIPT, next(run.folder.glob("*.h5"))]
        series, rhat, ess = map(float, subprocess.check_output(command).split())
        figures |= {f"{name}_series": series, f"{name}_rhat": rhat, f"{name}_ess": ess}
        figures |= {f"{name}_our_{key}": run.figure(key)[0] for key in ("rhat", "ess")}
    return figures


def main():
    parts = {part.__name__: part for part in (bao, hunziker, linde, arrenaes, campaign, arviz)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["bao", "hunziker", "linde"])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--method", action="append", dest="methods", help="for the last three parts"
    )
    parser.add_argument("--basis", action="append", dest="bases", help="for linde")
    parser.add_argument("--keep", type=Path, help="a folder for the surveys and the results")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    figures = {}
    with tempfile.TemporaryDirectory() as scratch:
        options.keep = (options.keep or Path(scratch)).resolve()
        for part in options.parts:
            figures |= parts[part](options)
    for name, value in figures.items():
        print(name, f"{value:.4g}" if isinstance(value, float) and value < 1e4 else value)


if __name__ == "__main__":
    main()
