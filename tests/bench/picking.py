"""The automatic picker against the published LIAMG picks, and against itself on a repeat."""

import sys
import tempfile

import liamg
import numpy as np
from support import ROOT

FOLDER = ROOT.parent / "shared" / "data" / "liamg"


def repeat_errors(site):
    """Differences between the two shootings of seven gathers, less each gather's clock shift.

    Returns them in ns and in units of the stated sd."""
    first, repeat = (liamg.our_picks(FOLDER / name, site) for name in ("t0102.rad", "t0102b.rad"))
    difference_ns = liamg.times_at(first, repeat[:, :2]) - repeat[:, 2]
    sd_ns = np.hypot(liamg.times_at(first[:, [0, 1, 3]], repeat[:, :2]), repeat[:, 3])
    for depth_m in np.unique(repeat[:, 0]):
        gather = repeat[:, 0] == depth_m
        difference_ns[gather] -= np.nanmedian(difference_ns[gather])
    return difference_ns, difference_ns / sd_ns


def main():
    if not FOLDER.is_dir():
        sys.exit(f"the LIAMG survey is not in {FOLDER}")
    with tempfile.TemporaryDirectory() as scratch:
        site = liamg.write_site(scratch)
        difference_ns = liamg.differences_ns(FOLDER, site)
        repeat_ns, repeat_sd = repeat_errors(site)
    print("published_picks", difference_ns.size)
    print("not_picked", np.isnan(difference_ns).sum())
    print(f"repeat_rms_ns {np.sqrt(np.nanmean(repeat_ns**2)):.3f}")
    print(f"repeat_rms_in_sd {np.sqrt(np.nanmean(repeat_sd**2)):.3f}")
    print(f"median_difference_ns {np.nanmedian(difference_ns):.3f}")
    print(f"median_absolute_difference_ns {np.nanmedian(np.abs(difference_ns)):.3f}")
    print(f"picks_within_1ns {np.mean(np.abs(difference_ns) <= 1):.3f}")
    print(f"picks_within_2ns {np.mean(np.abs(difference_ns) <= 2):.3f}")


if __name__ == "__main__":
    main()
