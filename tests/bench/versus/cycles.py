"""Cycles for an update of the sweeps, beside the bound that the processor's square root sets."""

import subprocess

from ground import write_model
from support import BUILD, write_survey
from versus.panel import DEPTH_M, GROUNDS, PICKS, X_M

REFINE = 2


def measure(folder):
    model = write_model(folder / "model.csv", X_M, DEPTH_M, GROUNDS[0])
    pairs = write_survey(folder / "pairs.csv", PICKS)
    command = [BUILD / "tests/probe_cycles", model, pairs, str(REFINE)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    figures = {name: float(value) for name, value in map(str.split, lines.splitlines())}
    if "cycles_per_root" in figures:
        figures["cycles_vs_bound"] = figures["cycles_per_update"] / figures["cycles_per_root"]
    return figures
