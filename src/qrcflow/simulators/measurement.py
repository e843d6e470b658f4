"""What a device would report: flipped bits, finite shots, and expectation values."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.settings import Rate, Section
from qrcflow.core.types import Array

MOST_SHOTS = 10**15


@dataclass(frozen=True)
class Shots(Section):
    KEY = "measurement"

    shots: Annotated[int, Ge(1), Le(MOST_SHOTS)] | None = None
    """Runs of each circuit. Null gives exact values."""


@dataclass(frozen=True)
class Measurement(Section):
    KEY = "measurement"

    observables: Literal["probabilities", "z", "zz"] = "probabilities"
    """The features: every outcome's probability, each ⟨Z⟩, or each ⟨Z⟩ and ⟨ZZ⟩."""
    leak: Rate = 1.0
    """Below 1, m ← (1 − leak) m + leak f gives the features f a memory."""

    def width(self, qubits: int) -> int:
        pairs = qubits * (qubits - 1) // 2
        return {"probabilities": 2**qubits, "z": qubits, "zz": qubits + pairs}[self.observables]

    def start(self, batch: int, qubits: int) -> Array:
        """m = 0, (B, d). Without a leak there is nothing to keep, and it is (B, 0)."""
        return np.zeros((batch, self.width(qubits) if self.leak < 1 else 0))

    def features(self, outcomes: Array, mean: Array) -> tuple[Array, Array]:
        """Probabilities (B, T, 2^q), and m before them → m at each step (B, T, d), and the last.

        `outcomes` may be overwritten.
        """
        features = outcomes
        if self.observables != "probabilities":
            batch, steps, size = outcomes.shape
            eigenvalues = _eigenvalues(self.observables, size.bit_length() - 1)
            features = (outcomes.reshape(-1, size) @ eigenvalues).reshape(batch, steps, -1)
        if self.leak < 1:
            for rows in features.swapaxes(0, 1):
                rows[:] = mean = (1 - self.leak) * mean + self.leak * rows
        return features, mean


def with_readout_error(probabilities: Array, error: float) -> Array:
    """Cirq's bit-flip channel on every qubit just before measuring: (samples, 2^q) → the same."""
    samples, size = probabilities.shape
    for qubit in range(size.bit_length() - 1):
        split = probabilities.reshape(samples, 2**qubit, 2, -1)
        probabilities = (1 - error) * split + error * split[:, :, ::-1]
    return probabilities.reshape(samples, size)


def frequencies(probabilities: Array, shots: int, rng: np.random.Generator) -> Array:
    """Outcome frequencies of `shots` runs of each sample's circuit: (samples, 2^q) → the same."""
    return rng.multinomial(shots, probabilities / probabilities.sum(axis=1, keepdims=True)) / shots


@cache
def _eigenvalues(observables: str, qubits: int) -> Array:
    """Of every Z_i, and for zz then of every Z_i Z_j with i < j, in each basis state: (2^q, d)."""
    index = np.arange(2**qubits)
    spins = [1.0 - 2 * (index >> (qubits - 1 - i) & 1) for i in range(qubits)]
    pairs = [a * b for a, b in combinations(spins, 2)] if observables == "zz" else []
    return np.stack(spins + pairs, axis=1)
