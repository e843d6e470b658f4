"""Learning curves, and below them each quantum reservoir against the best classical model."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.metrics import metric_named
from qrcflow.report.plots.realistic.realistic import NO_CONTEST
from qrcflow.report.plots.style import GREY, PAGE, legend_below, log_axis, model_styles, new_figure
from qrcflow.report.stats.contrasts import scores_at
from qrcflow.report.stats.realistic import METRIC_OF, Contest, family, noise_label
from qrcflow.report.stats.study import Study
from qrcflow.stats.rule import typical


def draw(*studies: Study) -> Figure:
    curves: dict[str, list[Contest]] = {}
    for each in sorted(family(studies, "learning"), key=lambda each: each.samples):
        title = f"{each.system}, {noise_label(each.snr)}, {each.job}"
        curves.setdefault(title, []).append(each)
    count = len(curves) or 1
    figure, panels = new_figure(PAGE, 4.4, 2, count, sharex="col", height_ratios=[3, 2])
    if not curves:
        panels[0].set(title=NO_CONTEST)
        return figure
    for above, below, (title, contests) in zip(
        panels, panels[count:], curves.items(), strict=False
    ):
        _errors(above, contests)
        _ratios(below, contests)
        above.set_title(title)
    figure.suptitle("Learning curves: geometric mean and range of the seeds, and 95 % intervals")
    legend_below(figure, 3)
    return figure


def _errors(axes: Axes, contests: Sequence[Contest]) -> None:
    study, metric = contests[0].study, METRIC_OF[contests[0].job]
    points = {each.samples: each.point for each in contests}
    places = np.log10(list(points))
    for model, style in model_styles(study.distinct("model", metric=metric)).items():
        errors = scores_at(study, metric, model, list(points.values()))
        band = errors.min(axis=1), errors.max(axis=1)
        axes.fill_between(places, *band, color=style["color"], alpha=0.1, linewidth=0)
        axes.plot(places, typical(errors), zorder=3 if "qrc" in model else 2, **style)
    log_axis(axes)
    axes.set_xticks(places, [f"{samples:,}" for samples in points])
    axes.set_ylabel(metric_named(metric).label)


def _ratios(axes: Axes, contests: Sequence[Contest]) -> None:
    styles = model_styles(contests[0].study.distinct("model"))
    axes.axhline(1, color=GREY, linewidth=0.6)
    for model in dict.fromkeys(each.model for each in contests):
        own = [each for each in contests if each.model == model]
        places = np.log10([each.samples for each in own])
        values, lows, highs = np.transpose([each.test.ratio for each in own])
        axes.plot(places, values, **styles[model])
        for each, place, value in zip(own, places, values, strict=True):
            axes.text(place, value, f" {each.marks}", va="bottom", fontsize=6, gid="mark")
        axes.vlines(places, lows, highs, color=styles[model]["color"], linewidth=0.8)
    log_axis(axes)
    axes.set(xlabel="training samples", ylabel="error over the best\nclassical model's")
