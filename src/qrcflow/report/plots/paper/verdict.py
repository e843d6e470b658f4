"""The answer to the paper's title: a panel for each of its parts."""

from statistics import median_high
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.report.pages.claims import CLASSICAL
from qrcflow.report.plots.labels import spell
from qrcflow.report.plots.style import PAGE, legend_below, log_axis, model_style, new_figure
from qrcflow.report.stats.contrasts import points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.stats.rule import typical


class Panel(NamedTuple):
    title: str
    along: str
    label: str
    models: tuple[str, ...]


TUNED = "qrc_tuned", *CLASSICAL
PANELS = {
    "controls": Panel(
        "The paper's settings",
        "size",
        "variables N = qubits q",
        ("qrc", "esn", "blind", "persistence"),
    ),
    "tuned_qubits": Panel("All tuned", "qubits", "qubits q", TUNED),
    "tuned_sizes": Panel("All tuned", "size", "variables N = qubits q", TUNED),
    "shots": Panel(
        "Finite shots", "shots", "shots per sample", ("qrc", "linear_tuned", "persistence")
    ),
}


def draw(*studies: Study) -> Figure:
    shown = [study for study in studies if _fits(study)]
    figure, panels = new_figure(PAGE, 4.9, 2, 2)
    for axes, study, letter in zip(panels, shown, "abcd", strict=False):
        _panel(axes, study, letter)
    for unused in panels[len(shown) :]:
        unused.remove()
    figure.suptitle("One-step test error on Lorenz-96: geometric mean and range of the seeds")
    if shown:
        legend_below(figure, 4)
    return figure


def _fits(study: Study) -> bool:
    """A user may have changed the study's sweep, models or metrics."""
    panel = PANELS[study.name]
    has_models = set(panel.models) & set(study.distinct("model", metric="teacher_mse"))
    return bool(has_models) and {*study.swept, "size"} == {panel.along, "size"}


def _panel(axes: Axes, study: Study, letter: str) -> None:
    title, along, label, models = PANELS[study.name]
    points = points_of(study)
    if along != "size":
        size = median_high(study.distinct("size"))
        points = [point for point in points_of(study, size=size) if point[along]]
        title += f", N = {size}" if along == "qubits" else f", N = q = {size}"
    points.sort(key=lambda point: point[along])
    values = [point[along] for point in points]
    places = np.log10(values) if along == "shots" else values
    for model in (m for m in models if m in study.distinct("model", metric="teacher_mse")):
        errors = scores_at(study, "teacher_mse", model, points)
        errors = np.where(np.isfinite(errors), errors, np.nan)
        style = model_style(model.removesuffix("_tuned"))
        band = errors.min(axis=1), errors.max(axis=1)
        axes.fill_between(places, *band, color=style["color"], alpha=0.13, linewidth=0)
        axes.plot(places, typical(errors), zorder=3 if "qrc" in model else 2, **style)
    log_axis(axes)
    axes.set_xticks(places, [spell(value) for value in values])
    axes.set(xlabel=label, ylabel="test MSE")
    axes.set_title(f"({letter}) {title}", loc="left")
