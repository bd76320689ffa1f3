"""The forward problem that every solver gets: 900 rays across 4 x 15 m of sand with lenses."""

import resource
import tempfile
from pathlib import Path

import numpy as np
from ground import lens_ground, printed, write_model
from scipy.interpolate import RegularGridInterpolator
from support import uniform_picks, vadose, write_survey

X_M = np.linspace(0, 4, 21)
DEPTH_M = np.linspace(0, 15, 76)
PICKS = uniform_picks(spacing_m=4, depths_m=np.arange(0.25, 15, 0.5))
GROUNDS = [lens_ground(X_M, DEPTH_M, seed) for seed in (1, 2, 3)]
COARSE_NS, FINE_NS = 0.12, 0.03
TIMED_SECONDS = 0.1
# Every solver gets its quickest of this many runs, as other work only ever adds time.
TRIALS = 3


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def timed_forward(*arguments):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    began = used()
    output = vadose("forward", *arguments).stdout
    return printed(output)[:, 4], used() - began


def resampled(slowness, step_m):
    axes = [np.linspace(0, axis[-1], round(axis[-1] / step_m) + 1) for axis in (X_M, DEPTH_M)]
    nodes = tuple(np.meshgrid(*axes, indexing="ij"))
    return *axes, RegularGridInterpolator((X_M, DEPTH_M), slowness)(nodes)


def by_vadose(slowness, step_m, refine, *flags, timed=True):
    """The times, and the processor seconds of one more solve, from the model to the receivers."""
    with tempfile.TemporaryDirectory() as name:
        model = write_model(Path(name, "model.csv"), *resampled(slowness, step_m))
        arguments = ["--refine", refine, *flags, model, write_survey(Path(name, "in.csv"), PICKS)]
        times, _ = timed_forward(*arguments)
        if not timed:
            return times, None
        repeats = round(TIMED_SECONDS / (1e-4 * refine**2 + 5e-4 * refine * len(flags)))
        once, often = (
            min(timed_forward("--repeat", count, *arguments)[1] for _ in range(TRIALS))
            for count in (1, repeats + 1)
        )
    return times, (often - once) / repeats
