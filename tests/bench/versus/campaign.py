"""`field` beside pyGIMLi: a simulated campaign of six surveys, and unseen picks from Arrenæs.

The campaign, its scoring and the field data come from ../shared, as in calibration.py.
"""

import time

import numpy as np
from calibration import DRYING, SHARED, holdout, invert, scenario, score
from scipy.ndimage import map_coordinates
from support import LIGHT_M_PER_NS, VADOSE, column, topp
from versus import gimli
from versus.panel import TRIALS, rms

SEED = 301
THREADS = 2
CELL_M = 0.25
ARRENAES = SHARED / "data" / "arrenaes" / "AM13_data.eas"
SEARCHED_EPOCHS = [0, 2, 4]

# What the parts `search-campaign` and `search-holdout` find, with the answers in hand.
BEST_FOR_CAMPAIGN = gimli.Settings(
    secondary_nodes=1,
    robust=True,
    lam=300,
    smoothing=(2, 0.25),
    lapse="reference",
    lapse_lam=1000,
    lapse_smoothing=(4, 0.5),
    lapse_blocky=True,
    lapse_iterations=3,
)
BEST_FOR_ARRENAES = gimli.Settings(margin_cells=1, smoothing=(2, 0.25), blocky=True, iterations=2)


def simulate(site):
    scenario.write_campaign(DRYING, SEED, site)
    files = sorted((site / "surveys").glob("*.csv"))
    surveys = [np.loadtxt(file, delimiter=",", skiprows=1) for file in files]
    return surveys, dict(np.load(site / "truth.npz"))


def smooth_moisture(edges, slowness, truth):
    """Interpolates between the centres of the cells, which scores better than their steps."""
    places = [
        np.interp(axis, np.convolve(edge, [0.5, 0.5], "valid"), np.arange(len(edge) - 1))
        for axis, edge in zip((truth["x"], truth["z"]), edges, strict=True)
    ]
    fine = map_coordinates(slowness, np.meshgrid(*places, indexing="ij"), order=1, mode="nearest")
    return topp((fine * LIGHT_M_PER_NS) ** 2)


def their_campaign(call, surveys, truth, settings):
    """The misses of moisture in vadose's cells, as [epoch][cell], and the seconds of a survey."""
    edges, images = gimli.campaign(call, surveys, settings)
    found = np.array([smooth_moisture(edges, slowness, truth) for slowness, _ in images])
    boxes = score.cell_boxes(*score.sirt.Grid(*truth["panel"]).centres(), CELL_M)
    misses = score.box_means(truth | {"theta": found - truth["theta"]}, boxes)
    return misses, np.mean([seconds for _, seconds in images])


def our_campaign(site):
    """The seconds of an epoch: of the whole process, and from its picks to its posterior alone."""
    began = time.perf_counter()
    epochs = invert(site, "--threads", THREADS)
    return (time.perf_counter() - began) / len(epochs), column(epochs, "seconds").mean()


def compare_campaign(site):
    surveys, truth = simulate(site)
    their_runs, our_runs = [], []
    for _ in range(TRIALS):
        with gimli.started(THREADS) as call:
            misses, seconds = their_campaign(call, surveys, truth, BEST_FOR_CAMPAIGN)
        their_runs.append(seconds)
        our_runs.append(our_campaign(site))
    their_seconds, (our_seconds, inversion_seconds) = min(their_runs), min(our_runs)
    ours = score.score([(site, site / "out")])
    change = misses[1:] - misses[0]
    return {
        "pygimli_epoch_seconds": their_seconds,
        "pygimli_theta_error": rms(misses),
        "pygimli_change_error": rms(change),
        # pyGIMLi fits no time zero, which shifts a whole image. Here the truth takes the shift out.
        "pygimli_levelled_change_error": rms(change - change.mean(axis=1, keepdims=True)),
        "vadose_epoch_seconds": our_seconds,
        "vadose_inversion_seconds": inversion_seconds,
        "vadose_theta_error": ours["theta_error"],
        "vadose_change_error": ours["change_error"],
        "campaign_vs_pygimli": their_seconds / our_seconds,
        "inversion_vs_pygimli": their_seconds / inversion_seconds,
        "theta_error_vs_pygimli": ours["theta_error"] / rms(misses),
        "error_vs_pygimli": ours["change_error"] / rms(change),
    }


def search_campaign(site):
    surveys, truth = simulate(site)
    surveys = [surveys[epoch] for epoch in SEARCHED_EPOCHS]
    truth["theta"] = truth["theta"][SEARCHED_EPOCHS]
    with gimli.started(1) as call:

        def trial(settings):
            misses, seconds = their_campaign(call, surveys, truth, settings)
            return np.sqrt(rms(misses) * rms(misses[1:] - misses[0])), seconds

        print(gimli.search(gimli.LAPSE_STAGES + gimli.IMAGE_STAGES + gimli.LAPSE_STAGES, trial))
    return {}


def arrenaes_picks():
    return holdout.table([VADOSE, "check", "--picks", ARRENAES], holdout.COLUMNS)


def their_holdout(call, picks, settings):
    seen, unseen = holdout.split(picks)
    edges = gimli.cell_edges(picks, settings)
    slowness, seconds = gimli.image(call, seen, edges, settings)
    return rms(gimli.predict(call, unseen, edges, settings, slowness) - unseen[:, 4]), seconds


def compare_holdout(_folder):
    with gimli.started(THREADS) as call:
        their_ns, _ = their_holdout(call, arrenaes_picks(), BEST_FOR_ARRENAES)
    our_ns = holdout.holdout(VADOSE, ARRENAES)["error_ns"]
    return {
        "pygimli_holdout_ns": their_ns,
        "vadose_holdout_ns": our_ns,
        "holdout_vs_pygimli": our_ns / their_ns,
    }


def search_holdout(_folder):
    picks = arrenaes_picks()
    with gimli.started(1) as call:
        print(gimli.search(gimli.IMAGE_STAGES, lambda s: their_holdout(call, picks, s)))
    return {}
