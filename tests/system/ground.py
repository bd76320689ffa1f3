"""Ground models for `vadose forward`, and their travel times by scikit-fmm."""

import io
from pathlib import Path

import numpy as np
import skfmm
from scipy.ndimage import gaussian_filter, map_coordinates
from support import LIGHT_M_PER_NS


def printed(plain_survey):
    return np.loadtxt(io.StringIO(plain_survey), delimiter=",", skiprows=1, ndmin=2)


def lens_ground(x_m, depth_m, seed):
    """Slowness of sand (permittivity near 4.5) with flat, sharp lenses of silt (near 10)."""
    rng = np.random.default_rng(seed)
    step_m = x_m[1] - x_m[0]

    def texture(across_m, down_m):
        noise = rng.standard_normal((x_m.size, depth_m.size))
        field = gaussian_filter(noise, (across_m / step_m, down_m / step_m))
        return (field - field.mean()) / field.std()

    silt = 0.5 + 0.5 * np.tanh(2 * (texture(2.0, 0.3) - 0.6))
    return np.sqrt((4.5 + 5.5 * silt) * np.exp(0.1 * texture(0.8, 0.2))) / LIGHT_M_PER_NS


def write_model(path, x_m, depth_m, slowness):
    x, depth = np.meshgrid(x_m, depth_m, indexing="ij")
    rows = np.column_stack([x.ravel(), depth.ravel(), (slowness.ravel() * LIGHT_M_PER_NS) ** 2])
    np.savetxt(path, rows, "%.8g", ",", header="x_m,depth_m,eps", comments="")
    return Path(path)


def fast_marching_ns(x_m, depth_m, slowness, picks, refine):
    """Second-order times from a small circle about each source."""
    start_steps = 2
    step_m = float(x_m[1] - x_m[0]) / refine
    x, z = np.mgrid[: (x_m.size - 1) * refine + 1, : (depth_m.size - 1) * refine + 1]
    fine = map_coordinates(slowness, [x / refine, z / refine], order=1, mode="nearest")
    speed = 1 / fine
    ends = (picks[:, :4] - [x_m[0], depth_m[0]] * 2) / step_m
    times = np.empty(len(picks))
    for source in np.unique(ends[:, :2], axis=0):
        circle = (np.hypot(x - source[0], z - source[1]) - start_steps) * step_m
        field = skfmm.travel_time(circle, speed, step_m, order=2)
        rays = (ends[:, :2] == source).all(axis=1)
        at_source = map_coordinates(fine, source[:, None], order=1, mode="nearest")
        times[rays] = map_coordinates(field, ends[rays, 2:].T, order=1, mode="nearest")
        times[rays] += start_steps * step_m * at_source
    return times
