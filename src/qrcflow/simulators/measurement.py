"""What a device would report: flipped bits, finite shots, and expectation values."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.settings import Rate, Section
from qrcflow.core.types import Array


@dataclass(frozen=True)
class Shots(Section):
    KEY = "measurement"

    shots: Annotated[int, Ge(1), Le(10**15)] | None = None
    """Runs of each circuit. Null gives exact values."""


@dataclass(frozen=True)
class Measurement(Section):
    KEY = "measurement"

    observables: Literal["probabilities", "z", "zz"] = "probabilities"
    """The features: every outcome's probability, each ⟨Z⟩, or each ⟨Z⟩ and ⟨ZZ⟩."""
    leak: Rate = 1.0
    """Below 1, m ← (1 − leak) m + leak f gives the features f a memory."""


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


def observable_count(observables: str, qubits: int) -> int:
    return {"probabilities": 2**qubits, "z": qubits, "zz": qubits * (qubits + 1) // 2}[observables]


def observe(probabilities: Array, observables: str) -> Array:
    """The probabilities themselves, every ⟨Z_i⟩ (z), or those and every ⟨Z_i Z_j⟩, i < j (zz)."""
    if observables == "probabilities":
        return probabilities
    return probabilities @ _eigenvalues(observables, probabilities.shape[1].bit_length() - 1)


@cache
def _eigenvalues(observables: str, qubits: int) -> Array:
    index = np.arange(2**qubits)
    spins = [1.0 - 2 * (index >> (qubits - 1 - i) & 1) for i in range(qubits)]
    pairs = [a * b for a, b in combinations(spins, 2)] if observables == "zz" else []
    return np.stack(spins + pairs, axis=1)
