"""κ beside the diagnostics that do not depend on the features' scale."""

import numpy as np
from matplotlib.figure import Figure

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import describe
from qrcflow.report.plots.seeds import draw_band, draw_models, log_if_wide
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import (
    GREY,
    PAGE,
    legend_below,
    log_axis,
    model_style,
    new_figure,
    plain_tick,
)
from qrcflow.report.stats.study import Study

SHOWN = ["kappa", "effective_rank", "degrees_of_freedom", "skill_over_blind"]
SHOWN += ["skill_over_persistence", "skill_over_linear", "directions_needed"]
# Singular values below this share of the largest are rounding.
SPECTRUM_FLOOR = 1e-12


def draw(study: Study) -> Figure:
    if study.swept or not set(SHOWN) & set(study.distinct("metric")):
        return draw_instead(study, "a metric such as effective_rank, and no sweep")
    figure, panels = new_figure(PAGE, 4.2, 2, 4)
    spectrum, size = panels.pop(1), max(study.distinct("size"))
    for cell in study.cells_where(size=size):
        if "spectrum" in cell.curves and cell.curves["spectrum"].any():
            values = cell.curves["spectrum"]
            kept = np.where(values > SPECTRUM_FLOOR, values, np.nan)
            ranks = np.arange(1, values.shape[1] + 1)
            draw_band(spectrum, ranks, kept, model_style(cell.labels["model"]) | {"label": None})
    if spectrum.lines:
        log_axis(spectrum)
    spectrum.set_xlabel(f"direction, at {study.size_symbol} = {size}")
    spectrum.set_ylabel("singular value / largest")
    for axes, metric in zip(panels, SHOWN, strict=True):
        if metric not in study.distinct("metric"):
            axes.remove()
            continue
        draw_models(axes, study, metric, "size")
        axes.set_ylabel(metric_named(metric).label)
        if metric_named(metric).logarithmic:
            log_if_wide(axes, study.values(metric=metric))
        if metric.startswith("skill"):
            axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
            if study.values(metric=metric).min() < -10:
                # Skill has no lower bound, and what matters lies between −1 and 1.
                axes.set_yscale("symlog", linthresh=1, linscale=2)
                axes.yaxis.set_major_formatter(plain_tick)
                axes.set_ylim(top=1.3)
    figure.suptitle(describe(study))
    legend_below(figure, 4)
    return figure
