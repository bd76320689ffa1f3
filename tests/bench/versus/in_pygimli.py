"""pyGIMLi's travel-time inversion of crosshole picks. This runs in pyGIMLi's environment.

Picks are rows of tx_x_m, tx_depth_m, rx_x_m, rx_depth_m and time_ns. Times stay in ns, so that
slowness is in ns/m. The seconds are those of `TravelTimeManager.invert` alone.
"""

import logging
import os
import time

import numpy as np
import pygimli as pg
from pygimli.physics import traveltime

PICK_SD_NS = 0.3  # only its product with lambda matters, as no run stops at a misfit
THREADS = int(os.environ["OMP_NUM_THREADS"])
logging.getLogger("pyGIMLi").setLevel(logging.ERROR)
pg.setThreadCount(THREADS)


def container(picks):
    sensors, index = np.unique(picks[:, :4].reshape(-1, 2), axis=0, return_inverse=True)
    data = traveltime.DataContainerTT()
    for x_m, depth_m in sensors:
        data.createSensor([x_m, -depth_m])
    data.resize(len(picks))
    data["s"], data["g"] = index.reshape(-1, 2).T.astype(float)
    data["t"] = picks[:, 4].copy()
    data["err"] = np.full(len(picks), PICK_SD_NS)
    data["valid"] = np.ones(len(picks))
    return data


def mesh_of(x_m, depth_m):
    """Cells are numbered by rows, from the bottom."""
    return pg.createGrid(x=np.array(x_m), y=-np.array(depth_m)[::-1])


def invert(picks, edges, settings, reference=None):
    """Returns the slowness as [x][depth], and the seconds. A reference is also the start."""
    manager = traveltime.TravelTimeManager(verbose=False)
    manager.fop.setThreadCount(THREADS)
    options = dict(settings)
    if reference is not None:
        options |= {"startModel": np.array(reference).T[::-1].ravel(), "isReference": True}
    data, mesh = container(np.array(picks)), mesh_of(*edges)
    began = time.perf_counter() if THREADS > 1 else time.process_time()
    velocity = manager.invert(
        data, mesh=mesh, useGradient=False, stopAtChi1=False, verbose=False, **options
    )
    seconds = (time.perf_counter() if THREADS > 1 else time.process_time()) - began
    slowness = 1 / np.array(velocity).reshape(len(edges[1]) - 1, -1)
    return slowness[::-1].T.tolist(), seconds


def predict(picks, edges, secondary_nodes, slowness):
    return list(
        traveltime.TravelTimeManager(verbose=False).simulate(
            mesh_of(*edges),
            container(np.array(picks)),
            slowness=np.array(slowness).T[::-1].ravel(),
            secNodes=secondary_nodes,
            returnArray=True,
        )
    )
