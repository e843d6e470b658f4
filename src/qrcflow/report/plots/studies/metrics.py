"""Any study: a panel for each metric, against what the study varies."""

import math
import textwrap
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.core.types import Row
from qrcflow.errors import QrcflowError
from qrcflow.metrics import metric_named
from qrcflow.report.layout import DELAY, METRIC, MODEL, SIZE
from qrcflow.report.plots.arrangement import Arrangement, grid
from qrcflow.report.plots.delays import curve_name, draw_delays
from qrcflow.report.plots.labels import describe, metric_label, point_label
from qrcflow.report.plots.ranking import draw_ranking, ranking_size
from qrcflow.report.plots.seeds import draw_series, scale_values
from qrcflow.report.plots.style import COLUMN, PAGE, inches, legend_below
from qrcflow.report.stats.study import Study

MOST_LINES = 6


class Part(NamedTuple):
    """Panels that share a legend. `draw` fills a figure or a subfigure."""

    width: float
    height: float
    draw: Callable[[Any], None]


def draw(study: Study) -> Figure:
    layout, has_delays = study.figure, curve_name(study) is not None
    if layout.x == DELAY and not has_delays:
        raise QrcflowError(f"studies.{study.name}.figure.x is delay, but its task has no delays.")
    parts = [] if layout.x == DELAY else [_scores(study)]
    if layout.x == DELAY or (has_delays and not layout.is_arranged):
        parts.append(_delays(study))
    if len(parts) == 2 and not layout.width and {part.width for part in parts} == {COLUMN}:
        figure = Figure(figsize=(PAGE, max(part.height for part in parts)), layout="constrained")
        places: Any = figure.subfigures(1, 2)
    else:
        heights = [part.height for part in parts]
        size = max(part.width for part in parts), sum(heights)
        figure = Figure(figsize=size, layout="constrained")
        places = figure.subfigures(2, height_ratios=heights) if len(parts) > 1 else [figure]
    for part, place in zip(parts, places, strict=True):
        part.draw(place)
    figure.suptitle(describe(study))
    return figure


def draw_instead(study: Study, needs: str) -> Figure:
    """For a study that a user has changed, so that its own figure would be wrong."""
    warnings.warn(
        f"the figure of studies.{study.name} needs {needs}, so `plot: metrics` is drawn instead.",
        stacklevel=2,
    )
    return draw(study)


def _scores(study: Study) -> Part:
    layout = study.figure
    is_crowded = study.varied == [SIZE] and len(study.distinct(MODEL)) > MOST_LINES
    if not layout.is_arranged and (is_crowded or not study.varied):
        if layout.log_x is not None:
            warnings.warn(
                f"studies.{study.name}.figure.log_x has no effect where each model has a row. "
                "The scale of the scores is log_y.",
                stacklevel=2,
            )
        return Part(*ranking_size(study), partial(draw_ranking, study=study))
    arranged, metrics = Arrangement.of(study), study.distinct(METRIC)
    panels = [
        point | {METRIC: metric}
        for metric in metrics
        for point in arranged.points(arranged.panels)
        if len(study.values(metric=metric, **point))
    ]

    def draw_panel(axes: Axes, panel: Row) -> None:
        draw_series(axes, study, arranged.x, arranged.series(), panel, layout.log_x)
        axes.set_ylabel(
            textwrap.fill(metric_label(study, panel[METRIC]), 42 if len(panels) < 4 else 28)
        )

    def scale(axes: Axes, panel: Row) -> None:
        values = study.values(metric=panel[METRIC])
        scale_values(axes, values, layout.log_y, metric_named(panel[METRIC]).logarithmic)

    return _panels(arranged, panels, len(metrics) == 1, draw_panel, scale)


def _delays(study: Study) -> Part:
    arranged = Arrangement.of(study, DELAY)
    panels = [p for p in arranged.points(arranged.panels) if len(study.values(**p))]
    return _panels(arranged, panels, True, partial(draw_delays, arranged=arranged))


def _panels(
    arranged: Arrangement,
    panels: list[Row],
    shares_y: bool,
    *steps: Callable[[Axes, Row], None],
) -> Part:
    """Each of the `steps` is taken in all panels before the next, since they may share a scale."""
    study = arranged.study
    width = inches(study.figure.width or (COLUMN if len(panels) == 1 else PAGE))
    rows, columns = grid(len(panels), width)
    legend_columns = 4 if width > COLUMN else 2 if arranged.colour == MODEL else 3
    height = (2.6 if rows == 1 else 1.9) * rows
    height += 0.16 * math.ceil(len(arranged.series()) / legend_columns)

    def draw_all(figure: Any) -> None:
        places = list(figure.subplots(rows, columns, squeeze=False, sharey=shares_y).flat)
        for step in steps:
            for axes, panel in zip(places, panels, strict=False):
                step(axes, panel)
        for index, (axes, panel) in enumerate(zip(places, panels, strict=False)):
            axes.set_title(point_label(study, {name: panel[name] for name in arranged.panels}))
            if shares_y and index % columns:
                axes.set_ylabel("")
        for unused in places[len(panels) :]:
            unused.remove()
        if arranged.colour:
            legend_below(figure, legend_columns)

    return Part(width, height, draw_all)
