"""The error ratio of each compared pair against the measured Lyapunov exponent."""

import numpy as np
from matplotlib.figure import Figure

from qrcflow.metrics import METRICS, SYSTEM_MODEL
from qrcflow.plots.seeds import draw_seeds, log_if_positive
from qrcflow.plots.style import BLACK, GREY, PAGE, legend_below, model_style, new_figure
from qrcflow.stats.study import Study
from qrcflow.stats.summary import group
from qrcflow.stats.sweeps import EXPECTED_SIGN_CHANGE, gap_against_chaos


def draw(study: Study) -> Figure:
    sizes, swept = study.distinct("size"), study.swept[0]
    figure, panels = new_figure(PAGE, 2.6 * len(sizes) + 0.3, len(sizes), 2, width_ratios=[2, 3])
    values = sorted(study.distinct(swept))
    for size, chaos, gap in zip(sizes, panels[::2], panels[1::2], strict=True):
        measured = [study.values(model=SYSTEM_MODEL, size=size, **{swept: v}) for v in values]
        draw_seeds(chaos, values, measured, {"color": BLACK, "marker": "o"}, np.ptp(values) / 60)
        chaos.axhline(0, color=GREY, linewidth=0.5)
        chaos.set(xlabel=f"{swept}, at {study.size_symbol} = {size}")
        chaos.set(ylabel=METRICS["lyapunov"].label)
        shown = []
        for model, rival in group(study.comparisons, ["model", "against"]):
            exponents, errors = gap_against_chaos(study, model, rival, size)
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios = errors[0] / errors[1]
            order, style = np.argsort(exponents), model_style(model)
            style["label"] += f" / {model_style(rival)['label']}"
            draw_seeds(gap, list(exponents[order]), list(ratios[order]), style, 0.04)
            shown += list(ratios.flat)
        gap.axhline(1, color=GREY, linewidth=0.5)
        gap.axvline(EXPECTED_SIGN_CHANGE, color=GREY, linestyle=":", label="expected sign change")
        log_if_positive(gap, np.array(shown))
        gap.set(xlabel=METRICS["lyapunov"].label, ylabel="ratio of test MSE (below 1: first wins)")
    legend_below(figure, 3)
    return figure
