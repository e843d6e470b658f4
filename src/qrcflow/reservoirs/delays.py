"""Any reservoir can be fed the past of its input, so that one series can fill many qubits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Len
from numpy.lib.stride_tricks import sliding_window_view

from qrcflow.core.checks import require
from qrcflow.core.settings import Count, Natural, NonNegative, Section, Settings, Several
from qrcflow.core.types import Array
from qrcflow.reservoirs import Reservoir, State, qubit_count, standardizer
from qrcflow.reservoirs.embedding import principal_mixtures

Pair = Annotated[Sequence[float], Len(2, 2)]


@dataclass(frozen=True)
class Inputs(Section):
    KEY = "inputs"

    delays: Count = 1
    """Values of each component that the reservoir is fed at once, the latest included."""
    stretch: Annotated[float, Ge(1)] = 1.0
    """Above 1, older delays average ever longer blocks, and reach this many times further back."""
    compression: NonNegative = 0.0
    """c in asinh(c (x − min x)), which spreads out the low values of a spiky series."""
    changes: bool = False
    """Feed x_t − x_{t−1}, for a series with a trend."""
    history: Count | None = None
    """In place of the delays, feed each qubit a mix of the principal components of so many rows."""
    symmetric: bool = False
    """Take it that −x(t) is a solution whenever x(t) is, which doubles what the rows teach."""
    mixtures: Count | None = None
    """The number of values that a `history` is mixed into. Null is one for each qubit."""
    range: Pair | Several[Pair] | None = None
    """The training range of each value that is fed is mapped onto [low, high], or onto a pair
    of its own. Null feeds the values as they are."""
    clip: bool = False
    """Hold what `range` gives within [0, 1], for a reservoir that takes nothing else."""
    steps: Count | None = None
    """If set, rows are independent. Each holds a sequence of so many steps, read from the start."""
    pooling: Natural = 0
    """Such a sequence gives its features' means over so many equal parts; 0 gives the last ones."""
    segments: Count | None = None
    """Or it is first averaged over so many equal parts itself, which are fed as one step."""

    def unused(self, settings: Settings) -> dict[str, str]:
        if self.history:
            unused = dict.fromkeys(("delays", "stretch"), "inputs.history")
        else:
            unused = {"mixtures": "inputs.history"}
        if not self.steps:
            unused |= dict.fromkeys(("pooling", "segments"), "inputs.steps")
        return unused | ({} if self.range else {"clip": "inputs.range"})

    @property
    def reshapes(self) -> bool:
        """Whether a step is fed otherwise than it comes."""
        is_delayed = self.history or self.reach > 1
        return bool(is_delayed or self.compression or self.range)

    def count(self, settings: Settings, components: int) -> int:
        """The number of values that the reservoir is fed."""
        if self.steps:
            components = components // self.steps * (self.segments or 1)
        if self.history:
            return self.mixtures or qubit_count(settings, components)
        return components * self.delays

    @property
    def reach(self) -> int:
        """The number of rows, the latest included, that the delays draw on."""
        return (self.history or round(self.delays * self.stretch)) + self.changes


def block_edges(count: int, rows: int) -> Array:
    """Cut lags 0 … rows − 1 into `count` blocks whose lengths grow geometrically from 1."""
    growth = np.geomspace(1, max(rows, 2), 2000)[:, None]
    ends = np.cumsum(growth ** np.arange(count), axis=1)
    nearest = ends[np.abs(ends[:, -1] - rows).argmin()]
    return np.r_[0, nearest[:-1].round(), rows].astype(int)


class Delayed(Reservoir):
    """Feeds a reservoir u_t = (mean of v_{t−j} over the lags j of each block): (T, delays · K).

    v is the input, after `changes` and `compression`; either of those also standardises it. With
    `stretch` 1, each block is one lag. Before its first row, the input is held at its first value.
    With `history`, u_t is the `principal_mixtures` of the last rows of v. Last comes `range`.
    """

    fed_extremes: tuple[Array, Array] | None = None  # of u in training, if there is a `range`

    def __init__(
        self, settings: Settings, train: Array, seed: int, build: Callable[[Array], Reservoir]
    ) -> None:
        self.inputs = inputs = settings[Inputs]
        self.edges = block_edges(inputs.delays, inputs.reach - inputs.changes)
        values = np.diff(train, axis=0) if inputs.changes else train
        self.floor = values.min(axis=0)
        is_transformed = inputs.changes or inputs.compression or inputs.history
        self.standardize = standardizer(self._compress(values)) if is_transformed else np.asarray
        if inputs.history:
            scaled = self.standardize(self._compress(values))
            count = inputs.count(settings, train.shape[1])
            self.mixtures = principal_mixtures(scaled, inputs.history, count, seed)
        fed = self.delayed(train)
        if inputs.range:
            fits = np.shape(inputs.range) in ((2,), (fed.shape[1], 2))
            require(fits, "inputs.range", inputs.range, f"one pair, or {fed.shape[1]}")
            self.fed_extremes = fed.min(axis=0), fed.max(axis=0)
        self.inner = build(self._in_range(fed))
        self.is_batched = self.inner.is_batched
        if self.inner.memory is not None:
            self.memory = self.inner.memory + inputs.reach - 1

    def start(self, batch: int) -> State:
        return self._no_past(batch), self.inner.start(batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        delayed, past = self._delays(inputs, state[0])
        features, inner = self.inner.advance(self._in_range(delayed), state[1])
        return features, (past, inner)

    def delayed(self, inputs: Array) -> Array:
        """What the inner reservoir is fed in one run from the start: (T, K) → (T, delays · K)."""
        return self._in_range(self._delays(inputs[None], self._no_past(1))[0][0])

    def _in_range(self, values: Array) -> Array:
        if self.fed_extremes is None:
            return values
        (least, most), (low, high) = self.fed_extremes, np.array(self.inputs.range).T
        mapped = low + (high - low) * ((values - least) / np.where(most > least, most - least, 1))
        return np.asarray(mapped.clip(0, 1) if self.inputs.clip else mapped)

    def _no_past(self, batch: int) -> Array:
        return np.full((batch, self.inputs.reach - 1, len(self.floor)), np.nan)

    def _compress(self, values: Array) -> Array:
        strength = self.inputs.compression
        return np.arcsinh(strength * (values - self.floor)) if strength else values

    def _delays(self, inputs: Array, past: Array) -> tuple[Array, Array]:
        rows = np.concatenate([np.where(np.isnan(past), inputs[:, :1], past), inputs], axis=1)
        values = np.diff(rows, axis=1) if self.inputs.changes else rows
        values, (batch, count, _) = self.standardize(self._compress(values)), inputs.shape
        if history := self.inputs.history:
            windows = (
                values.swapaxes(1, 2) if count == 1 else sliding_window_view(values, history, 1)
            )
            mixed = windows.reshape(batch * count, -1) @ self.mixtures
            return mixed.reshape(batch, count, -1), rows[:, count:]
        lagged = values[:, np.arange(count)[:, None] + np.arange(self.edges[-1])[::-1]]
        means = np.add.reduceat(lagged, self.edges[:-1], axis=2) / np.diff(self.edges)[:, None]
        return means.reshape(batch, count, -1), rows[:, count:]
