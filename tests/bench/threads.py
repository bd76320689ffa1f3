"""What a second thread gains for qmc and the MCMC methods.

    tests/bench/run.sh threads [METHOD...]

Each method inverts one survey of 900 rays through a 4 x 15 m panel with silt lenses, at its default
settings, on one thread and on two. A figure is the ratio of the wall times of the two whole runs of
`vadose invert`, which must write the same archive. `two_thread_speedup` is the least of them. It
takes two idle processors.

Processors share caches and power, so two give less than twice one. `METHOD_two_run_speedup` is the
most that this machine allows: what it gains from two separate runs at once, of one thread each.
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from ground import fast_marching_ns, lens_ground
from support import uniform_picks, vadose, write_survey

# A run is repeated, and its least time counts, since a disturbance can only add to it.
REPEATS = {"qmc": 5, "mcmc": 3, "dream": 2, "dct": 3}


def write_experiment(folder):
    x_m, depth_m = np.linspace(0, 4, 41), np.linspace(4, 19, 151)
    picks = uniform_picks(spacing_m=4, depths_m=np.linspace(4, 19, 41))
    picks = picks[abs(picks[:, 3] - picks[:, 1]) <= 4.6]
    time_ns = fast_marching_ns(x_m, depth_m, lens_ground(x_m, depth_m, 1), picks, refine=2)
    picks[:, 4] = np.random.default_rng(1).normal(time_ns, 0.3)
    return write_survey(folder / "2025-03-03.csv", picks)


def invert(method, threads, survey):
    """The wall-clock seconds, and the archive."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        vadose("invert", "--method", method, "--threads", threads, "-o", out, survey, timeout=None)
        seconds = time.perf_counter() - began
        (archive,) = Path(out).glob("*.h5")
        return seconds, archive.read_bytes()


def two_runs(method, survey):
    """The mean seconds of two runs at once."""
    with ThreadPoolExecutor(2) as both:
        return np.mean(list(both.map(lambda _: invert(method, 1, survey)[0], range(2))))


def speedups(method, survey):
    seconds, side_by_side, archives = {1: [], 2: []}, [], set()
    for _ in range(REPEATS[method]):
        for threads, times in seconds.items():
            taken, archive = invert(method, threads, survey)
            times.append(taken)
            archives.add(archive)
        side_by_side.append(two_runs(method, survey))
    if len(archives) > 1:
        sys.exit(f"{method} gave other numbers on two threads than on one")
    one, two = min(seconds[1]), min(seconds[2])
    print(f"{method}: {one:.2f} s on one thread, {two:.2f} s on two", file=sys.stderr)
    return {
        f"{method}_two_thread_speedup": one / two,
        f"{method}_two_run_speedup": 2 * one / min(side_by_side),
    }


def measure(methods=tuple(REPEATS)) -> dict[str, float]:
    figures = {}
    with tempfile.TemporaryDirectory() as scratch:
        survey = write_experiment(Path(scratch))
        for method in methods:
            figures |= speedups(method, survey)
    least = min(figures[f"{method}_two_thread_speedup"] for method in methods)
    return figures | {"two_thread_speedup": least}


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(REPEATS):
        sys.exit(f"no such method: {', '.join(unknown)}")
    for name, value in measure(sys.argv[1:] or tuple(REPEATS)).items():
        print(name, f"{value:.2f}")
