"""Closed-loop error against lead time, for Blocks A and B."""

import numpy as np
from matplotlib.figure import Figure

from qrcflow.report.plots.seeds import draw_band
from qrcflow.report.plots.style import PAGE, legend_below, log_axis, model_style, new_figure
from qrcflow.report.stats.study import Study
from qrcflow.tasks.systems.swe.basin import Basin


def draw(block_a: Study, block_b: Study) -> Figure:
    sizes = sorted(block_a.distinct("size"))
    width = min(PAGE, 1.6 + 2 * len(sizes))
    figure, panels = new_figure(width, 4.0, 2, len(sizes), sharex=True, sharey=True)
    for row, (study, name) in enumerate([(block_a, "Block A"), (block_b, "Block B")]):
        for axes, size in zip(panels[row * len(sizes) :], sizes, strict=False):
            for cell in study.cells_where(size=size):
                errors, basin = cell.curves["lead_mse"], cell.settings[Basin]
                hours = (
                    basin.steps_per_snapshot * basin.dt / 3600 * np.arange(1, errors.shape[1] + 1)
                )
                draw_band(axes, hours, errors, model_style(cell.labels["model"]))
            axes.set_title(f"{name}, K = {size}")
    log_axis(panels[0], "x")
    log_axis(panels[0], "y")
    for axes in panels[:: len(sizes)]:
        axes.set_ylabel("MSE of the POD coefficients")
    for axes in panels[len(sizes) :]:
        axes.set_xlabel("lead time (h)")
    legend_below(figure, 4)
    return figure
