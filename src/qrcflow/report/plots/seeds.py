"""Mean ± std with each seed behind it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from qrcflow.core.types import Array, Row
from qrcflow.errors import QrcflowError
from qrcflow.report.plots.labels import column_label, model_looks, short_label, spell, value_label
from qrcflow.report.plots.style import log_axis, plain_tick, power_tick
from qrcflow.report.stats.cautions import marks
from qrcflow.report.stats.study import Study
from qrcflow.stats.paired import mean_and_std

SEED_DOTS: dict[str, Any] = {"marker": "o", "markersize": 2.2, "markeredgewidth": 0, "alpha": 0.4}


def draw_seeds(
    axes: Axes,
    places: Sequence[float],
    values: Sequence[Array],
    style: dict[str, Any],
    spread: float | Array = 0.1,
    sideways: bool = False,
    cautions: Sequence[Sequence[Row]] = (),
) -> None:
    """`values` holds the seeds at each place. Diverged seeds are counted at the edge."""

    def xy(place: Any, value: Any) -> tuple[Any, Any]:
        return (value, place) if sideways else (place, value)

    means, bars, spreads = [], [], np.broadcast_to(spread, len(places))
    for index, (place, seeds) in enumerate(zip(places, values, strict=True)):
        finite = seeds[np.isfinite(seeds)]
        fan = place + spreads[index] * np.linspace(-1, 1, len(finite) + 2)[1:-1]
        axes.plot(*xy(fan, finite), color=style["color"], linestyle="", **SEED_DOTS)
        mean, std = mean_and_std(seeds) if len(seeds) else (np.nan, np.nan)
        means.append(mean if np.isfinite(mean) else np.nan)
        if cautions and len(finite):
            draw_marks(axes, xy(place, finite.mean()), cautions[index], style["color"])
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


def draw_marks(axes: Axes, place: tuple[Any, Any], cautions: Sequence[Row], colour: Any) -> None:
    """Beside a score that failed a check. `finishing` explains them below the figure."""
    if text := marks(cautions):
        look = {"color": colour, "fontsize": 7, "gid": "mark", "in_layout": False}
        axes.annotate(text, place, (2.5, 2.5), textcoords="offset points", **look)


def draw_models(
    axes: Axes, study: Study, metric: str, along: str, models: Sequence[str] = (), **fixed: Any
) -> None:
    """One line per model against the column `along`."""
    looks = model_looks(study)
    series = [({"model": model}, looks[model]) for model in models or looks]
    draw_series(axes, study, along, series, fixed | {"metric": metric})


def draw_series(
    axes: Axes,
    study: Study,
    along: str,
    series: Sequence[tuple[Row, dict[str, Any]]],
    fixed: Row,
    log: bool | None = None,
) -> None:
    """A series has the values that pick its scores, beside the `fixed` ones, and a style."""
    ticks = study.ordered(along, **fixed)
    places = _places(study, along, ticks, log)
    series = [(fixed | own, style) for own, style in series if len(study.values(**fixed | own))]
    # Three lines or more are shifted apart, but not on a true scale.
    # A reference is level, and needs no lane.
    lines = [
        own for own, _ in series if along not in study.references.get(own.get("model", ""), [])
    ]
    has_lanes = log is None and len(lines) > (0 if along == "model" else 2)
    lane = 0.55 / len(lines) if has_lanes else 0.0
    for own, style in series:
        values = [study.values(**own, **{along: tick}) for tick in ticks]
        unreached = study.references.get(own.get("model", ""), [])
        if own not in lines:
            draw_reference(axes, values[0], style, study.cautions_at(**own))
            continue
        if unreached := [short_label(study, name) for name in unreached]:
            style = style | {"label": f"{style['label']} (the same for any {', '.join(unreached)})"}
        shifted = places + lane * (lines.index(own) - (len(lines) - 1) / 2)
        spread: Any = (lane / 2 or 0.3) if log is None else 0.02 * np.ptp(places)
        if log:
            shifted, spread = np.exp(shifted), np.exp(shifted) * min(spread, 0.2)
        draw_seeds(
            axes,
            list(shifted),
            values,
            style | {"linestyle": ""} if along == "model" else style,
            spread,
            cautions=[study.cautions_at(**own, **{along: tick}) for tick in ticks],
        )
    if log is not None:  # A reference alone would leave the axis without a range.
        axes.update_datalim([(tick, 1) for tick in ticks], updatey=False)
        axes.autoscale_view()
    if log:
        log_axis(axes, "x")
        if len(ticks) == 1:  # Rounding would pass for a range.
            axes.set_xlim(ticks[0] / 2, ticks[0] * 2)
    # On a true scale too, the swept values are the ticks, if they have the room.
    if log is None or np.all(np.diff(places) > np.ptp(places) / 8):
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if along == "model" else {}
        at = places if log is None else ticks
        axes.set_xticks(at, [value_label(study, along, tick) for tick in ticks], **slant)
    axes.set_xlabel(study.labels.get(along, "") if along == "model" else column_label(study, along))


def _places(study: Study, along: str, ticks: list[Any], log: bool | None) -> Array:
    """Logarithms, if `log`. Unless it is set, swept values are evenly spaced: many span decades."""
    if log is None:
        return np.array(ticks if along == "size" else range(len(ticks)), float)
    if wrong := [t for t in ticks if type(t) not in (int, float) or (log and t <= 0)]:
        raise QrcflowError(
            f"studies.{study.name}.figure.log_x is {str(log).lower()}, but such an axis has no "
            f"place for {along} = {spell(wrong[0])}. Leave it out, to space the values evenly."
        )
    return np.log(np.array(ticks, float)) if log else np.array(ticks, float)


def draw_reference(
    axes: Axes, seeds: Array, style: dict[str, Any], cautions: Sequence[Row] = ()
) -> None:
    """A model that the sweep does not reach: a level line at its mean, and a band of ± std."""
    mean, std = mean_and_std(seeds)
    found = marks(cautions)
    level: dict[str, Any] = style | {
        "label": f"{style['label']} (reference){found and ' ' + found}",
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
        _log_through_zero(axes, positive.min(), which)


def scale_values(
    axes: Axes, values: Array, log: bool | None, may_be_log: bool, which: str = "y"
) -> None:
    """The axis of the scores, as the author asks with `log`, or else as suits them."""
    if log is None and may_be_log:
        log_if_wide(axes, values, which)
    elif log and (values > 0).all():
        log_axis(axes, which)
    elif log:
        smallest = np.abs(values[np.isfinite(values) & (values != 0)]).min(initial=1)
        _log_through_zero(axes, smallest, which, has_negatives=bool((values < 0).any()))


def _log_through_zero(axes: Axes, smallest: float, which: str, has_negatives: bool = False) -> None:
    first_tick = 10 ** np.floor(np.log10(smallest))
    getattr(axes, f"set_{which}scale")("symlog", linthresh=first_tick, linscale=0.5)
    getattr(axes, f"{which}axis").set_major_formatter(plain_tick if has_negatives else power_tick)
    axes.autoscale_view()
    if not has_negatives:
        axes.set(**{f"{which}lim": (-0.2 * first_tick, None)})
