"""Error against shots at each size, and the shots that each size needs."""

import math

import numpy as np
from matplotlib.figure import Figure

from qrcflow.metrics import METRICS
from qrcflow.plots.seeds import draw_models, log_if_positive, size_label
from qrcflow.plots.style import GREEN, PAGE, PURPLE, SUPERSCRIPTS, legend_below, new_figure
from qrcflow.stats.study import Study
from qrcflow.stats.sweeps import KEPT_GAIN, shots_needed

GOALS = [
    (0.0, "to beat persistence", GREEN, "^"),
    (KEPT_GAIN, f"to keep {KEPT_GAIN:.0%} of the exact gain", PURPLE, "s"),
]


def draw(study: Study) -> Figure:
    sizes, shots = sorted(study.distinct("size")), sorted(filter(None, study.distinct("shots")))
    rows = math.ceil((len(sizes) + 1) / 3)
    figure, panels = new_figure(PAGE, 2.0 * rows + 0.4, rows, 3)
    for axes, size in zip(panels, sizes, strict=False):
        draw_models(axes, study, "teacher_mse", "shots", size=size)
        log_if_positive(axes, study.values(metric="teacher_mse", size=size))
        axes.set_xticks(axes.get_xticks(), [_count(t.get_text()) for t in axes.get_xticklabels()])
        axes.set(title=f"{study.size_symbol} = {size}", ylabel=METRICS["teacher_mse"].label)
    axes = panels[len(sizes)]
    for share, label, colour, marker in GOALS:
        needed = [np.searchsorted(shots, shots_needed(study, size, share)) for size in sizes]
        axes.plot(sizes, needed, color=colour, marker=marker, label=f"shots {label}")
    axes.set_yticks(range(len(shots) + 1), [*(_count(str(n)) for n in shots), "more"])
    axes.set(xticks=sizes, xlabel=size_label(study), ylabel="shots needed")
    for unused in panels[len(sizes) + 1 :]:
        unused.remove()
    legend_below(figure, 3)
    return figure


def _count(text: str) -> str:
    is_power = text.rstrip("0") == "1" and len(text) > 2
    return "10" + str(len(text) - 1).translate(SUPERSCRIPTS) if is_power else text
