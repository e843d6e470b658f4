"""A reservoir fed with the past of its input, so that one series can fill many qubits."""

from collections.abc import Callable

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.reservoirs import Reservoir, standardizer


def reach(inputs: Settings) -> int:
    """The number of rows, the latest included, that the delays draw on."""
    return round(inputs["delays"] * inputs["stretch"]) + inputs["changes"]


def block_edges(count: int, rows: int) -> Array:
    """Cut lags 0 … rows − 1 into `count` blocks whose lengths grow geometrically from 1."""
    growth = np.geomspace(1, max(rows, 2), 2000)[:, None]
    ends = np.cumsum(growth ** np.arange(count), axis=1)
    nearest = ends[np.abs(ends[:, -1] - rows).argmin()]
    return np.r_[0, nearest[:-1].round(), rows].astype(int)


class Delayed:
    """Feeds a reservoir u_t = (mean of v_{t−j} over the lags j of each block): (T, delays · K).

    v is z, or with `changes` z_t − z_{t−1}. With `compression` c it is then bent to
    asinh(c (v − min v)), which spreads out the low values of a spiky series. With `stretch` 1
    each block is one lag. Before the first row, z is taken to have stayed at its first value.
    """

    def __init__(self, inputs: Settings, train: Array, build: Callable[[Array], Reservoir]) -> None:
        self.changes, self.compression = inputs["changes"], inputs["compression"]
        self.reach = reach(inputs)
        self.edges = block_edges(inputs["delays"], self.reach - self.changes)
        values = np.diff(train, axis=0) if self.changes else train
        self.floor = values.min(axis=0)
        is_bent = self.changes or self.compression
        self.standardize = standardizer(self._bend(values)) if is_bent else np.asarray
        self.past: Array | None = None
        self.inner = build(self._delays(train))
        self.reset()

    def reset(self) -> None:
        self.past = None
        self.inner.reset()

    def run(self, inputs: Array) -> Array:
        return self.inner.run(self._delays(inputs))

    def _bend(self, values: Array) -> Array:
        return np.arcsinh(self.compression * (values - self.floor)) if self.compression else values

    def _delays(self, inputs: Array) -> Array:
        past = np.repeat(inputs[:1], self.reach - 1, axis=0) if self.past is None else self.past
        rows = np.concatenate([past, inputs])
        self.past = rows[len(inputs) :]
        values = self.standardize(self._bend(np.diff(rows, axis=0) if self.changes else rows))
        lags = np.arange(self.edges[-1])
        lagged = values[np.arange(len(inputs))[:, None] + lags[::-1]]
        sums = np.add.reduceat(lagged, self.edges[:-1], axis=1)
        return (sums / (self.edges[1:] - self.edges[:-1])[:, None]).reshape(len(inputs), -1)
