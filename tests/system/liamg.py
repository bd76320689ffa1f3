"""The LIAMG field survey: its holes, and our picks beside the published ones."""

import io
from pathlib import Path

import numpy as np
from support import vadose

SITE = """\
[borehole F2]
collar_m = 0.25 2.96 0.13
[borehole F1]
collar_m = 0 0 0
[panel main]
tx_borehole = F2
rx_borehole = F1
antenna_offset_m = 0.665
"""
HIGHEST_COLLAR_M = 0.13
# From this transmitter depth down, the published picks were made on the repeat, t0102b.
REPEAT_DEPTH_M = 11.4 + 0.665
# Half the step between antenna positions.
SAME_PLACE_M = 0.15


def write_site(folder="."):
    path = Path(folder) / "site.conf"
    path.write_text(SITE)
    return path


def our_picks(header, site):
    """Rows of transmitter depth, receiver depth, time and sd."""
    text = vadose("check", "-c", site, "--picks", header).stdout
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, usecols=(1, 3, 4, 5))


def times_at(picks, depths_m):
    """The time picked at each pair of depths, or NaN."""
    apart_m = np.abs(picks[None, :, :2] - depths_m[:, None, :]).max(axis=2)
    return np.where(apart_m.min(axis=1) < SAME_PLACE_M, picks[apart_m.argmin(axis=1), 2], np.nan)


def differences_ns(folder, site):
    """Ours minus each published pick; NaN where we made none."""
    published = np.loadtxt(folder / "t0102_tt.dat")
    depths_m = HIGHEST_COLLAR_M - published[:, [2, 5]]
    first, repeat = (
        times_at(our_picks(folder / name, site), depths_m) for name in ("t0102.rad", "t0102b.rad")
    )
    return np.where(depths_m[:, 0] > REPEAT_DEPTH_M - SAME_PLACE_M, repeat, first) - published[:, 6]
