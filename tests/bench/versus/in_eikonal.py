"""Other people's eikonal solvers. This runs in their environment.

Each takes a `Task` and its own options, and returns the times of the pairs. Only what lies under
`with task.clock` is timed: not the grids, the sources' first times or the reading of receivers.
"""

import time

import fteikpy
import numpy as np
import pykonal
import skfmm
from scipy.interpolate import RegularGridInterpolator
from ttcrpy import rgrid


class Clock:
    seconds = 0.0

    def __enter__(self):
        self.seconds -= time.process_time()

    def __exit__(self, *_):
        self.seconds += time.process_time()


class Task:
    """A bilinear model that starts at (0, 0), and the nodes that a solver is to use."""

    def __init__(self, x_m, depth_m, slowness, pairs, steps_m):
        self.slowness_at = RegularGridInterpolator(
            (x_m, depth_m), np.array(slowness), bounds_error=False, fill_value=None
        )
        counts = np.round([x_m[-1], depth_m[-1]] / np.array(steps_m)).astype(int)
        self.steps_m = [x_m[-1], depth_m[-1]] / counts
        self.axes = [
            np.linspace(0, axis[-1], count + 1)
            for axis, count in zip((x_m, depth_m), counts, strict=True)
        ]
        self.nodes = np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1)
        self.slowness = self.slowness_at(self.nodes)
        self.pairs = np.array(pairs)
        self.clock = Clock()

    def straight_ns(self, source, reach_m):
        """Simpson's rule along straight rays to the nodes within reach; infinite beyond."""
        distance_m = np.linalg.norm(self.nodes - source, axis=-1)
        near = distance_m <= reach_m
        middle = self.slowness_at((self.nodes[near] + source) / 2)
        times = np.full(near.shape, np.inf)
        times[near] = (
            distance_m[near] * (self.slowness_at(source) + 4 * middle + self.slowness[near]) / 6
        )
        return times

    def each_source(self, field_of):
        times = np.empty(len(self.pairs))
        for source in np.unique(self.pairs[:, :2], axis=0):
            own = (self.pairs[:, :2] == source).all(axis=1)
            times[own] = field_of(source)(self.pairs[own, 2:4])
        return times


def by_skfmm(task, start_steps):
    """Second order, from the front that straight rays give some steps from the source."""
    speed = 1 / task.slowness

    def field_of(source):
        reach_m = start_steps * task.steps_m.max()
        start_ns = reach_m * task.slowness_at(source).item()
        front = np.minimum(task.straight_ns(source, 3 * reach_m), 1e3) - start_ns
        with task.clock:
            field = skfmm.travel_time(front, speed, task.steps_m, order=2)
        return RegularGridInterpolator(task.axes, np.asarray(field) + start_ns)

    return task.each_source(field_of)


def by_pykonal(task, start_steps):
    """Nodes some steps from the source start with the times of straight rays."""

    def field_of(source):
        solver = pykonal.EikonalSolver(coord_sys="cartesian")
        solver.velocity.min_coords = 0, 0, 0
        solver.velocity.node_intervals = *task.steps_m, 1
        solver.velocity.npts = *task.slowness.shape, 1
        solver.velocity.values = 1 / task.slowness[..., None]
        start_ns = task.straight_ns(source, start_steps * task.steps_m.max())
        for x, z in np.argwhere(np.isfinite(start_ns)):
            solver.traveltime.values[x, z, 0] = start_ns[x, z]
            solver.unknown[x, z, 0] = False
            solver.trial.push(x, z, 0)
        with task.clock:
            solver.solve()
        return RegularGridInterpolator(task.axes, solver.traveltime.values[..., 0])

    return task.each_source(field_of)


def by_fteikpy(task, sweeps):
    """It has a slowness for each cell, and is compiled when it is first called."""
    cells = task.slowness_at(task.nodes[:-1, :-1] + task.steps_m / 2)
    solver = fteikpy.Eikonal2D(1 / cells, task.steps_m)
    sources = np.unique(task.pairs[:, :2], axis=0)
    solver.solve(sources[:2], sweeps)
    with task.clock:
        fields = solver.solve(sources, sweeps)
    by_source = dict(zip(map(tuple, sources), fields, strict=True))
    return task.each_source(lambda source: by_source[tuple(source)])


def by_ttcrpy(task, **options):
    solver = rgrid.Grid2d(*task.axes, cell_slowness=False, **options)
    solver.set_slowness(task.slowness)
    sources, receivers = task.pairs[:, :2].copy(), task.pairs[:, 2:4].copy()
    with task.clock:
        return solver.raytrace(sources, receivers)


SOLVERS = {
    "scikit-fmm": by_skfmm,
    "pykonal": by_pykonal,
    "fteikpy": by_fteikpy,
    "ttcrpy": by_ttcrpy,
}


def solve(name, options, *model):
    """Returns the times, and the processor seconds."""
    task = Task(*model)
    return SOLVERS[name](task, **options).tolist(), task.clock.seconds
