"""κ against size, with the paper's bound for probability features."""

from matplotlib.figure import Figure

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import connections_note
from qrcflow.report.plots.seeds import draw_models
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import BLUE, COLUMN, log_axis, new_figure
from qrcflow.report.stats.study import Study


def draw(study: Study) -> Figure:
    if study.swept or "kappa" not in study.distinct("metric"):
        return draw_instead(study, "the metric kappa, and no sweep")
    is_crowded = len(study.distinct("model")) > 2  # for the legend
    figure, (axes,) = new_figure(*((5.5, 3.6) if is_crowded else (COLUMN, 2.7)))
    draw_models(axes, study, "kappa", "size")
    bound = study.cells[0].kappa_bound
    label = f"QRC bound, (rows·w + α)/α = {bound:g}"
    axes.axhline(bound, color=BLUE, linestyle="--", linewidth=0.8, label=label)
    log_axis(axes)
    axes.set_ylabel(metric_named("kappa").label)
    axes.set_title(connections_note(study), fontsize=6.5)
    figure.legend(loc="outside lower center", ncols=3, columnspacing=1.0, handlelength=1.6)
    return figure
