"""Traces of layered ground from gprMax, each made once and kept in build-peers/traces."""

import hashlib
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import environment
import h5py
import numpy as np

PINS = ["gprMax==4.0.1", "numpy==2.4.6", "scipy==1.17.1", "h5py==3.16.0"]
CACHE = environment.ROOT / "build-peers" / "traces"
PML_CELLS = 10

# Prints the seconds of each model's time steps alone: no start-up, geometry or output.
RUNNER = """
import sys, time, gprMax
from gprMax.solvers import Solver

def timed(self, *arguments, solve=Solver.solve):
    start = time.perf_counter()
    solve(self, *arguments)
    print("solved in", time.perf_counter() - start)

Solver.solve = timed
for path in sys.argv[1:]:
    gprMax.run(inputfile=path, hide_progress_bars=True, log_level=40)
"""


@dataclass(frozen=True)
class Model:
    """Lengths are whole numbers of cells, or gprMax rounds them."""

    layers: tuple  # of (thickness_m, eps, conductivity_s_m), from the top; a plate lies beneath
    pulse: str = "gaussian"
    frequency_mhz: float = 1579
    offset_m: float = 0.06
    height_m: float = 0
    cell_m: float = 0.002
    window_ns: float = 9
    margin_m: float = 0.1  # between the antennas and the absorbing cells
    dipole: bool = False  # 3-D, or else a line source in 2-D

    def text(self):
        def cells(length_m):
            return round(length_m / self.cell_m) * self.cell_m

        edge = cells(self.margin_m) + PML_CELLS * self.cell_m
        floor = (PML_CELLS + 2) * self.cell_m
        surface = floor + sum(layer[0] for layer in self.layers)
        width, level = 2 * edge + self.offset_m, surface + self.height_m
        breadth, middle = (2 * edge, edge) if self.dipole else (self.cell_m, 0)
        lines = [
            f"#domain: {width:.6f} {level + edge:.6f} {breadth:.6f}",
            f"#dx_dy_dz: {self.cell_m} {self.cell_m} {self.cell_m}",
            f"#time_window: {self.window_ns}e-9",
            f"#waveform: {self.pulse} 1 {self.frequency_mhz}e6 pulse",
            f"#hertzian_dipole: z {edge:.6f} {level:.6f} {middle:.6f} pulse",
            f"#rx: {edge + self.offset_m:.6f} {level:.6f} {middle:.6f} receiver Ez",
        ]
        top = surface
        for number, (thickness_m, eps, conductivity) in enumerate(self.layers):
            if thickness_m > 0:
                lines.append(f"#material: {eps:.5f} {conductivity:.5f} 1 0 layer{number}")
                corners = f"0 {top - thickness_m:.6f} 0 {width:.6f} {top:.6f} {breadth:.6f}"
                lines.append(f"#box: {corners} layer{number}")
            top -= thickness_m
        lines.append(f"#box: 0 0 0 {width:.6f} {floor:.6f} {breadth:.6f} pec")
        return "\n".join(lines) + "\n"

    def path(self):
        return CACHE / f"{hashlib.sha256(self.text().encode()).hexdigest()[:16]}.h5"


def run(models, threads=1):
    """Solves the models anew, and returns the seconds of each."""
    python = environment.prepare("gprmax", PINS)
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        inputs = [Path(scratch, model.path().stem + ".in") for model in models]
        for model, path in zip(models, inputs, strict=True):
            path.write_text(model.text() + f"#omp_threads: {threads}\n")
        printed = subprocess.run(
            [python, "-c", RUNNER, *inputs],
            env=os.environ | {"OMP_NUM_THREADS": str(threads)},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout
        for model, path in zip(models, inputs, strict=True):
            path.with_suffix(".h5").replace(model.path())
    return [float(line.split()[-1]) for line in printed.splitlines() if "solved in" in line]


def traces(models):
    """The times in ns and the field of each model."""
    if missing := [model for model in dict.fromkeys(models) if not model.path().exists()]:
        run(missing)
    found = []
    for model in models:
        with h5py.File(model.path()) as file:
            field = file["rxs/rx1/Ez"][:].astype(float)
            found.append((np.arange(field.size) * file.attrs["dt"] * 1e9, field))
    return found
