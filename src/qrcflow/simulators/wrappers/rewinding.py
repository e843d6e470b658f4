"""The features of each step, from a run that starts only a few inputs before it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from qrcflow.core.types import Array
from qrcflow.simulators.memory.base import Simulator

BYTES_AT_ONCE = 2**24


class Rewinding:
    """The state is each run's latest inputs, (B, replay, K), with NaN before the first."""

    def __init__(self, inner: Simulator, components: int, replay: int, width: int) -> None:
        self.inner, self.shape, self.width = inner, (replay, components), width
        self.count = max(1, BYTES_AT_ONCE // (inner.start(1).nbytes + 8 * replay * width))

    def start(self, batch: int) -> Array:
        return np.full((batch, *self.shape), np.nan)

    def density_matrices(self, state: Array) -> Array:
        rng, ends = np.random.default_rng(0), []  # No shot changes the state.
        for window in state:
            rows, end = window[None, ~np.isnan(window[:, 0])], self.inner.start(1)
            ends.append(self.inner.advance(rows, end, rng)[1] if rows.size else end)
        return self.inner.density_matrices(np.concatenate(ends))

    def advance(self, inputs: Array, state: Array, rng: Generator) -> tuple[Array, Array]:
        replay, rows = self.shape[0], np.concatenate([state, inputs], axis=1)
        features = np.empty((*inputs.shape[:2], self.width))
        for series, out in zip(rows[:, 1:], features, strict=True):
            # Until a window is full, all start at the first input, and so one run serves them.
            missing = int(np.isnan(series[:, 0]).sum())
            if early := min(missing, len(out)):
                out[:early] = self._run(series[None, missing : replay - 1 + early], rng)[0, -early:]
            windows = sliding_window_view(series, replay, axis=0).mT
            for first in range(early, len(out), self.count):
                part = slice(first, first + self.count)
                out[part] = self._run(windows[part].copy(), rng)[:, -1]
        return features, rows[:, -replay:].copy()

    def _run(self, inputs: Array, rng: Generator) -> Array:
        return self.inner.advance(inputs, self.inner.start(len(inputs)), rng)[0]
