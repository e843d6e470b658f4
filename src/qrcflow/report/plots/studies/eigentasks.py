"""The features that a number of shots resolves as q grows, with a panel for each model."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from qrcflow.metrics.capacities import RESOLVED
from qrcflow.report.plots.labels import describe, size_label, spell
from qrcflow.report.plots.seeds import draw_seeds
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import (
    BLACK,
    GREY,
    PAGE,
    legend_below,
    log_axis,
    model_style,
    new_figure,
)
from qrcflow.report.stats.study import Study
from qrcflow.tasks import systems


def draw(study: Study) -> Figure:
    cells = [cell for cell in study.cells if "noise_to_signal" in cell.curves]
    if not cells or study.swept:
        return draw_instead(study, "a metric such as resolved_1e3, and no sweep")
    models = list(dict.fromkeys(cell.labels["model"] for cell in cells))
    sizes, columns = sorted(study.distinct("size")), min(3, len(models) + 1)
    rows = math.ceil((len(models) + 1) / columns)
    figure, panels = new_figure(PAGE, 2.0 * rows + 0.85, rows, columns)
    ratios = {(c.labels["model"], c.labels["size"]): c.curves["noise_to_signal"] for c in cells}
    for axes, model in zip(panels, models, strict=False):
        found = [ratios[model, size] for size in sizes]
        outcomes = [each.shape[1] for each in found]
        axes.plot(sizes, outcomes, color=GREY, linewidth=4, alpha=0.35, label="outcomes")
        used = [np.isfinite(each).sum(axis=1) for each in found]
        draw_seeds(axes, sizes, used, {"color": BLACK, "linestyle": ":", "label": "no shot noise"})
        for index, shots in enumerate(RESOLVED.values()):
            label = f"{spell(shots)} shots"
            style = {"color": colormaps["viridis"](0.17 * index), "marker": "o", "label": label}
            resolved = [(1 / (1 + each / shots)).sum(axis=1) for each in found]
            draw_seeds(axes, sizes, resolved, style | {"markersize": 2.5})
        axes.set_ylim(0.9, 1.3 * max(each.shape[1] for each in ratios.values()))
        log_axis(axes)
        axes.set(title=model_style(model)["label"], xticks=sizes, xlabel=size_label(study))
        axes.set_ylabel("eigentasks resolved")
    legend_below(figure, 4)

    axes = panels[len(models)]
    for model in models:
        spectrum = np.median(ratios[model, sizes[-1]], axis=0)[1:]
        axes.plot(np.arange(2, len(spectrum) + 2), spectrum, **model_style(model))[0].set_marker("")
    log_axis(axes)
    axes.set(xlabel="eigentask", ylabel="noise to signal, β²")
    axes.set_title(f"{study.size_symbol} = {sizes[-1]}, median over seeds")
    low, high = axes.get_ylim()
    axes.set_ylim(low, high * (high / low) ** (0.13 * len(models)))  # room for the legend
    axes.legend(loc="upper left", fontsize=6, labelspacing=0.2, borderpad=0)
    for unused in panels[len(models) + 1 :]:
        unused.remove()
    inputs = {systems.load(cell.settings).components() for cell in cells}
    count = "an input for each qubit" if len(inputs) > 1 else f"K = {min(inputs)}"
    figure.suptitle(f"{describe(study)}, {count}")
    return figure
