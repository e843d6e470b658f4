"""Held-out errors of every model, one step ahead and in the backtest, and the band's coverage."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qrcflow.core.types import Nested
from qrcflow.report.plots.style import (
    BLACK,
    GREY,
    PAGE,
    legend_below,
    log_axis,
    model_style,
    new_figure,
)
from qrcflow.report.stats.dataset import best_models, mean_scores

# Errors below this are rounding, and an exact 0 has no place on a log axis.
SMALLEST = 1e-32


def draw(models: dict[str, Nested], forecast: Nested) -> Figure:
    figure, (steps, loops, coverage) = new_figure(PAGE, 2.5, 1, 3)
    for place, (name, found) in enumerate(models.items()):
        style, values = model_style(name), np.maximum(found["nmse"], SMALLEST)
        steps.plot(values, [place] * len(values), style["marker"], color=style["color"], alpha=0.7)
        if "lead_nmse" in found:
            leads = np.arange(1, found["lead_nmse"].shape[1] + 1)
            errors = np.maximum(found["lead_nmse"].cumsum(axis=1) / leads, SMALLEST)
            loops.plot(leads, errors.mean(axis=0), markevery=max(1, len(leads) // 6), **style)
            low, high = errors.min(axis=0), errors.max(axis=0)
            loops.fill_between(leads, low, high, color=style["color"], alpha=0.15, lw=0)
    plain = models[forecast["about"]["model"]]["mean_lead_nmse"][0]
    leads = np.arange(1, len(plain) + 1)
    style = model_style("mean") | {"color": BLACK, "marker": "+" if len(leads) == 1 else ""}
    loops.plot(leads, np.maximum(plain.cumsum() / leads, SMALLEST), **style)
    name_rows(steps, list(models))
    steps.set(xlabel="test NMSE (a mark per seed)", title=_title("(a) One step", models, "nmse"))
    means = list(mean_scores(models, "nmse").values())
    if max(means) > 100 * min(means):
        log_axis(steps, "x")
    else:
        steps.xaxis.set_major_locator(MaxNLocator(4))
    loops.set(
        ylabel="test NMSE up to the lead", title=_title("(b) Backtest", models, "rollout_nmse")
    )
    if np.isfinite(means).all():
        log_axis(loops)

    about, covered = forecast["about"], 100 * forecast["coverage"]
    style = model_style(about["model"])
    coverage.axhline(100 * about["level"], color=GREY, ls=":", lw=0.8, label="nominal coverage")
    marker = style["marker"] if len(covered) < 10 else ""
    coverage.plot(np.arange(1, len(covered) + 1), covered, color=style["color"], marker=marker)
    title = f"(c) {style['label']} band: {covered.mean():.0f}% covered"
    coverage.set(ylabel="values inside the band (%)", ylim=(0, 102), title=title)
    for axes in (loops, coverage):
        axes.set_xlabel("lead (steps)")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    legend_below(figure, len(models) + 2)
    return figure


def name_rows(axes: Axes, models: list[str]) -> None:
    axes.set_yticks(range(len(models)), [model_style(name)["label"] for name in models])
    axes.set_ylim(len(models) - 0.5, -0.5)
    axes.grid(axis="y", color="0.9", lw=0.5)


def _title(start: str, models: dict[str, Nested], metric: str) -> str:
    best = best_models(models, metric)
    if len(best) == 1:
        return f"{start}: {model_style(best[0])['label']} wins"
    return f"{start}: {'no clear winner' if best else 'constant test rows'}"
