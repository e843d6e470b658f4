"""Capacity by degree and by delay, and how quickly two states converge."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.diagnostics.capacity import Search
from qrcflow.report.plots.labels import model_label
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import BLACK, PAGE, log_axis, model_style
from qrcflow.report.stats.cautions import marks
from qrcflow.report.stats.study import Cell, Study

DEGREES_SHOWN = 5
# Distances below this are rounding error.
FLOOR = 1e-12


def draw(study: Study) -> Figure:
    cells = [cell for cell in study.cells if "capacity_by_degree" in cell.curves]
    if not cells or study.swept:
        return draw_instead(study, "a metric such as total_capacity, and no sweep")
    largest = max(study.distinct("size"))
    echoes = [cell for cell in study.cells_where(size=largest) if "state_distance" in cell.curves]
    figure = Figure(figsize=(PAGE, 5.0), layout="constrained")
    panels = figure.subplot_mosaic([["degree"] * 2, ["delay", "echo" if echoes else "delay"]])
    _by_degree(panels["degree"], study, cells)
    _by_delay(panels["delay"], [cell for cell in cells if cell.labels["size"] == largest])
    at = f"{study.size_symbol} = {largest}"
    panels["delay"].set_title(f"{at}, mean over seeds")
    if echoes:
        _convergence(panels["echo"], echoes)
        panels["echo"].set_title(f"Echo state test, {at}, median over seeds")
    entries = panels["delay"].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=4)
    samples = cells[0].settings[Search].samples
    figure.suptitle(f"Information processing capacity for one uniform input, {samples:,} samples")
    return figure


def _by_degree(axes: Axes, study: Study, cells: list[Cell]) -> None:
    models = list(dict.fromkeys(cell.labels["model"] for cell in cells))
    sizes = sorted(study.distinct("size"))
    places = [
        models.index(cell.labels["model"]) * (len(sizes) + 1) + sizes.index(cell.labels["size"])
        for cell in cells
    ]
    curves, below = [cell.curves["capacity_by_degree"] for cell in cells], np.zeros(len(cells))
    for degree in range(1, DEGREES_SHOWN + 1):
        is_last = degree == DEGREES_SHOWN
        part = slice(degree - 1, None if is_last else degree)
        heights = np.array([curve[:, part].sum(axis=1).mean() for curve in curves])
        colour = colormaps["viridis"](0.9 * (degree - 1) / (DEGREES_SHOWN - 1))
        label = f"degree {degree} and above" if is_last else f"degree {degree}"
        axes.bar(places, heights, bottom=below, color=colour, label=label)
        below = below + heights
    spread = [curve.sum(axis=1).std() for curve in curves]
    axes.errorbar(places, below, spread, linestyle="", color="0.4", linewidth=0.7)
    if "feature_rank" in study.distinct("metric"):
        ranks = [study.values(metric="feature_rank", **cell.labels).mean() for cell in cells]
        axes.plot(places, ranks, "_", color=BLACK, markersize=10, label="rank")
    axes.set_xticks(places, [f"{c.labels['size']}{marks(c.cautions)}" for c in cells])
    names = axes.secondary_xaxis(-0.1)
    middles = (len(sizes) + 1) * np.arange(len(models)) + (len(sizes) - 1) / 2
    names.set_xticks(middles, [model_label(study, m).replace(", ", ",\n") for m in models])
    names.tick_params(length=0)
    names.spines[:].set_visible(False)
    axes.set_ylabel("capacity")
    axes.set_title(f"At each {study.size_symbol}, mean ± std over seeds")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)


def _by_delay(axes: Axes, cells: list[Cell]) -> None:
    means = [cell.curves["capacity_by_delay"].mean(axis=0) for cell in cells]
    shown = 3 + max(np.flatnonzero(mean > 0.02).max(initial=0) for mean in means)
    for cell, mean in zip(cells, means, strict=True):
        axes.plot(mean[:shown], markevery=1 + shown // 15, **model_style(cell.labels["model"]))
    axes.set(xlabel="delay", ylabel="linear capacity")


def _convergence(axes: Axes, cells: list[Cell]) -> None:
    for cell in cells:
        median = np.median(cell.curves["state_distance"], axis=0).clip(FLOOR)
        steps = np.arange(1, len(median) + 1)
        axes.plot(steps, median, **model_style(cell.labels["model"]))[0].set_marker("")
    log_axis(axes, "x")
    log_axis(axes)
    axes.set(xlabel="steps with the same inputs", ylabel="distance between two states")
