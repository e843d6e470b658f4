"""Samples that have nothing to do with each other: each row, or each whole sequence, by itself."""

from collections.abc import Callable

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Memoryless, Reservoir, by_row, needs_washout
from qrcflow.reservoirs.delays import Inputs

STEPS_AT_ONCE, PROBE_ROWS = 20_000, 16


def pooled(values: Array, lengths: Array, parts: int) -> Array:
    """The means over `parts` equal parts of each sequence: (n, T, d) → (n, parts · d).

    A step that lies in two parts is shared between them. With no parts, it gives the last step.
    """
    if not parts:
        return values[np.arange(len(values)), lengths - 1]
    steps = np.arange(values.shape[1])
    edges = lengths[:, None, None] * np.arange(parts + 1)[:, None] / parts
    weights = np.diff((edges - steps).clip(0, 1), axis=1) * parts / lengths[:, None, None]
    return (weights @ values).reshape(len(values), -1)


class Separate(Memoryless):
    """Runs a reservoir from its first state for each row, and pools its features over the steps.

    A row holds `inputs.steps` steps one after another, with NaN after a shorter sequence's end.
    """

    def __init__(
        self, settings: Settings, train: Array, build: Callable[[Array], Reservoir]
    ) -> None:
        self.inputs, self.function = settings[Inputs], self._features
        steps = self.inputs.steps or 1
        require(not train.shape[1] % steps, "inputs.steps", steps, f"a divisor of {train.shape[1]}")
        self.inner = build(fed := self.fed(train))
        # Without memory, all steps can go through as one run, which is far quicker.
        only_draws_shots = (
            self.inner.memory is None and self.inputs.reach == 1 and not needs_washout(settings)
        )
        self.is_one_run = (
            self.inner.memory == 0
            or only_draws_shots
            or (steps == 1 and self._forgets(fed[:PROBE_ROWS]))
        )

    def fed(self, rows: Array) -> Array:
        """The steps of all rows, one after another: (n, steps · K) → (all steps, K)."""
        sequences, lengths = self._sequences(rows)
        return sequences[np.arange(sequences.shape[1]) < lengths[:, None]]

    def _sequences(self, rows: Array) -> tuple[Array, Array]:
        """(n, T, K), in which a sequence that has ended holds its last step, and their lengths."""
        steps = rows.reshape(len(rows), self.inputs.steps or 1, -1)
        lengths = np.isfinite(steps[..., 0]).sum(axis=1)
        held = np.minimum(np.arange(steps.shape[1]), lengths[:, None] - 1)
        steps = np.take_along_axis(steps, held[..., None], axis=1)
        if self.inputs.segments:
            return pooled(steps, lengths, self.inputs.segments)[:, None], np.ones_like(lengths)
        return steps, lengths

    def _features(self, rows: Array) -> Array:
        found = []
        for part in np.array_split(
            rows, min(len(rows), 1 + len(rows) * (self.inputs.steps or 1) // STEPS_AT_ONCE)
        ):
            sequences, lengths = self._sequences(part)
            if self.is_one_run:
                features = by_row(self.inner.features, sequences)
            else:
                features = self._afresh(sequences)
            found.append(pooled(features, lengths, self.inputs.pooling))
        return np.vstack(found)

    def _afresh(self, sequences: Array) -> Array:
        return self.inner.advance(sequences, self.inner.start(len(sequences)))[0]

    def _forgets(self, rows: Array) -> bool:
        apart = self._afresh(rows[:, None])[:, 0]
        return np.allclose(self.inner.features(rows), apart, 0, 1e-12 * np.abs(apart).max())
