"""Teacher-forced error on Lorenz-96."""

from matplotlib.figure import Figure

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import connections_note
from qrcflow.report.plots.seeds import draw_models
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import COLUMN, legend_below, new_figure
from qrcflow.report.stats.study import Study


def draw(study: Study) -> Figure:
    if study.swept or not {"qrc", "esn"} <= set(study.distinct("model", metric="teacher_mse")):
        return draw_instead(study, "teacher_mse of qrc and esn, and no sweep")
    figure, (axes,) = new_figure(COLUMN, 2.7)
    draw_models(axes, study, "teacher_mse", "size", ["qrc", "esn"])
    axes.set_ylim(bottom=0)
    axes.set_ylabel(metric_named("teacher_mse").label)
    axes.set_title(connections_note(study), fontsize=6.5)
    legend_below(figure, 3)
    return figure
