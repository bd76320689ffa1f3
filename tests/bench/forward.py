"""The eikonal solver beside Debian's scikit-fmm: a quick check that installs nothing.

Errors are RMS, over three grounds, against scikit-fmm on a grid 32 times finer than the model's
0.2 m. Each solver gets the coarsest grid on which it errs by 0.12 ns or less, and scikit-fmm also
its best starting circle. `peers` makes the full comparison.
"""

import numpy as np
from ground import fast_marching_ns
from versus.panel import COARSE_NS, DEPTH_M, GROUNDS, PICKS, X_M, by_vadose, score


def marched(slowness, refine, start_steps=2.0):
    return fast_marching_ns(X_M, DEPTH_M, slowness, PICKS, refine, start_steps)


def quickest(scores):
    return min(each for each in scores if each[1] <= COARSE_NS)


def main():
    reference = np.array([marched(ground, 32)[0] for ground in GROUNDS])
    solved = [score(by_vadose, (0.2, refine), reference) for refine in (1, 2, 4)]
    traced = [score(by_vadose, (0.2, refine, "--trace"), reference) for refine in (1, 2, 4)]
    theirs = [
        score(marched, (refine, start_steps), reference)
        for refine in (1, 2, 3)
        for start_steps in (1.0, 1.5, 2.0, 3.0)
    ]
    our_ms, our_error_ns = quickest(solved)
    their_ms, their_error_ns = quickest(theirs)
    print(f"skfmm_ms {their_ms:.2f}")
    print(f"skfmm_error_ns {their_error_ns:.3f}")
    print(f"forward_rays_ms {traced[1][0]:.2f}")
    print(f"forward_rays_error_ns {traced[1][1]:.3f}")
    print(f"forward_ms {our_ms:.3f}")
    print(f"forward_error_ns {our_error_ns:.3f}")
    print(f"forward_vs_skfmm {their_ms / our_ms:.1f}")


if __name__ == "__main__":
    main()
