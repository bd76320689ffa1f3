"""Campaigns and single surveys by pyGIMLi, and the search for its best settings."""

import sys
from contextlib import contextmanager
from dataclasses import dataclass, replace

import environment
import numpy as np
from scipy.spatial import KDTree
from versus.serve import peer

PINS = ["numpy==2.4.6", "packaging==25.0", "pgcore==1.6.0", "pygimli==1.6.1", "scipy==1.17.1"]
SKIPPED_CYCLE_NS = 2.5
# The search takes a setting that doubles the time only if it cuts the error by this share.
WORTH_DOUBLING = 0.03


@dataclass(frozen=True)
class Settings:
    """A smoothing is a zWeight, or the two correlation lengths of geostatistical constraints."""

    cell_width_m: float = 0.5
    rows_per_station: int = 1
    margin_cells: int = 0
    secondary_nodes: int = 2
    robust: bool = False
    lam: float = 1000
    smoothing: float | tuple = 0.05
    blocky: bool = False
    iterations: int = 3
    # Later surveys stand "alone", with the settings above, or have the baseline's image as their
    # "reference"; "difference" also takes the baseline's residuals from their picks.
    lapse: str = "difference"
    lapse_lam: float = 3000
    lapse_smoothing: float | tuple = 0.5
    lapse_blocky: bool = False
    lapse_iterations: int = 2


LAMBDAS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10000)
Z_WEIGHTS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
LENGTHS_M = ((2, 0.25), (4, 0.25), (4, 0.5), (8, 0.5), (16, 0.5), (16, 1))
# The stages of the search. Each walks along the ladders of one or two settings.
IMAGE_STAGES = (
    {"smoothing": Z_WEIGHTS, "lam": LAMBDAS},
    {"smoothing": LENGTHS_M, "lam": LAMBDAS},
    {"secondary_nodes": (1, 2, 3, 5)},
    {"cell_width_m": (0.25, 0.5, 1, 2)},
    {"iterations": (1, 2, 3, 4, 6, 9)},
    {"blocky": (False, True)},
    {"robust": (False, True)},
    {"margin_cells": (0, 1)},
    {"rows_per_station": (1, 2)},
    {"lam": LAMBDAS},
)
LAPSE_STAGES = (
    {"lapse_smoothing": Z_WEIGHTS, "lapse_lam": LAMBDAS},
    {"lapse_smoothing": LENGTHS_M, "lapse_lam": LAMBDAS},
    {"lapse_iterations": (1, 2, 3, 4, 6)},
    {"lapse_blocky": (False, True)},
    {"lapse": ("alone", "difference", "reference")},
)


@contextmanager
def started(threads):
    """Yields a call into pyGIMLi that does not repeat itself."""
    answers = {}
    with peer(environment.prepare("pygimli", PINS), "in_pygimli", threads) as call:

        def remembered(*request):
            if (key := repr(request)) not in answers:
                answers[key] = call(*request)
            return answers[key]

        yield remembered


def without_skipped_cycles(picks):
    """What a user would weed out by hand. vadose gets no such help."""
    length_m = np.hypot(*(picks[:, 2:4] - picks[:, :2]).T)
    _, near = KDTree(picks[:, :4]).query(picks[:, :4], 9)
    expected_ns = length_m * np.median((picks[:, 4] / length_m)[near], axis=1)
    return picks[picks[:, 4] - expected_ns < SKIPPED_CYCLE_NS]


def cell_edges(picks, settings):
    """pyGIMLi moves an antenna to the nearest node, so each station gets a line of nodes."""

    def with_margin(edges):
        extra = (edges[1] - edges[0]) * np.arange(1, settings.margin_cells + 1)
        return np.concatenate([edges[0] - extra[::-1], edges, edges[-1] + extra]).tolist()

    left, right = picks[:, [0, 2]].min(), picks[:, [0, 2]].max()
    x_m = np.linspace(left, right, round((right - left) / settings.cell_width_m) + 1)
    stations = np.unique(picks[:, [1, 3]])
    rows = np.arange(0, stations.size - 0.999, 1 / settings.rows_per_station)
    return with_margin(x_m), with_margin(np.interp(rows, np.arange(stations.size), stations))


def options_of(settings, lam, smoothing, blocky, iterations):
    return {
        "secNodes": settings.secondary_nodes,
        "robustData": settings.robust,
        "lam": lam,
        "blockyModel": blocky,
        "maxIter": iterations,
    } | ({"correlationLengths": list(smoothing)} if np.ndim(smoothing) else {"zWeight": smoothing})


def image(call, picks, edges, s):
    options = options_of(s, s.lam, s.smoothing, s.blocky, s.iterations)
    return call("invert", picks.tolist(), edges, options)


def predict(call, picks, edges, s, slowness):
    return np.array(call("predict", picks.tolist(), edges, s.secondary_nodes, slowness))


def less_residuals(picks, baseline, residuals_ns):
    distance, twin = KDTree(baseline[:, :4]).query(picks[:, :4])
    return np.column_stack([picks[:, :4], picks[:, 4] - residuals_ns[twin]])[distance < 1e-6]


def campaign(call, surveys, s):
    """Returns the edges of the cells, and each survey's slowness and seconds."""
    edges = cell_edges(np.vstack(surveys), s)
    baseline, *later = map(without_skipped_cycles, surveys)
    if s.lapse == "alone":
        return edges, [image(call, picks, edges, s) for picks in (baseline, *later)]
    first = image(call, baseline, edges, s)
    if s.lapse == "difference":
        residuals_ns = baseline[:, 4] - predict(call, baseline, edges, s, first[0])
        later = [less_residuals(picks, baseline, residuals_ns) for picks in later]
    options = options_of(s, s.lapse_lam, s.lapse_smoothing, s.lapse_blocky, s.lapse_iterations)
    return edges, [first, *(call("invert", p.tolist(), edges, options, first[0]) for p in later)]


def walk(start, name, ladder, cost):
    """Moves one setting up its ladder while that pays, or else down."""
    now = getattr(start, name)
    at = ladder.index(now) if now in ladder else len(ladder) // 2
    best = replace(start, **{name: ladder[at]})
    for values in (ladder[at + 1 :], ladder[:at][::-1]):
        for value in values:
            if cost(step := replace(best, **{name: value})) >= cost(best):
                break
            best = step
        if getattr(best, name) != ladder[at]:
            break
    return best


def search(stages, trial):
    """`trial` gives the error and the seconds of some settings."""

    def cost(settings):
        error, seconds = trial(settings)
        return np.log(error) + WORTH_DOUBLING * np.log2(seconds)

    best = Settings()
    for stage in stages:
        found = best
        for name, ladder in stage.items():
            found = walk(found, name, ladder, cost)
        error, seconds = trial(found)
        tried = {name: getattr(found, name) for name in stage}
        print(f"{tried}: {error:.4g} in {seconds:.2f} s", file=sys.stderr)
        best = min(best, found, key=cost)
    return best
