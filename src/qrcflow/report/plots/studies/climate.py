"""The true attractor beside each model's, and their distributions, spectra and exponents."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.core.types import Array
from qrcflow.diagnostics.climate import distribution_distance, power_spectrum
from qrcflow.report.plots.labels import describe
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import BLACK, PAGE, legend_below, log_axis, model_styles, plain_tick
from qrcflow.report.stats.study import Cell, Study

SHOWN_SAMPLES, BINS = 3000, 40
POWER_RANGE = 1e8  # from the top of the spectrum to the bottom of its axis
TRUE: dict[str, Any] = {"color": BLACK, "label": "system"}


def draw(study: Study) -> Figure:
    """Of the first size and swept value. Each model shows the seed with its median distribution."""
    cells = [cell for cell in study.cells if "loop_x" in cell.curves]
    if not cells:
        return draw_instead(study, "a metric such as distribution_distance")
    by_model: dict[str, Cell] = {}
    for cell in cells:
        by_model.setdefault(cell.labels["model"], cell)
    curves = {model: _median_seed(cell) for model, cell in by_model.items()}
    styles, truth = model_styles(list(curves)), next(iter(curves.values()))
    figure = Figure(figsize=(PAGE, 4.7), layout="constrained")
    top, bottom = np.ravel(np.asarray(figure.subfigures(2, height_ratios=[1, 1.15])))
    portraits = np.ravel(np.asarray(top.subplots(1, len(curves) + 1, sharex=True, sharey=True)))
    density, power, exponents = np.ravel(np.asarray(bottom.subplots(1, 3)))

    lag = _lag(truth)
    _portrait(portraits[0], truth, "true", lag, TRUE)
    portraits[0].margins(0.1)
    portraits[0].autoscale_view()
    portraits[0].set(xlim=portraits[0].get_xlim(), ylim=portraits[0].get_ylim())
    second = f"component {min(3, cells[0].labels['size'])}"
    portraits[0].set_ylabel(f"component 1, {lag} samples earlier" if lag else second)
    low, high = portraits[0].get_xlim()
    edges = np.linspace(low, high, BINS + 1)
    _statistics(density, power, truth, "true", edges, TRUE | {"lw": 2.2, "alpha": 0.35})
    density.set_ylim(0, 1.6 * density.get_ylim()[1])
    highest = power.get_ylim()[1]
    for axes, (model, own) in zip(portraits[1:], curves.items(), strict=True):
        _portrait(axes, own, "loop", lag, styles[model])
        _statistics(density, power, own, "loop", edges, styles[model] | {"marker": "", "lw": 0.8})
    density.set(xlabel="component 1", ylabel="probability density", title="Distribution")
    power.set(
        xlabel="frequency (1 / model time)", ylabel="variance in a bin", title="Power spectrum"
    )
    power.set_ylim(highest / POWER_RANGE, 5 * highest)
    log_axis(power)
    log_axis(power, "x")
    _exponents(exponents, by_model, styles)
    figure.suptitle(describe(study))
    legend_below(figure, min(5, len(curves) + 1))
    return figure


def _median_seed(cell: Cell) -> dict[str, Array]:
    pairs = zip(cell.curves["loop_x"], cell.curves["true_x"], strict=True)
    order = np.argsort(
        [distribution_distance(loop[:, None], true[:, None]) for loop, true in pairs]
    )
    return {name: values[order[len(order) // 2]] for name, values in cell.curves.items()}


def _lag(curves: dict[str, Array]) -> int:
    """A single series is drawn against its past, where its autocorrelation first turns negative."""
    x = curves["true_x"] - curves["true_x"].mean()
    if not np.array_equal(curves["true_x"], curves["true_y"]):
        return 0
    return next((lag for lag in range(1, len(x) // 2) if x[lag:] @ x[:-lag] < 0), 1)


def _portrait(
    axes: Axes, curves: dict[str, Array], of: str, lag: int, style: dict[str, Any]
) -> None:
    x, y = (curves[f"{of}_{axis}"][-SHOWN_SAMPLES:] for axis in "xy")
    axes.plot(x[lag:], y[: len(y) - lag], color=style["color"], lw=0.2)
    axes.set(xlabel="component 1", title=style["label"].replace(", ", ",\n", 1))
    spread = curves["true_x"].std()
    if not np.abs(x).max() < 100 * np.abs(curves["true_x"]).max():
        axes.text(0.5, 0.5, "diverged", transform=axes.transAxes, ha="center")
    elif x.std() < 0.01 * spread:
        axes.plot(x[-1], y[-1], "o", color=style["color"])
        axes.text(0.5, 0.9, "came to rest", transform=axes.transAxes, ha="center")


def _statistics(
    density: Axes,
    power: Axes,
    curves: dict[str, Array],
    of: str,
    edges: Array,
    style: dict[str, Any],
) -> None:
    x = curves[f"{of}_x"].astype(float)
    shares = np.histogram(x[np.isfinite(x)], edges)[0] / (len(x) * np.diff(edges))
    density.plot((edges[1:] + edges[:-1]) / 2, shares, **style)
    if np.isfinite(x).all():
        frequencies, variances = power_spectrum(x[:, None])
        power.plot(frequencies[1:] / curves["sample_time"], variances[1:, 0], **style)


def _exponents(axes: Axes, cells: dict[str, Cell], styles: dict[str, dict[str, Any]]) -> None:
    """As differences, since one exponent can be a hundred times another."""
    cells = {model: cell for model, cell in cells.items() if "loop_exponents" in cell.curves}
    axes.set_title("Lyapunov exponents, by seed")
    if not cells:
        return
    truth = next(iter(cells.values())).curves["true_exponents"][0]
    for place, (model, cell) in enumerate(cells.items()):
        gaps = cell.curves["loop_exponents"] - truth
        x = np.arange(len(truth)) + 0.7 * ((place + 0.5) / len(cells) - 0.5) + np.zeros(gaps.shape)
        look: dict[str, Any] = styles[model] | {"linestyle": "", "label": None, "markersize": 2.5}
        axes.plot(x.ravel(), gaps.ravel(), **look)
    axes.axhline(0, color=BLACK, lw=0.5)
    magnitude = np.floor(np.log10(abs(truth[0]) or 1))
    axes.set_yscale("symlog", linthresh=10**magnitude)
    axes.margins(y=0.1)
    axes.autoscale_view()
    axes.yaxis.set_major_formatter(plain_tick)
    digits = max(0, 1 - int(magnitude))
    axes.set_xticks(
        range(len(truth)), [f"{value:z.{digits}f}".replace("-", "−") for value in truth]
    )
    axes.set(xlabel="the system's exponent", ylabel="loop − system")
