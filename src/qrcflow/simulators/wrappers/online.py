"""Weak or projective measurement of runs that go on, with the noise of their shots."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.reservoir import HamiltonianReservoir
from qrcflow.simulators.measurement import frequencies
from qrcflow.simulators.memory.paulis import walsh_transform
from qrcflow.simulators.observables import letter_mask
from qrcflow.simulators.wrappers.ensembles import CircuitEnsemble, HamiltonianEnsemble


class OnlineSimulator:
    """Each basis has runs of its own, so the state is (B, bases, n, n).

    A shot gives V_i = g s_i + ξ_i for each qubit, with the outcome s_i = ±1 and standard normal
    ξ_i. A string is estimated by the mean of Π V_i / g over its qubits.
    """

    def __init__(self, reservoir: Any, strength: float) -> None:
        self.reading, self.width = reservoir.reading, reservoir.width
        self.shots, self.strength = reservoir.shots, strength
        reading, qubits = self.reading, reservoir.qubits
        if reading.strings:
            masks = np.array([letter_mask(string) for string in reading.strings])
            self.columns = [
                np.flatnonzero(reading.basis_of == k) for k in range(len(reading.bases))
            ]
        else:  # The probabilities follow from all strings.
            masks = np.arange(2**qubits)
            self.columns = [masks]
        self.masks = [masks[columns] for columns in self.columns]
        if self.shots and strength < math.inf:
            require_memory(40.0 * self.width * max(map(len, self.masks)), "The noise of the shots")
        is_hamiltonian = isinstance(reservoir, HamiltonianReservoir)
        ensemble = HamiltonianEnsemble if is_hamiltonian else CircuitEnsemble
        self.ensembles = [
            ensemble(reservoir, _measured_letters(basis, masks), math.exp(-(strength**2) / 2))
            for basis, masks in zip(reading.bases, self.masks, strict=True)
        ]

    def start(self, batch: int) -> Array:
        kept = self.ensembles[0].kept
        state = np.zeros((batch, len(self.ensembles), kept, kept), complex)
        state[:, :, 0, 0] = 1
        return state

    def density_matrices(self, state: Array) -> Array:
        """The mean over all runs, whatever their basis."""
        return state.mean(axis=1)

    def advance(self, inputs: Array, state: Array, rng: Generator) -> tuple[Array, Array]:
        (batch, steps, _), width, state = inputs.shape, self.reading.width, state.copy()
        features = np.empty((batch, steps, self.width // width, width))
        for t in range(steps):
            for k, ensemble in enumerate(self.ensembles):
                means, state[:, k] = ensemble.step(inputs[:, t], state[:, k])
                features[:, t][..., self.columns[k]] = self._estimates(means, self.masks[k], rng)
        return features.reshape(batch, steps, self.width), state

    def _estimates(self, means: Array, masks: Array, rng: Generator) -> Array:
        """The means of all strings of a basis, (B, nodes, 2^q) → its features, (B, nodes, d)."""
        size = means.shape[-1]
        if self.shots:
            outcomes = walsh_transform(means).clip(0).reshape(-1, size)
            means = walsh_transform(frequencies(outcomes, self.shots, rng)).reshape(means.shape)
        estimates = means[..., masks]
        if self.shots and self.strength < math.inf:
            estimates += self._pointer_noise(means, masks, rng)
        return estimates if self.reading.strings else walsh_transform(estimates) / size

    def _pointer_noise(self, means: Array, masks: Array, rng: Generator) -> Array:
        """What the ξ add, as normal noise with their covariance.

        For strings P and Q that share k qubits, that is ⟨P Q⟩ ((1 + 1/g²)^k − 1) / shots.
        """
        shared = np.bitwise_count(masks[:, None] & masks).astype(float)
        factors = np.expm1(shared * math.log1p(self.strength**-2)) / self.shots
        # The variances may span many powers of ten, so only the correlations are diagonalised.
        spread = np.sqrt(factors.diagonal())
        correlations = factors / np.outer(spread, spread).clip(1e-300)
        values, vectors = np.linalg.eigh(means[..., masks[:, None] ^ masks] * correlations)
        draws = np.sqrt(values.clip(0)) * rng.standard_normal(values.shape)
        return spread * (vectors @ draws[..., None])[..., 0]


def _measured_letters(basis: str, masks: Array) -> str:
    """The basis, with I for each qubit that none of its strings reads."""
    used = format(np.bitwise_or.reduce(masks), f"0{len(basis)}b")
    return "".join(letter if bit == "1" else "I" for letter, bit in zip(basis, used, strict=True))
