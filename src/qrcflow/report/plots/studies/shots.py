"""Error against shots at each size, and the shots that each size needs."""

import math
from contextlib import suppress

import numpy as np
from matplotlib.figure import Figure

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import describe, size_label, spell
from qrcflow.report.plots.seeds import draw_models, log_if_wide
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import ORANGE, PAGE, PURPLE, legend_below, new_figure
from qrcflow.report.stats.contrasts import NotRunError
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.sweeps import SHOT_GOALS, shots_needed


def draw(study: Study) -> Figure:
    if study.swept != ["shots"] or "teacher_mse" not in study.distinct("metric"):
        return draw_instead(study, "the metric teacher_mse, and a sweep of the shots alone")
    sizes, shots = sorted(study.distinct("size")), sorted(filter(None, study.distinct("shots")))
    rows = math.ceil((len(sizes) + 1) / 3)
    figure, panels = new_figure(PAGE, 2.0 * rows + 0.4, rows, 3)
    for axes, size in zip(panels, sizes, strict=False):
        draw_models(axes, study, "teacher_mse", "shots", size=size)
        log_if_wide(axes, study.values(metric="teacher_mse", size=size))
        axes.set(title=f"{study.size_symbol} = {size}", ylabel=metric_named("teacher_mse").label)
    axes = panels[len(sizes)]
    for (rival, (share, goal)), colour, marker in zip(
        SHOT_GOALS.items(), (PURPLE, ORANGE), "sv", strict=True
    ):
        with suppress(NotRunError):
            needed = np.array([shots_needed(study, size, rival, share) for size in sizes])
            places, lows, highs = np.log10(needed.clip(shots[0], 10 * shots[-1])).T
            axes.plot(sizes, places, color=colour, marker=marker, label=f"shots {goal}")
            axes.vlines(sizes, lows, highs, color=colour, linewidth=0.8)
    fewest, *others = map(spell, shots)
    axes.set_yticks(np.log10([*shots, 10 * shots[-1]]), [f"≤ {fewest}", *others, "more"])
    axes.set(xticks=sizes, xlabel=size_label(study), ylabel="shots needed")
    for unused in panels[len(sizes) + 1 :]:
        unused.remove()
    figure.suptitle(describe(study))
    legend_below(figure, 3)
    return figure
