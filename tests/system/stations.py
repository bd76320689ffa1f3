"""Surface stations for tests and benchmarks: their settings, traces and results."""

from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from support import read_csv, topp, vadose

# The laboratory set-up of Aziz et al., as a user who has only measured the soil would write it.
SETTINGS = """\
[surface plot]
layers = cover soil
offset_m = 0.06
{surface}

[layer cover]
thickness_limits_m = 0 0.2
eps_limits = 1 10

[layer soil]
thickness_m = 0.15
"""


def eps_of(theta):
    return brentq(lambda eps: topp(eps) - theta, 1, 80)


def solve(layers, *options):
    """The times and field of `vadose trace`, for layers of (thickness, eps, conductivity)."""
    words = [":".join(map(str, layer)) for layer in layers]
    lines = vadose("trace", *options, *words).stdout.splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)


def record(time_ns, field, rng, *, noise=0.02, clutter=0.01, step_ns=0.02):
    """What an instrument makes of a field: its own clock, scale and offset, white noise, and
    noise with the spectrum of the signal. The sds are shares of the peak."""
    times = np.arange(0, time_ns[-1], step_ns)
    signal = np.interp(times - rng.uniform(0, 0.5), time_ns, field, left=0) / np.abs(field).max()
    phases = np.exp(2j * np.pi * rng.random(times.size // 2 + 1))
    banded = np.fft.irfft(np.abs(np.fft.rfft(signal)) * phases, times.size)
    signal += noise * rng.standard_normal(times.size) + clutter * banded / banded.std()
    return times, 10 ** rng.uniform(0, 4) * (signal + rng.normal(0, 0.01))


def write_trace(path, time_ns, amplitude):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack([time_ns, amplitude])
    np.savetxt(path, rows, "%.7g", ",", header="time_ns,amplitude", comments="")
    return path


def zone_rows(folder, zone):
    return [row for row in read_csv(Path(folder, "zones.csv")) if row["zone"] == zone]


def posterior(folder, parameter):
    rows = read_csv(Path(folder, "parameters.csv"))
    return [row for row in rows if (row["parameter"], row["stage"]) == (parameter, "posterior")]
