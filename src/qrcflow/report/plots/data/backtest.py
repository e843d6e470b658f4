"""Forecasts from origins in the test rows, drawn over what really followed."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qrcflow.core.types import Nested
from qrcflow.report.plots.data.forecast import axis_label, time_axis
from qrcflow.report.plots.style import BLACK, PAGE, legend_below, model_style, new_figure

MOST_ACROSS, MOST_COLUMNS = 3, 3
PANEL_HEIGHT = 1.35


def draw(data: pd.DataFrame, columns: list[Any], found: Nested) -> Figure:
    """The origins are evenly spread, not picked by their errors. A lone series gets two rows."""
    about, origins, shown = found["about"], found["origin"], columns[:MOST_COLUMNS]
    across = min(MOST_ACROSS, len(origins))
    count = across * (2 if len(shown) == 1 and len(origins) >= 2 * across else 1)
    picks = np.linspace(0, len(origins) - 1, count).round().astype(int)
    rows = len(shown) * count // across
    shares = "all" if len(shown) == 1 else "row"
    figure, panels = new_figure(PAGE, 0.8 + PANEL_HEIGHT * rows, rows, across, sharey=shares)
    style, band = model_style(about["model"]), f"{100 * about['level']:g}% band"
    for place, axes in enumerate(panels):
        column, pick = place // count, picks[place % count]
        truth, forecast, lower, upper = found["backtest"][pick, :, :, column]
        times = data.index[origins[pick] : origins[pick] + len(truth) + 1]
        start = data[shown[column]].iloc[origins[pick]]
        truth, forecast, lower, upper = (np.r_[start, v] for v in (truth, forecast, lower, upper))
        axes.fill_between(times, lower, upper, color=style["color"], alpha=0.2, lw=0, label=band)
        axes.plot(times, truth, color=BLACK, lw=0.8, label="held-out truth")
        axes.plot(times, forecast, color=style["color"], label=f"forecast ({style['label']})")
        axes.plot(times[:1], start, "o", color=BLACK, clip_on=False, label="origin")
        is_dated = isinstance(times, pd.DatetimeIndex)
        numbers = MaxNLocator(4, integer=times.dtype.kind == "i")
        ticks = AutoDateLocator(minticks=2, maxticks=5) if is_dated else numbers
        axes.xaxis.set_major_locator(ticks)
        time_axis(axes, times)
        if not place % across:
            axes.set_ylabel(axis_label(shown[column], data.attrs["units"].get(shown[column]), 18))
        if place >= len(panels) - across:
            axes.set_xlabel(axis_label(data.index.name or "step", data.attrs["time_unit"], 30))
    some = f", {len(shown)} of {len(columns):,} columns" * (len(shown) < len(columns))
    figure.suptitle(
        f"Backtest: {count} of {len(origins):,} origins{some}. "
        f"Over all of them, the {band} covered {found['coverage'].mean():.0%}"
    )
    legend_below(figure, 4)
    return figure
