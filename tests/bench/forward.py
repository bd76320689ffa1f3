"""The eikonal solver beside scikit-fmm: a 4 x 15 m panel, 900 rays, one core each.

Errors are RMS, over three grounds, against scikit-fmm on a grid 32 times finer than the model's
0.2 m; so the reference owes nothing to vadose. Each solver gets the coarsest grid on which it
errs by 0.12 ns or less, and scikit-fmm also its best starting circle. Only its own calls are
timed, while vadose's time includes resampling the model and reading off the receivers.
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
from ground import fast_marching_ns, lens_ground, printed, write_model
from support import uniform_picks, vadose, write_survey

GOOD_ENOUGH_NS = 0.12
X_M = np.linspace(0, 4, 21)
DEPTH_M = np.linspace(0, 15, 76)
PICKS = uniform_picks(spacing_m=4, depths_m=np.arange(0.25, 15, 0.5))
GROUNDS = [lens_ground(X_M, DEPTH_M, seed) for seed in (1, 2, 3)]


def timed_forward(*arguments):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    began = used()
    output = vadose("forward", *arguments).stdout
    return printed(output)[:, 4], used() - began


def ours(folder, slowness, refine, *flags):
    model = write_model(folder / "model.csv", X_M, DEPTH_M, slowness)
    arguments = ["--refine", refine, *flags, model, write_survey(folder / "pairs.csv", PICKS)]
    repeats = (200 if flags else 1600) // refine**2
    times, start_up = timed_forward(*arguments)
    seconds = min(timed_forward("--repeat", repeats + 1, *arguments)[1] for _ in range(3))
    return times, (seconds - start_up) / repeats


def theirs(slowness, refine, start_steps):
    runs = [fast_marching_ns(X_M, DEPTH_M, slowness, PICKS, refine, start_steps) for _ in range(3)]
    return runs[0][0], min(seconds for _, seconds in runs)


def score(label, runs, reference):
    times, seconds = zip(*runs, strict=True)
    error_ns = np.sqrt(np.mean((np.array(times) - reference) ** 2))
    print(f"{label:42} {1000 * np.mean(seconds):8.3f} ms {error_ns:7.3f} ns", flush=True)
    return 1000 * np.mean(seconds), error_ns


def quickest(scores):
    return min(each for each in scores if each[1] <= GOOD_ENOUGH_NS)


def main():
    reference = np.array([fast_marching_ns(X_M, DEPTH_M, g, PICKS, 32)[0] for g in GROUNDS])
    solved, traced, marched = [], [], []
    with tempfile.TemporaryDirectory() as name:
        for refine in (1, 2, 4):
            nodes = f"{0.2 / refine:.3f} m"
            runs = [ours(Path(name), ground, refine) for ground in GROUNDS]
            solved.append(score(f"vadose, {nodes}", runs, reference))
            runs = [ours(Path(name), ground, refine, "--trace") for ground in GROUNDS]
            traced.append(score(f"vadose along rays, {nodes}", runs, reference))
    for refine in (1, 2, 3):
        for start_steps in (1.0, 1.5, 2.0, 3.0):
            runs = [theirs(ground, refine, start_steps) for ground in GROUNDS]
            label = f"scikit-fmm, {0.2 / refine:.3f} m, circle of {start_steps} steps"
            marched.append(score(label, runs, reference))

    our_ms, our_error_ns = quickest(solved)
    their_ms, their_error_ns = quickest(marched)
    print(f"skfmm_ms {their_ms:.2f}")
    print(f"skfmm_error_ns {their_error_ns:.3f}")
    print(f"forward_rays_ms {traced[1][0]:.2f}")
    print(f"forward_rays_error_ns {traced[1][1]:.3f}")
    print(f"forward_ms {our_ms:.3f}")
    print(f"forward_error_ns {our_error_ns:.3f}")
    print(f"forward_vs_skfmm {their_ms / our_ms:.1f}")


if __name__ == "__main__":
    main()
