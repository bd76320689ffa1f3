"""Synthetic radar traces, and the files that three makers' instruments would save them in."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SPACING_M = 3.0
SLOWNESS_NS_M = 10.0


@dataclass
class Shots:
    """Traces in the order of recording, with the truth about each."""

    tx_m: np.ndarray
    rx_m: np.ndarray
    time_ns: np.ndarray
    step_ns: float
    amplitudes: np.ndarray

    def __getitem__(self, rows):
        return Shots(
            self.tx_m[rows],
            self.rx_m[rows],
            self.time_ns[rows],
            self.step_ns,
            self.amplitudes[rows],
        )

    def gathers(self):
        """The indices of the traces of each gather."""
        return np.split(np.arange(self.tx_m.size), np.flatnonzero(np.diff(self.tx_m)) + 1)


def pulse(cycles):
    """A causal wave of period 1 whose first lobe is 1 high, and whose second is higher."""
    cycles = np.maximum(cycles, 0)
    return 7.3 * cycles * np.exp(-2.5 * cycles) * np.sin(2 * np.pi * cycles)


def waves(time_ns, mhz=100, step_ns=0.5, samples=320, shape=pulse):
    """One row for each arrival time."""
    return shape((np.arange(samples) * step_ns - np.asarray(time_ns)[:, None]) * mhz / 1000)


def noise(shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def fan(tx_m=(2, 2.5, 3, 3.5), rx_m=None, *, alternate=False):
    """The positions of both antennas for each trace."""
    rx_m = np.linspace(1, 5, 17) if rx_m is None else np.asarray(rx_m)
    sweeps = [rx_m[::-1] if alternate and i % 2 else rx_m for i in range(len(tx_m))]
    return np.repeat(tx_m, rx_m.size).astype(float), np.concatenate(sweeps)


def shoot(tx_m, rx_m, *, delay_ns=0.0, height=200.0, seed=0, step_ns=0.5, **wave):
    """Through uniform ground. `height` is that of the first lobe, in sd of the noise."""
    time_ns = np.hypot(SPACING_M, rx_m - tx_m) * SLOWNESS_NS_M + delay_ns
    signal = waves(time_ns, step_ns=step_ns, **wave) * np.reshape(height, (-1, 1))
    return Shots(tx_m, rx_m, time_ns, step_ns, 10 * (signal + noise(signal.shape, seed)))


def integers(amplitudes, kind):
    limits = np.iinfo(kind)
    return np.clip(np.rint(amplitudes), limits.min, limits.max).astype(kind)


def write_tlf(stem, shots):
    rows = ["#First trace  Last trace  First pos  Last pos  Fixed pos"]
    for first, last in ((gather[0], gather[-1]) for gather in shots.gathers()):
        positions = (shots.rx_m[first], shots.rx_m[last], shots.tx_m[first])
        rows.append(f"{first} {last} " + " ".join(f"{value:.2f}" for value in positions))
    Path(f"{stem}.tlf").write_text("\r\n".join(rows) + "\r\n")


def write_mala(stem, shots, *, bits=16, table=True):
    """TIMEWINDOW and ANTENNA SEPARATION are wrong, as they can be in real files."""
    count, samples = shots.amplitudes.shape
    Path(f"{stem}.rad").write_text(
        f"SAMPLES:{samples}\r\nFREQUENCY STEPS:21\r\nFREQUENCY:{1000 / shots.step_ns:.6f}\r\n"
        f"ANTENNA SEPARATION:0.600000\r\nTIMEWINDOW:999.0\r\nLAST TRACE:{count}\r\n"
    )
    ending, kind = {16: ("rd3", "<i2"), 32: ("rd7", "<i4")}[bits]
    integers(shots.amplitudes, kind).tofile(f"{stem}.{ending}")
    if table:
        write_tlf(stem, shots)
    return Path(f"{stem}.rad")


def write_pulseekko(stem, shots, *, floats=False, unit="m", zero_sample=0):
    """The time window in each trace's header is wrong, as it is in real files."""
    count, samples = shots.amplitudes.shape
    lines = [
        "1234",
        "2025-03-04",
        f"NUMBER OF TRACES   = {count}",
        f"NUMBER OF PTS/TRC  = {samples}",
        f"TIMEZERO AT POINT  = {zero_sample}",
        f"TOTAL TIME WINDOW  = {samples * shots.step_ns}",
        f"POSITION UNITS     = {unit}",
    ]
    Path(f"{stem}.HD").write_text(" \r\r\n".join(lines) + " \r\r\n")
    heads = np.zeros((count, 32), "<f4")
    heads[:, 1] = shots.rx_m / {"m": 1, "ft": 0.3048}[unit]
    heads[:, [2, 5, 6, 23]] = samples, 4 if floats else 2, 400, 9.5 * 3600
    bodies = shots.amplitudes.astype("<f4") if floats else integers(shots.amplitudes, "<i2")
    np.hstack([heads.view("u1"), bodies.view("u1")]).tofile(f"{stem}.DT1")
    return Path(f"{stem}.HD")


def write_gssi(stem, shots, *, bits=16, offset=1024, channels=1):
    """Each trace opens with two tags that are not signal. Further channels are blank."""
    samples = shots.amplitudes.shape[1]
    header = bytearray(max(offset * 1024 if offset < 1024 else offset, channels * 1024))
    struct.pack_into("<3H", header, 2, offset, samples, bits)
    struct.pack_into("<f", header, 26, samples * shots.step_ns)
    struct.pack_into("<2H", header, 32, 9 << 11 | 30 << 5, 45 << 9 | 3 << 5 | 4)
    struct.pack_into("<H", header, 52, channels)
    if bits == 16:
        bodies = integers(shots.amplitudes + 32768, "<u2")
    else:
        bodies = integers(shots.amplitudes, "<i4")
    bodies[:, :2] = 1, 65000
    bodies = np.hstack([bodies] + [0 * bodies] * (channels - 1))
    Path(f"{stem}.DZT").write_bytes(header + bodies.tobytes())
    return Path(f"{stem}.DZT")


def write_site(spacing_m=SPACING_M, **panel):
    """Two upright holes with level collars, and further keys for [panel]."""
    Path("site.conf").write_text(
        f"[borehole A]\ncollar_m = 0 0 0\n[borehole B]\ncollar_m = {spacing_m} 0 0\n"
        "[panel main]\ntx_borehole = A\nrx_borehole = B\n"
        + "".join(f"{key} = {value}\n" for key, value in panel.items())
    )
