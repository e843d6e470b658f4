"""Capacity against delay."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from qrcflow.core.types import Row
from qrcflow.report.layout import DELAY
from qrcflow.report.plots.arrangement import Arrangement
from qrcflow.report.plots.seeds import draw_marks
from qrcflow.report.plots.style import log_axis
from qrcflow.report.stats.study import Study

# Curve → its first delay, and its label.
CURVES = {"capacity_by_target": (1, "capacity"), "capacity_by_delay": (0, "linear capacity")}
VISIBLE = 0.02


def curve_name(study: Study) -> str | None:
    return next((name for name in CURVES if any(name in c.curves for c in study.cells)), None)


def draw_delays(axes: Axes, panel: Row, arranged: Arrangement) -> None:
    """The mean ± std over the seeds. A curve's marks stand at its end."""
    study, name = arranged.study, curve_name(arranged.study) or ""
    (first, label), shown = CURVES[name], None
    if not first:  # Hundreds of delays are tried, and most have nothing.
        means = [cell.curves[name].mean(axis=0) for cell in study.cells if name in cell.curves]
        shown = 3 + max(np.flatnonzero(mean > VISIBLE).max(initial=0) for mean in means)
    for point, style in arranged.series():
        for cell in (c for c in study.cells_where(**panel, **point) if name in c.curves):
            curves = cell.curves[name][:, :shown]
            mean, std = curves.mean(axis=0), curves.std(axis=0)
            delays = first + np.arange(len(mean))
            band = np.maximum(mean - std, curves.min(axis=0)), (mean + std).clip(max=1)
            axes.fill_between(delays, *band, color=style["color"], alpha=0.13, linewidth=0)
            axes.plot(delays, mean, markevery=1 + len(mean) // 21, markersize=2.5, **style)
            if study.figure.x == DELAY:  # Otherwise the sums beside it have the marks.
                draw_marks(axes, (delays[-1], mean[-1]), cell.cautions, style["color"])
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.set(xlabel=study.labels.get(DELAY, DELAY), ylabel=f"{label} at that delay")
    if study.figure.x == DELAY:
        for which in (w for w in "xy" if getattr(study.figure, f"log_{w}")):
            log_axis(axes, which)
