"""A shallow-water snapshot, the leading POD modes, and the spectrum."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrcflow.core.types import Array
from qrcflow.report.plots.style import BLUE, PAGE, VERMILION, log_axis
from qrcflow.tasks.pod import Pod
from qrcflow.tasks.systems.swe.basin import Basin

MODES_SHOWN = 4
VALUES_SHOWN = 32


def draw(basin: Basin, snapshot: Array, hours: float, pod: Pod) -> Figure:
    """`snapshot` is (3, n, n)."""
    figure = Figure(figsize=(PAGE, 4.1), layout="constrained")
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[1.25, 1])[:, 0]
    state, spectrum, energy = top.subplots(1, 3, width_ratios=[1.3, 1, 1])
    kilometres = basin.length / 1000
    anomaly = snapshot[2] - basin.depth
    top.colorbar(_field(state, anomaly, np.abs(anomaly).max(), kilometres), label="h − H (m)")
    every = max(1, basin.grid // 16)
    places = ((np.arange(basin.grid) + 0.5) * kilometres / basin.grid)[::every]
    state.quiver(places, places, *snapshot[:2, ::every, ::every].transpose(0, 2, 1), width=0.005)
    state.set(title=f"Surface and flow at {hours:.0f} h", ylabel="y (km)")

    values = pod.singular_values[: min(VALUES_SHOWN, len(pod.singular_values) - 1)]
    ranks = np.arange(1, len(values) + 1)
    spectrum.plot(ranks, values, "o-", color=BLUE, markersize=2.5)
    log_axis(spectrum)
    spectrum.set(xlabel="mode", ylabel="singular value", title="POD spectrum")
    share = 100 * values**2 / np.sum(pod.singular_values**2)
    energy.plot(ranks, np.cumsum(share), "s-", color=VERMILION, markersize=2.5)
    energy.set(xlabel="modes kept", ylabel="variance (%)", ylim=(0, 103), title="Variance kept")

    surfaces = pod.modes[: min(MODES_SHOWN, len(values)), 2]
    panels = bottom.subplots(1, len(surfaces), sharey=True, squeeze=False)[0]
    for index, (axes, surface) in enumerate(zip(panels, surfaces, strict=True)):
        image = _field(axes, surface, np.abs(surfaces).max(), kilometres)
        axes.set_title(f"Mode {index + 1} ({share[index]:.0f} %)")
    panels[0].set_ylabel("y (km)")
    bottom.colorbar(image, ax=panels, label="h part of the mode", shrink=0.85)
    return figure


def _field(axes: Axes, field: Array, limit: float, side: float) -> Any:
    axes.set(xlabel="x (km)", xticks=[0, side / 2, side], yticks=[0, side / 2, side])
    axes.spines[:].set_visible(True)
    return axes.imshow(
        field.T,
        origin="lower",
        extent=(0, side, 0, side),
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        interpolation="none",
    )
