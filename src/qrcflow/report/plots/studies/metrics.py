"""Any study: a panel for each metric, against what the study varies."""

import itertools
import math
import warnings

from matplotlib.figure import Figure

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import describe, spell
from qrcflow.report.plots.ranking import draw_ranking
from qrcflow.report.plots.seeds import draw_models, log_if_wide
from qrcflow.report.plots.style import COLUMN, PAGE, legend_below, new_figure
from qrcflow.report.stats.study import Study

MOST_LINES = 6


def draw(study: Study) -> Figure:
    varied = [name for name in ["size", *study.swept] if len(study.distinct(name)) > 1]
    is_crowded = varied == ["size"] and len(study.distinct("model")) > MOST_LINES
    figure = _lines(study, varied) if varied and not is_crowded else draw_ranking(study)
    figure.suptitle(describe(study))
    return figure


def draw_instead(study: Study, needs: str) -> Figure:
    """For a study that a user has changed, so that its own figure would be wrong."""
    warnings.warn(
        f"the figure of studies.{study.name} needs {needs}, so `plot: metrics` is drawn instead.",
        stacklevel=2,
    )
    return draw(study)


def _lines(study: Study, varied: list[str]) -> Figure:
    metrics = study.distinct("metric")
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
            axes.set_ylabel(metric_named(metric).label)
    for axes, (metric, _) in zip(panels, itertools.product(metrics, points), strict=False):
        if metric_named(metric).logarithmic:
            log_if_wide(axes, study.values(metric=metric))
    for unused in panels[count:]:
        unused.remove()
    legend_below(figure, legend_columns)
    return figure
