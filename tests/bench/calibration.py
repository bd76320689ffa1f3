"""Error and coverage of the `field` method, on campaigns with a known truth and on real picks.

    calibration.py [--first-seed N] [--seeds N] [PART...]

The campaigns, the scoring and the field data come from ../shared. The priors were chosen on seeds
below 500, so the default seeds are others.
"""

import argparse
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.dont_write_bytecode = True
ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
if not (SHARED / "tools").is_dir():
    sys.exit("this benchmark needs the campaigns and the scoring in ../shared/tools")
sys.path += [str(SHARED / "tools"), str(ROOT / "tests" / "system")]

import holdout  # noqa: E402
import scenario  # noqa: E402
import score  # noqa: E402
from support import VADOSE, column, read_csv, vadose  # noqa: E402

ALERTS = ("alerts_false", "alerts_missed", "alerts_due")
INTERVALS = (
    *("theta_vs_sirt", "change_vs_sirt", "theta_cover", "change_cover", "zone_theta_cover"),
    *("zone_change_cover", "moved_cover", "width_over_error", *ALERTS),
)
STILL = ("change_error", "alerts_false")
DRYING = scenario.KINDS["desiccation"]

# name: the campaign, the share of the seeds that it gets, and its figures
CAMPAIGNS = {
    "desiccation": (DRYING, 1, INTERVALS),
    "infiltration": (scenario.KINDS["infiltration"], 1, INTERVALS),
    "quiet": (scenario.KINDS["quiet"], 1 / 3, STILL),
    "drift": (scenario.KINDS["drift"], 1 / 3, STILL),
    "drift_4ns": (replace(scenario.KINDS["drift"], runaway_clock_ns=4), 1 / 3, STILL),
    "shallow": (scenario.KINDS["shallow"], 1 / 2, INTERVALS),
    "narrow": (replace(DRYING, spacing_m=2.5, bottom_m=14, antenna_step_m=0.25), 1 / 2, INTERVALS),
    "wide": (replace(DRYING, spacing_m=7, antenna_step_m=0.5), 1 / 2, INTERVALS),
    "noisy": (replace(DRYING, pick_sd_ns=0.6, outlier_share=0.04), 1 / 2, INTERVALS),
    "lenses": (replace(DRYING, layer_m=0.3, lens_m=2), 1 / 2, INTERVALS),
    "long": (scenario.KINDS["long"], 1 / 6, INTERVALS),
}


def invert(site, *options):
    surveys = sorted((site / "surveys").glob("*.csv"))
    vadose("invert", "-c", site / "site.conf", "-o", site / "out", *options, *surveys, timeout=None)
    return read_csv(site / "out" / "epochs.csv")


def run_campaign(campaign, seed, site):
    scenario.write_campaign(campaign, seed, site)
    return invert(site, "--threads", 1)


def calibrate(name, seeds, folder):
    campaign, share, wanted = CAMPAIGNS[name]
    seeds = seeds[: max(1, round(share * len(seeds)))]
    sites = [folder / f"{name}{seed}" for seed in seeds]
    with ProcessPoolExecutor() as workers:
        runs = list(workers.map(run_campaign, [campaign] * len(seeds), seeds, sites))
    found = score.score([(site, site / "out") for site in sites])
    found["width_over_error"] = found["theta_width"] / found["theta_error"]
    figures = {f"{name}_{figure}": found[figure] for figure in wanted}
    figures[f"{name}_unconverged"] = sum(row["converged"] != "true" for run in runs for row in run)
    if name == "long":
        seconds = np.mean([column(run, "seconds") for run in runs], axis=0)
        figures["long_late_vs_early_cost"] = seconds[-10:].mean() / seconds[1:11].mean()
    return figures


def unseen_picks(_seeds, _folder):
    found = holdout.holdout(VADOSE, SHARED / "data" / "arrenaes" / "AM13_data.eas")
    return {f"holdout_{figure}": found[figure] for figure in ("vs_sirt", "cover")}


def timed_campaign(site):
    """Runs in a process of its own, whose only child is then the inversion."""
    seconds = column(invert(site, "--threads", 2), "seconds")
    return {
        "field_epoch_seconds": seconds.mean(),
        "field_slowest_epoch_seconds": seconds.max(),
        "field_peak_mb": resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024,
    }


def cost(seeds, folder):
    scenario.write_campaign(DRYING, seeds[0], folder / "cost")
    with ProcessPoolExecutor(1) as worker:
        return worker.submit(timed_campaign, folder / "cost").result()


def exact(seeds, folder):
    """The baseline by `field-mcmc`, and how far the Gaussian of `field` is from it."""
    site = folder / "exact"
    scenario.write_campaign(replace(DRYING, epochs=1), seeds[0], site)
    invert(site)
    gaussian = read_csv(site / "out" / "cells.csv")
    (epoch,) = invert(site, "--method", "field-mcmc", "--threads", 2)
    cells = read_csv(site / "out" / "cells.csv")
    sd = column(cells, "theta_sd")
    shift = (column(gaussian, "theta_mean") - column(cells, "theta_mean")) / sd
    return {
        "mcmc_seconds": float(epoch["seconds"]),
        "mcmc_rhat": float(epoch["rhat"]),
        "mcmc_ess": float(epoch["ess"]),
        "gaussian_shift_rms_sds": np.sqrt(np.mean(shift**2)),
        "gaussian_shift_most_sds": np.abs(shift).max(),
        "gaussian_sd_ratio": np.median(column(gaussian, "theta_sd") / sd),
    }


PARTS = {"holdout": unseen_picks, "cost": cost, "mcmc": exact}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=501)
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("parts", nargs="*", help=", ".join([*CAMPAIGNS, *PARTS]))
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.seeds)
    figures = {}
    for name in asked.parts or [*CAMPAIGNS, *PARTS]:
        if name not in CAMPAIGNS and name not in PARTS:
            parser.error(f"there is no part {name}")
        print(f"running {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            figures |= (
                PARTS[name](seeds, folder) if name in PARTS else calibrate(name, seeds, folder)
            )
    for name, value in figures.items():
        print(f"{name} {value:.4g}")


if __name__ == "__main__":
    main()
