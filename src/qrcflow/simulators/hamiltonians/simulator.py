"""Batches of runs, cut into parts that fit the cache, shared among threads, and measured."""

import numpy as np
from numpy.random import Generator

from qrcflow.core.machine import map_in_threads
from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.steps import Steps
from qrcflow.simulators.measurement import frequencies
from qrcflow.simulators.observables import Observables

ENTRIES_AT_ONCE = 2**16


class HamiltonianSimulator:
    """The state is (B, n) or (B, n, n), complex. Without memory it is (B, 0)."""

    def __init__(
        self, steps: Steps, reading: Observables, nodes: int, shots: int, has_memory: bool
    ) -> None:
        self.steps, self.reading, self.shots, self.has_memory = steps, reading, shots, has_memory
        self.width = nodes * reading.width

    def start(self, batch: int) -> Array:
        return self._ground(batch) if self.has_memory else np.empty((batch, 0), complex)

    def density_matrices(self, state: Array) -> Array:
        if not self.has_memory:
            return np.ones((len(state), 1, 1), complex)
        return state.copy() if state.ndim == 3 else state[:, :, None] * state[:, None].conj()

    def advance(self, inputs: Array, state: Array, rng: Generator) -> tuple[Array, Array]:
        shape, state = inputs.shape[:2], state.copy()
        if not self.has_memory:  # Then each sample is a run of its own.
            inputs = inputs.reshape(-1, 1, inputs.shape[2])
        batch, length = inputs.shape[:2]
        features = np.empty((batch, length, self.width))
        rows = max(1, ENTRIES_AT_ONCE // self.steps.entries)
        runs = max(1, rows // max(1, length))

        def follow(first: int) -> None:
            part = slice(first, first + runs)
            kept = state[part] if self.has_memory else self._ground(len(inputs[part]))
            for t in range(0, length, rows):
                outcomes, kept[:] = self.steps.take(inputs[part, t : t + rows], kept)
                features[part, t : t + rows] = self._features(outcomes, rng)

        if self.shots:  # They are drawn in order, so that the seed alone fixes them.
            for first in range(0, batch, runs):
                follow(first)
        else:
            map_in_threads(follow, range(0, batch, runs))
        return features.reshape(*shape, self.width), state

    def _ground(self, batch: int) -> Array:
        state = np.zeros((batch, *self.steps.shape), complex)
        state.reshape(batch, -1)[:, 0] = 1
        return state

    def _features(self, outcomes: Array, rng: Generator) -> Array:
        """(B, T, nodes, bases, 2^q) → (B, T, d)"""
        batch, length, _, bases, size = outcomes.shape
        if self.shots:
            outcomes = frequencies(outcomes.reshape(-1, size).clip(0), self.shots, rng)
        elif not self.reading.strings:
            outcomes = outcomes.clip(0)
        return self.reading.features(outcomes.reshape(-1, bases, size)).reshape(batch, length, -1)
