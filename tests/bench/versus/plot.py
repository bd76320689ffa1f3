"""The plot of error against time in the manual."""

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#56b4e9", "#d55e00", "#cc79a7", "#009e73", "#e69f00")
MARKERS = "oos^Dv"


def draw(path, curves, errors_ns):
    """`curves` gives each name its points of (ms, error); `errors_ns` are marked by lines."""
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for error_ns in errors_ns:
        axes.axhline(error_ns, color="0.6", linestyle=":", linewidth=1)
    for (name, points), colour, marker in zip(curves.items(), COLOURS, MARKERS, strict=True):
        axes.loglog(
            *zip(*points, strict=True), marker=marker, markersize=4, color=colour, label=name
        )
    axes.set(xlabel="processor time for 900 rays, ms", ylabel="RMS error, ns", ylim=(0.005, 0.6))
    axes.set_yticks(sorted([0.01, 0.3, *errors_ns]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "vadose"}):
        figure.savefig(path, metadata={"Date": None})
