"""`field` at ten times the picks and cells, at the stated limits and past them; and two threads.

    scale.py [--seed N] [--seeds N] [PART...]

The campaigns and their scoring come from ../shared, as in calibration.py.
"""

import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import threads
from calibration import DRYING, scenario, score
from support import VADOSE, read_csv, uniform_picks, write_survey

THREADS = 2
USUAL_CELL_M = 0.25

# name: the campaign and its cells. There are two ways to have ten times the cells.
SIZES = {
    "usual": (DRYING, USUAL_CELL_M),
    "picks": (replace(DRYING, antenna_step_m=0.113), USUAL_CELL_M),
    "fine_cells": (DRYING, 0.075),
    "large_panel": (replace(DRYING, spacing_m=10, bottom_m=66.5, antenna_step_m=1), USUAL_CELL_M),
}


def run(site, status=0):
    """Inverts the site's surveys. Gives the seconds, the peak megabytes and the log."""
    surveys = sorted((site / "surveys").glob("*.csv"))
    command = [VADOSE, "invert", "-c", site / "site.conf", "-o", site / "out"]
    meter = ["/usr/bin/time", "--format=%e %M"]
    done = subprocess.run(
        [*meter, *command, "--threads", str(THREADS), *surveys],
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != status:
        sys.exit(f"exit status {done.returncode}:\n{done.stderr}")
    seconds, kilobytes = done.stderr.splitlines()[-1].split()
    return float(seconds), int(kilobytes) / 1024, done.stderr


def simulate(name, seed, site):
    campaign, cell_m = SIZES[name]
    scenario.write_campaign(campaign, seed, site)
    settings = site / "site.conf"
    settings.write_text(
        settings.read_text().replace(f"cell_m = {USUAL_CELL_M}", f"cell_m = {cell_m}")
    )


def scores(sites):
    """SIRT's errors are not wanted here, and would take longer than all the rest."""
    score.sirt_errors = lambda *_: (1, 1)
    return score.score([(site, site / "out") for site in sites])


def measure_size(name, seeds, folder):
    sites = [folder / f"{name}{seed}" for seed in seeds]
    with ProcessPoolExecutor() as workers:
        list(workers.map(simulate, [name] * len(seeds), seeds, sites))
    seconds, megabytes, _ = zip(*map(run, sites), strict=True)
    epochs = [row for site in sites for row in read_csv(site / "out" / "epochs.csv")]
    found = scores(sites)
    figures = {
        "picks": np.mean([int(row["picks"]) for row in epochs]),
        "cells": len(read_csv(sites[0] / "out" / "cells.csv")) * len(sites) / len(epochs),
        "epoch_seconds": sum(seconds) / len(epochs),
        "peak_mb": max(megabytes),
        "unconverged": sum(row["converged"] != "true" for row in epochs),
    }
    figures |= {key: found[key] for key in ("theta_error", "theta_cover", "change_cover")}
    return {f"{name}_{key}": value for key, value in figures.items()}


def ten_times(seeds, folder):
    figures = {}
    for name in SIZES:
        print(f"running {name}", file=sys.stderr)
        figures |= measure_size(name, seeds, folder)
    slower = {
        name: figures[f"{name}_epoch_seconds"] / figures["usual_epoch_seconds"] for name in SIZES
    }
    return figures | {
        "fine_cells_10x_time": slower["fine_cells"],
        "large_panel_10x_time": slower["large_panel"],
        "picks_10x_time": slower["picks"],
        "cells_10x_time": max(slower["fine_cells"], slower["large_panel"]),
        "scale_peak_mb": max(figures[f"{name}_peak_mb"] for name in SIZES),
    }


def uniform_site(site, stations, cell_m):
    """Two surveys of 4 x 15 m, with every pair of so many stations in each hole."""
    for day in (1, 2):
        picks = uniform_picks(seed=day, spacing_m=4, depths_m=np.linspace(4, 19, stations))
        write_survey(site / "surveys" / f"2025-03-0{day}.csv", picks)
    (site / "site.conf").write_text(f"[grid]\ncell_m = {cell_m}\n")
    return site


def limits(_seeds, folder):
    """A survey may have 200,000 picks, and a panel 100,000 cells."""
    figures = {}
    for name, stations, cell_m in ("picks", 447, USUAL_CELL_M), ("cells", 30, 0.025):
        seconds, megabytes, _ = run(uniform_site(folder / f"most_{name}", stations, cell_m))
        figures |= {f"most_{name}_epoch_seconds": seconds / 2, f"most_{name}_peak_mb": megabytes}
    refusals = []
    for name, stations, cell_m in ("picks", 1000, USUAL_CELL_M), ("cells", 30, 0.01):
        site = uniform_site(folder / f"too_many_{name}", stations, cell_m)
        seconds, megabytes, log = run(site, status=1)
        if name not in log:
            sys.exit(f"the refusal does not name the {name}:\n{log}")
        refusals.append((seconds / 2, megabytes))
    figures["refusal_seconds"], figures["refusal_peak_mb"] = np.max(refusals, axis=0)
    return figures


PARTS = {"limits": limits, "threads": lambda *_: threads.measure(), "sizes": ten_times}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=501, help="the first seed")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    figures = {}
    for name in asked.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            figures |= PARTS[name](range(asked.seed, asked.seed + asked.seeds), Path(scratch))
    for name, value in figures.items():
        print(f"{name} {value:.5g}")


if __name__ == "__main__":
    main()
