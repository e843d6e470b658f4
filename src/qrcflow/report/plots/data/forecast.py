"""The end of the data, and the forecast after it with its band."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from qrcflow.core.types import Nested
from qrcflow.io.readers.grid import Grid
from qrcflow.report.plots.style import BLACK, GREY, PAGE, legend_below, model_style, new_figure

MOST_PANELS = 4
PANEL_HEIGHT, MAP_HEIGHT = 1.15, 1.9


def draw(
    data: pd.DataFrame, columns: list[Any], parts: list[pd.DataFrame], found: Nested
) -> Figure:
    """`parts` are the forecast and its lower and upper bounds. The first `columns` are drawn."""
    about = found["about"]
    maps = [(name, grid) for name, grid in data.attrs["grid"].items() if len(grid.shape) == 2][:1]
    shown = columns[: MOST_PANELS - 2 * len(maps)]
    heights = [MAP_HEIGHT] * len(maps) + [PANEL_HEIGHT] * len(shown)
    figure, panels = new_figure(PAGE, 1.1 + sum(heights), len(heights), height_ratios=heights)
    for name, grid in maps:
        _draw_maps(figure, panels.pop(0), name, grid, data, parts)
    style = model_style(about["model"])
    recent = data.iloc[-max(2 * len(parts[0]), 60) :]
    for axes, column in zip(panels, shown, strict=True):
        centre, lower, upper = (pd.concat([recent[column][-1:], part[column]]) for part in parts)
        band = f"{100 * about['level']:g}% band"
        axes.fill_between(
            centre.index, lower, upper, color=style["color"], alpha=0.2, lw=0, label=band
        )
        axes.plot(recent.index, recent[column], color=BLACK, lw=0.8, label="data")
        axes.plot(centre.index, centre, color=style["color"], label=f"forecast ({style['label']})")
        if (measured := len(found["coverage"])) < len(parts[0]):
            axes.axvline(
                centre.index[measured], color=GREY, ls=":", label="coverage measured up to here"
            )
        axes.set_ylabel(axis_label(column, data.attrs["units"].get(column), 18))
        time_axis(axes, data.index)
        axes.tick_params(labelbottom=axes is panels[-1])
        axes.xaxis.get_offset_text().set_visible(axes is panels[-1])
    panels[-1].set_xlabel(axis_label(data.index.name or "step", data.attrs["time_unit"], 80))
    figure.align_ylabels(panels)
    some = f" ({len(shown)} of {len(columns):,} columns)" * (len(shown) < len(columns))
    figure.suptitle(
        f"Forecast of {len(parts[0]):,} steps{some}. "
        f"The {band} covered {found['coverage'].mean():.0%} in the backtest"
    )
    legend_below(figure, 4)
    return figure


def time_axis(axes: Axes, index: pd.Index) -> None:
    axes.margins(x=0.005)
    if isinstance(index, pd.DatetimeIndex):
        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))


def _draw_maps(
    figure: Figure, row: Axes, name: str, grid: Grid, data: pd.DataFrame, parts: list[pd.DataFrame]
) -> None:
    place = row.get_subplotspec()
    assert place is not None
    row.remove()
    panels = list(np.ravel(np.asarray(place.subgridspec(1, 3).subplots(sharex=True, sharey=True))))
    last, centre, upper = (grid.restore(frame[-1:])[0] for frame in (data, parts[0], parts[2]))
    common = {"vmin": np.nanmin([last, centre]), "vmax": np.nanmax([last, centre])}
    fields = [
        ("last data", last, common),
        (f"forecast at step {len(parts[0])}", centre, common),
        ("half-width of its band", upper - centre, {"vmin": 0, "cmap": "magma"}),
    ]
    y, x = (
        grid.coordinates.get(dimension, range(length))
        for dimension, length in zip(grid.dimensions, grid.shape, strict=True)
    )
    label = axis_label(name, data.attrs["units"].get(grid.columns[0]), 24)
    for axes, (title, field, look) in zip(panels, fields, strict=True):
        mesh = axes.pcolormesh(x, y, field, shading="nearest", rasterized=True, **look)
        axes.set(title=title, xlabel=grid.dimensions[1], facecolor="0.85")
        if axes is not panels[0]:
            figure.colorbar(mesh, ax=axes, label=label)
    panels[0].set_ylabel(grid.dimensions[0])


def axis_label(name: object, unit: str | None, width: int) -> str:
    text = f"{name} ({unit})" if unit and unit not in str(name) else str(name)
    return textwrap.fill(text, width, max_lines=3, placeholder="…")
