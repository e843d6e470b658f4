"""Figures of studies that a user has changed."""

import pkgutil
from importlib import import_module

import numpy as np
import pytest

from defaults import settings
from qrcflow.report.plots import studies
from qrcflow.report.plots.studies import metrics
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import summarize

PLOTS = [f"studies.{each.name}" for each in pkgutil.iter_modules(studies.__path__)]


def study(values, metric_names, models=("qrc", "esn")):
    """Each model has the same values by seed at each swept point."""
    scores = [
        {"snr": point, "size": 5, "model": model, "seed": seed, "metric": metric, "value": value}
        for point, by_seed in values.items()
        for model in models
        for metric in metric_names
        for seed, value in enumerate(by_seed)
    ]
    cell = Cell({"snr": 0, "size": 5, "model": "qrc"}, settings(size=5), {})
    return Study("mine", ["snr"], scores, summarize(scores, ["snr"]), [], [cell])


@pytest.mark.parametrize("plot", sorted({*PLOTS, "paper.l96_mse"} - {"studies.metrics"}))
def test_a_figure_never_takes_swept_values_for_seeds(plot):
    swept = study({0: [1, 2], 10: [30, 40]}, ["kappa", "teacher_mse"])
    with pytest.warns(UserWarning, match="studies.mine needs"):
        figure = import_module(f"qrcflow.report.plots.{plot}").draw(swept)
    means = [line for line in figure.axes[0].lines if line.get_label() == "QRC"]
    np.testing.assert_array_equal(means[0].get_ydata(), [1.5, 35])


def test_a_seed_without_errors_leaves_small_rates_apart():
    (axes,) = metrics.draw(study({0: [0.3, 0.3], 10: [0, 1e-4]}, ["error_rate"])).axes
    bottom, zero, small, large = (
        axes.transData.transform((0, rate))[1] for rate in (axes.get_ylim()[0], 0, 1e-3, 0.3)
    )
    assert bottom < zero
    assert small - zero > 0.2 * (large - zero)


def test_a_legend_of_long_names_stays_inside_the_figure():
    models = ["qrc", *(f"a reservoir with a very long name, number {k}" for k in range(3))]
    figure = metrics.draw(study({0: [1, 2], 10: [3, 4]}, ["teacher_mse"], models))
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert len(legend.texts) == 4
    assert 0 <= legend.get_window_extent().x0 < legend.get_window_extent().x1 <= figure.bbox.x1
