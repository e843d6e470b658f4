"""Any study: a panel for each metric, against what the study varies."""

import itertools
import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.metrics import METRICS
from qrcflow.plots.seeds import (
    connections_note,
    draw_models,
    draw_seeds,
    log_if_positive,
    size_label,
    spell,
)
from qrcflow.plots.style import COLUMN, PAGE, legend_below, model_style, new_figure
from qrcflow.stats.study import Study


def draw(study: Study) -> Figure:
    metrics = study.distinct("metric")
    varied = [name for name in ["size", *study.swept] if len(study.distinct(name)) > 1]
    figure = _lines(study, metrics, varied) if varied else _ranking(study, metrics)
    sizes = study.distinct("size")
    symbol = size_label(study).partition(" = ")[0]
    notes = [f"{symbol} = {sizes[0]}" if len(sizes) == 1 else "", connections_note(study)]
    if title := ". ".join(filter(None, notes)):
        figure.suptitle(title)
    return figure


def _lines(study: Study, metrics: list[str], varied: list[str]) -> Figure:
    *split, along = varied
    points = list(itertools.product(*map(study.distinct, split)))
    count = len(metrics) * len(points)
    columns = min(3, count) if count != 4 else 2
    rows, models = math.ceil(count / columns), len(study.distinct("model"))
    legend_columns = 2 if count == 1 else 4
    height = (2.6 if rows == 1 else 1.9) * rows + 0.16 * math.ceil(models / legend_columns)
    figure, panels = new_figure(
        COLUMN if count == 1 else PAGE, height, rows, columns, sharey=len(metrics) == 1
    )
    for index, (metric, point) in enumerate(itertools.product(metrics, points)):
        axes, fixed = panels[index], dict(zip(split, point, strict=True))
        draw_models(axes, study, metric, along, **fixed)
        names = [study.size_symbol if name == "size" else name for name in split]
        axes.set_title(", ".join(f"{n} = {spell(v)}" for n, v in zip(names, point, strict=True)))
        if len(metrics) > 1 or index % columns == 0:
            axes.set_ylabel(METRICS[metric].label)
    for axes, (metric, _) in zip(panels, itertools.product(metrics, points), strict=False):
        _scale(axes, study, metric, "y")
    for unused in panels[count:]:
        unused.remove()
    legend_below(figure, legend_columns)
    return figure


def _ranking(study: Study, metrics: list[str]) -> Figure:
    """With nothing varied, the models themselves are the axis."""
    models = study.distinct("model")
    width = min(PAGE, 1.5 + 2.8 * len(metrics))
    figure, panels = new_figure(width, 0.9 + 0.21 * len(models), 1, len(metrics), sharey=True)
    for axes, metric in zip(panels, metrics, strict=True):
        for place, model in enumerate(models):
            if len(values := study.values(metric=metric, model=model)):
                draw_seeds(axes, [place], [values], model_style(model), 0.35, sideways=True)
        _scale(axes, study, metric, "x")
        axes.set_xlabel(METRICS[metric].label)
        axes.grid(axis="x", linewidth=0.3, alpha=0.5)
    panels[0].set_yticks(range(len(models)), [model_style(model)["label"] for model in models])
    panels[0].set_ylim(len(models) - 0.5, -0.5)
    return figure


def _scale(axes: Axes, study: Study, metric: str, which: str) -> None:
    if METRICS[metric].logarithmic:
        log_if_positive(axes, study.values(metric=metric), which)
