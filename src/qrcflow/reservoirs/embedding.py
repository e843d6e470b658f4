"""Two more ways to feed any reservoir: a long past in a few numbers, and a known symmetry."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qrcflow.core.types import Array
from qrcflow.reservoirs import Reservoir, State, join, take

DECAY = 3.0
MOST_WINDOWS = 2000  # More would give the same principal components.
NEGLIGIBLE_VARIANCE = 1e-13


def principal_mixtures(values: Array, history: int, count: int, seed: int) -> Array:
    """The matrix, (K · history, count), from a window of (T, K), oldest row first, to the inputs.

    Lag j is weighted by exp(−3 j / history). The leading `count` principal components of such
    windows are then rotated at random, so that the inputs are of like size, about 1.
    """
    padded = np.pad(values, ((max(0, history - len(values)), 0), (0, 0)), "edge")
    windows = sliding_window_view(padded, history, axis=0)[:: 1 + len(values) // MOST_WINDOWS]
    weights = np.tile(np.exp(-DECAY * np.arange(history)[::-1] / history), values.shape[1])
    weighted = windows.reshape(len(windows), -1) * weights
    weighted -= weighted.mean(axis=0)
    variances, vectors = np.linalg.eigh(weighted.T @ weighted / len(weighted))
    kept = np.flatnonzero(variances >= NEGLIGIBLE_VARIANCE * variances[-1])[-count:]
    # The polar factor makes the result independent of the signs that LAPACK gives the vectors.
    drawn = np.random.default_rng([seed, 8]).normal(size=(len(weights), count))
    left, _, right = np.linalg.svd(vectors[:, kept].T @ drawn, full_matrices=False)
    size = np.sqrt(variances[kept].sum() / count) or 1.0
    return weights[:, None] * (vectors[:, kept] @ left @ right) / size


class Odd(Reservoir):
    """(f(x) − f(−x)) / 2, for a system in which −x(t) is a solution whenever x(t) is.

    A linear readout of such features learns from each row about its mirror image too.
    """

    def __init__(self, train: Array, build: Callable[[Array], Reservoir]) -> None:
        self.inner = build(np.vstack([train, -train]))
        self.memory, self.is_batched = self.inner.memory, self.inner.is_batched

    def start(self, batch: int) -> State:
        return self.inner.start(batch), self.inner.start(batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        both, after = self.inner.advance(np.concatenate([inputs, -inputs]), join(state))
        given, mirrored = slice(len(inputs)), slice(len(inputs), None)
        return (both[given] - both[mirrored]) / 2, (take(after, given), take(after, mirrored))
