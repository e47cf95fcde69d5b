"""Gap against time, a panel for each race."""

import math
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from .results import Panel

# Okabe and Ito's colours, by the first word of a solver's name.
COLOURS = {
    "proxlab": "#D55E00",
    "scikit-learn": "#0072B2",
    "Cyanure": "#009E73",
    "L-BFGS-B": "#56B4E9",
    "SVRG": "#CC79A7",
    "MLEM": "#000000",
    "OSEM": "#E69F00",
}
COLUMNS = 3


def draw(panels: list[Panel], file: Path) -> None:
    rows = math.ceil(len(panels) / COLUMNS)
    figure = Figure(figsize=(4 * COLUMNS, 3 * rows), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, COLUMNS, place)
        floor = panel.target / 100
        for name, curve in panel.curves.items():
            axes.plot(
                [1e3 * seconds for seconds, _ in curve],
                [max(gap, floor) for _, gap in curve],
                label=name,
                color=COLOURS[name.split()[0]],
                marker="o" if len(curve) < 40 else None,
                markersize=3,
            )
        axes.axhline(panel.target, color="grey", linestyle=":")
        # The top leaves room for the legend.
        axes.set(yscale="log", xlabel="milliseconds", ylabel=panel.unit, ylim=(floor / 2, 1e4))
        ends = [1e3 * curve[-1][0] for curve in panel.curves.values()]
        if max(ends) > 10 * min(ends):
            axes.set(xscale="log", xlim=(min(ends) / 20, max(ends) * 1.2))
        axes.set_title(panel.title, parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        columns = math.ceil(len(panel.curves) / 3)
        axes.legend(fontsize="small", frameon=False, loc="upper right", ncols=columns)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "proxlab"}):
        figure.savefig(file, metadata={"Date": None})
