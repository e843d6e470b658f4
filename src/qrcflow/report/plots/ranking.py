"""Many models side by side: a row for each, with a lane for each size."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from qrcflow.metrics import SYSTEM_MODEL, metric_named
from qrcflow.report.plots.labels import metric_label, model_label, model_looks, point_label
from qrcflow.report.plots.seeds import draw_seeds, scale_values
from qrcflow.report.plots.style import COLUMN, PAGE, inches, legend_below
from qrcflow.report.stats.cautions import marks
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import column, where
from qrcflow.report.tables.numbers import extent

# An error this far above the median is stated in words, so that it does not squash the others.
OFF_SCALE = 1e5
ASIDE: dict[str, Any] = {"ha": "right", "va": "center", "fontsize": 6.5, "color": "0.3"}


def ranking_size(study: Study) -> tuple[float, float]:
    metrics, models, sizes = (len(study.distinct(name)) for name in ("metric", "model", "size"))
    width = inches(study.figure.width or min(PAGE, 1.5 + 2.8 * metrics))
    rows = metrics if _is_stacked(study) else 1
    return width, 0.4 + rows * (0.6 + (0.17 + 0.035 * sizes) * models)


def draw_ranking(figure: Any, study: Study) -> None:
    """Into a figure or a subfigure."""
    metrics, models, sizes = (study.distinct(name) for name in ("metric", "model", "size"))
    models.sort(key=lambda model: model == SYSTEM_MODEL)
    shape = (len(metrics), 1) if _is_stacked(study) else (1, len(metrics))
    panels = list(figure.subplots(*shape, squeeze=False, sharey=True).flat)
    for axes, metric in zip(panels, metrics, strict=True):
        _panel(axes, study, metric, models, sorted(sizes))
    panels[0].set_yticks(range(len(models)), [model_label(study, model) for model in models])
    panels[0].set_ylim(len(models) - 0.5, -0.5)
    if len(sizes) > 1:
        legend_below(figure, 7)


def _is_stacked(study: Study) -> bool:
    return inches(study.figure.width or PAGE) <= COLUMN


def _panel(axes: Axes, study: Study, metric: str, models: list[str], sizes: list[int]) -> None:
    logarithmic, lane = metric_named(metric).logarithmic, 0.8 / len(sizes)
    limit = OFF_SCALE * np.median(study.values(metric=metric)) if metric.endswith("mse") else np.inf
    looks = model_looks(study)
    for place, model in enumerate(models):
        if place % 2:
            axes.axhspan(place - 0.5, place + 0.5, color="0.95", linewidth=0, zorder=0)
        means = column(where(study.summary, metric=metric, model=model), "mean")
        if not len(means) or np.any(means > limit):
            words = f"off the scale: {extent(means, 2)}" if len(means) else "does not apply"
            cautions = study.cautions_at(metric, model=model)
            words = f"{words} {marks(cautions)}".strip()
            axes.text(0.98, place, words, transform=axes.get_yaxis_transform(), **ASIDE)
            continue
        for index, size in enumerate(sizes):
            style = looks[model] | {"label": None}
            if len(sizes) > 1:
                shade = colormaps["viridis"](0.85 * index / (len(sizes) - 1))
                style = {"color": shade, "marker": "o", "markersize": 3, "linestyle": ""}
                style["label"] = point_label(study, {"size": size})
            offset = lane * (index - (len(sizes) - 1) / 2)
            values = study.values(metric=metric, model=model, size=size)
            cautions = study.cautions_at(metric, model=model, size=size)
            draw_seeds(axes, [place + offset], [values], style, 0.4 * lane, True, [cautions])
    scale_values(axes, study.values(metric=metric), study.figure.log_y, logarithmic, "x")
    if not (logarithmic or study.figure.log_y) and len(study.distinct("metric")) > 2:
        axes.locator_params(axis="x", nbins=3)
    axes.set_xlabel(metric_label(study, metric))
    axes.grid(axis="x", linewidth=0.3, alpha=0.5)
