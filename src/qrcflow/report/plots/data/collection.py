"""Every model on every series of a collection: the spread of their errors, and their ranks."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qrcflow.core.types import Array
from qrcflow.report.plots.data.errors import name_rows
from qrcflow.report.plots.style import PAGE, legend_below, log_axis, model_styles, new_figure
from qrcflow.stats.ranks import best_ranked, comparisons, mean_ranks

# Smaller errors are drawn at this one, so that a few exact forecasts do not squash the rest.
SMALLEST = 1e-3


def draw(errors: dict[str, Array]) -> Figure:
    """`errors` holds each model's sMAPE on the same series."""
    ranks, best, styles = mean_ranks(errors), best_ranked(errors), model_styles(list(errors))
    count = len(errors[best[0]])
    figure, (shares, ranking) = new_figure(PAGE, 2.8, 1, 2, width_ratios=[1.25, 1])
    tests = {row["other"]: row for row in comparisons(errors) if row["model"] == best[0]}
    for place, (name, rank) in enumerate(ranks.items()):
        style, values = styles[name], np.sort(np.maximum(errors[name], SMALLEST))
        label = f"{style['label']}, median {np.median(errors[name]):.3g}"
        heights = 100 * np.arange(count + 1) / count
        look: dict[str, Any] = style | {"label": label, "markevery": [(count + 1) // 2]}
        shares.step(np.r_[values[0], values], heights, where="post", **look)
        ranking.plot(rank, place, style["marker"], color=style["color"], markersize=5)
        if test := tests.get(name):
            outcome = "loses" if test["decision"] == best[0] else "not set apart"
            text = f"{test['losses']} : {test['wins']}, {outcome}"
            ranking.annotate(text, (rank, place), (7, 0), textcoords="offset points", va="center")
    shares.axhline(50, color="0.85", lw=0.5, zorder=0)
    log_axis(shares, "x")
    shares.set(xlabel="sMAPE in closed loop (%)", ylabel="series with at most this error (%)")
    shares.set(ylim=(0, 101), title=f"(a) Errors on {count:,} series")
    name_rows(ranking, list(ranks))
    ranking.grid(False)
    first = styles[best[0]]["label"]
    verdict = f"{first} is best" if len(best) == 1 else f"{first} leads, but not significantly"
    ranking.set(
        xlim=(0.8, 1.55 * len(ranks)), xticks=range(1, len(ranks) + 1), title=f"(b) {verdict}"
    )
    ranking.set_xlabel(f"mean rank\n(wins : losses against {first})")
    legend_below(figure, min(3, len(ranks)))
    return figure
