"""The error ratio of each compared pair against the measured Lyapunov exponent."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.report.plots.labels import describe
from qrcflow.report.plots.seeds import draw_seeds, log_if_wide
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import BLACK, GREY, PAGE, legend_below, model_style, new_figure
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group
from qrcflow.report.stats.sweeps import EXPECTED_SIGN_CHANGE, gap_against_chaos

# Above this exponent a run counts as chaotic. Steady runs have ratios that dwarf the others.
CHAOTIC = 0.4


def draw(study: Study) -> Figure:
    if len(study.swept) != 1 or not {"teacher_mse", "lyapunov"} <= set(study.distinct("metric")):
        return draw_instead(study, "the metrics teacher_mse and lyapunov, and one swept key")
    sizes, swept = study.distinct("size"), study.swept[0]
    figure, panels = new_figure(PAGE, 2.4 * len(sizes) + 0.5, len(sizes), 3)
    values = sorted(study.distinct(swept))
    for row, size in enumerate(sizes):
        chaos, whole, detail = panels[3 * row : 3 * row + 3]
        measured = [study.values(model=SYSTEM_MODEL, size=size, **{swept: v}) for v in values]
        draw_seeds(chaos, values, measured, {"color": BLACK, "marker": "o"}, np.ptp(values) / 60)
        chaos.axhline(0, color=GREY, linewidth=0.5)
        chaos.set(xlabel=swept, ylabel="largest Lyapunov exponent λ")
        chaos.set_title(f"{study.size_symbol} = {size}" if len(sizes) > 1 else "")
        _gap(whole, study, size, -np.inf)
        _gap(detail, study, size, CHAOTIC)
        whole.set_title("All runs")
        detail.set_title(f"Runs with λ > {CHAOTIC}")
    figure.suptitle(describe(study))
    legend_below(figure, 3)
    return figure


def _gap(axes: Axes, study: Study, size: int, above: float) -> None:
    shown = []
    for model, rival in group(study.comparisons, ["model", "against"]):
        exponents, errors = gap_against_chaos(study, model, rival, size)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = errors[0] / errors[1]
        kept, style = [k for k in np.argsort(exponents) if exponents[k] > above], model_style(model)
        style["label"] += f" / {model_style(rival)['label']}"
        draw_seeds(axes, list(exponents[kept]), list(ratios[kept]), style, 0.04)
        shown += list(ratios[kept].flat)
    axes.axhline(1, color=GREY, linewidth=0.5)
    axes.axvline(EXPECTED_SIGN_CHANGE, color=GREY, linestyle=":", label="expected change of sign")
    log_if_wide(axes, np.array(shown))
    axes.locator_params(axis="x", nbins=4)
    axes.set(xlabel="λ", ylabel="ratio of test MSE")
