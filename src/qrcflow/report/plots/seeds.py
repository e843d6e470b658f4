"""Mean ± std with each seed behind it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from qrcflow.core.types import Array
from qrcflow.report.plots.labels import column_label, spell
from qrcflow.report.plots.style import log_axis, model_styles, power_tick
from qrcflow.report.stats.study import Study
from qrcflow.stats.paired import mean_and_std

SEED_DOTS: dict[str, Any] = {"marker": "o", "markersize": 2.2, "markeredgewidth": 0, "alpha": 0.4}


def draw_seeds(
    axes: Axes,
    places: Sequence[float],
    values: Sequence[Array],
    style: dict[str, Any],
    spread: float = 0.1,
    sideways: bool = False,
) -> None:
    """`values` holds the seeds at each place. Diverged seeds are counted at the edge."""

    def xy(place: Any, value: Any) -> tuple[Any, Any]:
        return (value, place) if sideways else (place, value)

    means, bars = [], []
    for place, seeds in zip(places, values, strict=True):
        finite = seeds[np.isfinite(seeds)]
        fan = place + spread * np.linspace(-1, 1, len(finite) + 2)[1:-1]
        axes.plot(*xy(fan, finite), color=style["color"], linestyle="", **SEED_DOTS)
        mean, std = mean_and_std(seeds)
        means.append(mean if np.isfinite(mean) else np.nan)
        if np.isfinite(std):
            # Below the lowest seed a bar says nothing, and could run off a log axis.
            low = max(mean - std, seeds.min())
            bars.append([xy(place, low), xy(place, mean + std)])
        if lost := len(seeds) - len(finite):
            axes.text(
                *xy(place, 1.0),
                f"{lost} diverged",
                transform=axes.get_yaxis_transform() if sideways else axes.get_xaxis_transform(),
                rotation=0 if sideways else 90,
                ha="right" if sideways else "center",
                va="center" if sideways else "top",
                color=style["color"],
                fontsize=6,
            )
    axes.add_collection(LineCollection(bars, colors=style["color"], linewidths=0.8))
    axes.plot(*xy(places, means), **style)


def draw_models(
    axes: Axes, study: Study, metric: str, along: str, models: Sequence[str] = (), **fixed: Any
) -> None:
    """One line per model against the column `along`, whose values are spaced evenly."""
    ticks = study.distinct(along, **fixed)
    if all(isinstance(tick, int | float) for tick in ticks):
        ticks.sort()
    # Sizes keep their true spacing; swept values are often decades apart.
    places = np.array(ticks if along == "size" else range(len(ticks)), float)
    models = models or study.distinct("model", metric=metric, **fixed)
    # Three lines or more are shifted apart. A reference is level, and needs no lane.
    lines = [model for model in models if along not in study.references.get(model, [])]
    lane = 0.55 / len(lines) if len(lines) > 2 else 0.0
    styles = model_styles(study.distinct("model"))
    for model in models:
        values = [study.values(metric=metric, model=model, **fixed, **{along: t}) for t in ticks]
        style, unreached = styles[model], study.references.get(model, [])
        if along in unreached:
            draw_reference(axes, values[0], style)
            continue
        if unreached:
            style["label"] += f" (the same for any {', '.join(unreached)})"
        shifted = places + lane * (lines.index(model) - (len(lines) - 1) / 2)
        draw_seeds(axes, list(shifted), values, style, lane / 2 or 0.3)
    axes.set_xticks(places, [spell(tick) for tick in ticks])
    axes.set_xlabel(column_label(study, along))


def draw_reference(axes: Axes, seeds: Array, style: dict[str, Any]) -> None:
    """A model that the sweep does not reach: a level line at its mean, and a band of ± std."""
    mean, std = mean_and_std(seeds)
    level: dict[str, Any] = style | {
        "label": f"{style['label']} (reference)",
        "marker": "",
        "linestyle": "--" if style["linestyle"] == "-" else ":",
    }
    axes.axhline(mean if np.isfinite(mean) else np.nan, **level)
    if np.isfinite(std):
        low = max(mean - std, seeds.min())
        axes.axhspan(low, mean + std, color=style["color"], alpha=0.1, linewidth=0)


def draw_band(axes: Axes, along: Array, curves: Array, style: dict[str, Any]) -> None:
    """Curves, (seeds, length): each one faintly, and their mean ± std up to a divergence."""
    curves = np.where(np.isfinite(curves), curves, np.nan)
    axes.plot(along, curves.T, color=style["color"], linewidth=0.35, alpha=0.25)
    mean, std = curves.mean(axis=0), curves.std(axis=0)
    lowest = np.maximum(mean - std, curves.min(axis=0))
    axes.fill_between(along, lowest, mean + std, color=style["color"], alpha=0.13, linewidth=0)
    axes.plot(along, mean, **style)[0].set_marker("")


def log_if_wide(axes: Axes, values: Array, which: str = "y") -> None:
    """A log axis for values ≥ 0 that span a wide range. Any zeros get a linear stretch below it."""
    finite = values[np.isfinite(values)]
    positive = finite[finite > 0]
    if not len(positive) or finite.min() < 0:
        return
    span = positive.max() / positive.min()
    if finite.min() > 0 and span > 4:
        log_axis(axes, which)
    elif span > 100:
        first_tick = 10 ** np.floor(np.log10(positive.min()))
        getattr(axes, f"set_{which}scale")("symlog", linthresh=first_tick, linscale=0.5)
        getattr(axes, f"{which}axis").set_major_formatter(power_tick)
        axes.autoscale_view()
        axes.set(**{f"{which}lim": (-0.2 * first_tick, None)})
