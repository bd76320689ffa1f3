"""vadose's eikonal solver beside scikit-fmm, pykonal, fteikpy and ttcrpy, on one core each."""

from contextlib import contextmanager

import environment
import numpy as np
from support import BUILD
from versus.panel import COARSE_NS, DEPTH_M, FINE_NS, GROUNDS, PICKS, TRIALS, X_M, by_vadose, rms
from versus.plot import draw
from versus.serve import peer

PINS = [
    *("fteikpy==2.4.0", "numba==0.68.1", "numpy==2.4.6", "pykonal==0.4.1"),
    *("scikit-fmm==2025.6.23", "scipy==1.17.1", "ttcrpy==1.5.3"),
]
PLOT = BUILD / "solvers.svg"
ROWS_PER_M = (3, 4, 5, 6, 8, 10, 12, 15, 20, 30)
LONGEST_SEARCHED_MS = 300
LONGEST_RETRIED_SECONDS = 0.15
DISTANCE_M = np.hypot(*(PICKS[:, 2:4] - PICKS[:, :2]).T)

# The node spacing of the model that vadose is given, and the flags of `vadose forward`.
OURS = [(0.5, 1), (0.25, 1), *((0.2, refine) for refine in (1, 2, 3, 4, 6))]
OURS_TRACED = [(0.2, refine, "--trace") for refine in (1, 2, 3, 4)]


def shortest_path(across, down):
    return {"method": "SPM", "nsnx": across, "nsnz": down}


# A family is a solver, its options, and the width of its cells over their height.
CANDIDATES = [
    *(
        (name, {"start_steps": steps}, width)
        for name in ("scikit-fmm", "pykonal")
        for steps in (1.5, 3, 5)
        for width in (1, 2)
    ),
    *(("fteikpy", {"sweeps": sweeps}, width) for sweeps in (1, 2) for width in (1, 1.5, 2, 3)),
    *(("ttcrpy", shortest_path(nodes, nodes), 1) for nodes in (2, 3, 5, 8, 12)),
    *(("ttcrpy", shortest_path(nodes, nodes), 2) for nodes in (3, 5)),
    *(("ttcrpy", {"method": "FSM", "eps": 1e-3, "weno": weno}, 1) for weno in (0, 1)),
    ("ttcrpy", {"method": "FSM", "eps": 1e-3, "weno": 0, "tt_from_rp": 1}, 1),
    ("ttcrpy", {"method": "DSPM", "n_secondary": 3, "n_tertiary": 2}, 1),
]
# The families that the part `search-solvers` shows to be quickest, each with its grids. Those whose
# nodes include the model's, at 5 rows a metre, are the most accurate for their cost.
BEST = [
    (("scikit-fmm", {"start_steps": 1.5}, 2), (4, 6, 8, 10)),
    (("scikit-fmm", {"start_steps": 3}, 1), (5, 10, 15)),
    (("scikit-fmm", {"start_steps": 5}, 1), (10, 15, 20)),
    (("pykonal", {"start_steps": 3}, 1), (3, 4, 5, 10)),
    (("pykonal", {"start_steps": 5}, 1), (10, 15, 20, 30)),
    (("fteikpy", {"sweeps": 1}, 1), (3, 5, 6)),
    (("fteikpy", {"sweeps": 1}, 1.5), (5,)),
    (("fteikpy", {"sweeps": 2}, 1), (4, 5, 10, 15, 20)),
    (("fteikpy", {"sweeps": 2}, 1.5), (6, 8, 10, 12, 15)),
    (("ttcrpy", shortest_path(5, 5), 2), (3, 4)),
    *((("ttcrpy", shortest_path(nodes, nodes), 1), (5,)) for nodes in (3, 5, 8, 12)),
]


@contextmanager
def started():
    """Yields solve(family, rows_per_m, slowness), which gives the times and the seconds."""
    with peer(environment.prepare("eikonal", PINS), "in_eikonal", threads=1) as call:

        def solve(family, rows_per_m, slowness):
            name, options, width = family
            model = [each.tolist() for each in (X_M, DEPTH_M, slowness, PICKS)]
            steps_m = (width / rows_per_m, 1 / rows_per_m)
            times, seconds = call("solve", name, options, *model, steps_m)
            for _ in range(TRIALS - 1 if seconds < LONGEST_RETRIED_SECONDS else 0):
                seconds = min(seconds, call("solve", name, options, *model, steps_m)[1])
            return np.array(times), seconds

        yield solve


def reference_of(solve, grounds):
    """The mean of two unrelated methods on very fine grids, and how far they differ."""
    theirs = np.array([solve(("fteikpy", {"sweeps": 2}, 1), 60, each)[0] for each in grounds])
    ours = np.array([by_vadose(each, 0.2, 16, "--trace", timed=False)[0] for each in grounds])
    return (ours + theirs) / 2, rms(ours - theirs)


def their_point(solve, family, rows_per_m, grounds, reference):
    """The mean ms and the RMS error.

    vadose takes off the error that its grid makes in uniform ground. A peer gets the same help,
    untimed, wherever that lessens its error.
    """
    times, seconds = zip(*(solve(family, rows_per_m, each) for each in grounds), strict=True)
    shortfall_m = DISTANCE_M - solve(family, rows_per_m, np.ones_like(grounds[0]))[0]
    at_sources = np.array([np.interp(PICKS[:, 1], DEPTH_M, ground[0]) for ground in grounds])
    misses = times - reference
    ms, error_ns = 1000 * np.mean(seconds), min(rms(misses), rms(misses + shortfall_m * at_sources))
    print(f"{family}, {rows_per_m} rows a metre: {ms:.1f} ms, {error_ns:.3f} ns", flush=True)
    return ms, error_ns


def our_point(setting, reference):
    """The mean ms and the RMS error over the grounds."""
    times, seconds = zip(*(by_vadose(ground, *setting) for ground in GROUNDS), strict=True)
    ms, error_ns = 1000 * np.mean(seconds), rms(times - reference)
    print(f"vadose, {setting}: {ms:.3f} ms, {error_ns:.3f} ns", flush=True)
    return ms, error_ns


def frontier(points):
    """Those that no other point beats in both time and error, from the quickest."""
    kept = []
    for ms, error_ns in sorted(points):
        if not kept or error_ns < kept[-1][1]:
            kept.append((ms, error_ns))
    return kept


def ms_at(points, error_ns):
    """Along the frontier, straight on logarithmic axes; infinite if it never comes that low."""
    ms, errors_ns = np.log(frontier(points)[::-1]).T
    return np.exp(np.interp(np.log(error_ns), errors_ns, ms, left=np.inf))


def compare(_folder):
    theirs = {}
    with started() as solve:
        reference, doubt_ns = reference_of(solve, GROUNDS)
        for family, grids in BEST:
            theirs.setdefault(family[0], []).extend(
                their_point(solve, family, rows_per_m, GROUNDS, reference) for rows_per_m in grids
            )
    ours = {
        "vadose": [our_point(setting, reference) for setting in OURS],
        "vadose, traced": [our_point(setting, reference) for setting in OURS_TRACED],
    }
    curves = {name: frontier(points) for name, points in (ours | theirs).items()}
    draw(PLOT, curves, (COARSE_NS, FINE_NS))
    print(f"drew {PLOT}")
    figures = {"reference_doubt_ns": doubt_ns}
    for prefix, error_ns in (("forward", COARSE_NS), ("forward_fine", FINE_NS)):
        their_ms = {name: ms_at(points, error_ns) for name, points in theirs.items()}
        our_ms = min(ms_at(points, error_ns) for points in ours.values())
        figures |= {f"{prefix}_{name.replace('-', '_')}_ms": ms for name, ms in their_ms.items()}
        figures[f"{prefix}_vadose_ms"] = our_ms
        figures[f"{prefix}_vs_best_peer"] = min(their_ms.values()) / our_ms
    return figures


def search(_folder):
    with started() as solve:
        reference, _ = reference_of(solve, GROUNDS[:1])
        for family in CANDIDATES:
            points = []
            for rows_per_m in ROWS_PER_M:
                points.append(their_point(solve, family, rows_per_m, GROUNDS[:1], reference))
                if points[-1][0] > LONGEST_SEARCHED_MS or points[-1][1] <= FINE_NS:
                    break
            print(f"in all: {ms_at(points, COARSE_NS):.0f} ms and {ms_at(points, FINE_NS):.0f} ms")
    return {}
