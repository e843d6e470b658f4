"""Measure and reset as Kraus operators on the memory qubits: K_x(u) = ⟨x| exp(−i t H(u)) |0⟩."""

from functools import lru_cache
from typing import Protocol

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory import paulis
from qrcflow.simulators.memory.base import MOST_TRAJECTORIES
from qrcflow.simulators.memory.chebyshev import bessel_weights, require_phase
from qrcflow.simulators.memory.kraus_kernel import apply_channels, evolve_columns, follow_runs
from qrcflow.simulators.memory.simd import WIDTH, aligned_zeros

AMPLITUDES_AT_ONCE = 2**16
SMALLEST_WEIGHT = 1e-14


class MeasuredSpins(Protocol):
    """What the simulator reads of a `NisqrcReservoir`."""

    qubits: int
    memory: int
    shots: int
    time: float
    couplings: Array
    fields: Array
    input_weights: Array

    @property
    def width(self) -> int: ...


class KrausSimulator:
    """Only the 2^memory columns of the propagator that start from a reset readout are computed.

    The state is (B, 2^memory + runs, 2^memory): the memory's density matrix, and below it the
    state vector of each run that is followed for the shots.
    """

    def __init__(self, reservoir: MeasuredSpins, components: int) -> None:
        self.reservoir, self.kept = reservoir, 2**reservoir.memory
        self.runs = min(reservoir.shots, MOST_TRAJECTORIES)
        self.component = np.arange(reservoir.qubits) % components
        self.spins = paulis.spins(reservoir.qubits)
        # A constant energy is only a phase, and centring the spectrum shortens the series.
        energies = paulis.pair_energies(reservoir.couplings, reservoir.qubits)
        self.energies = energies - (energies.max() + energies.min()) / 2

    def start(self, batch: int) -> Array:
        state = np.zeros((batch, self.kept + self.runs, self.kept), complex)
        state[:, 0, 0] = state[:, self.kept :, 0] = 1
        return state

    def density_matrices(self, state: Array) -> Array:
        return state[:, : self.kept].copy()

    def advance(self, inputs: Array, state: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        (batch, steps, components), state = inputs.shape, state.copy()
        rows = inputs.reshape(-1, components)
        features = np.empty((len(rows), self.reservoir.width))
        count = WIDTH * max(1, AMPLITUDES_AT_ONCE // (WIDTH * self.kept * len(self.energies)))
        for first in range(0, len(rows), count):
            operators = self._operators(rows[first : first + count])
            owners = np.arange(first, first + len(operators)) // steps
            out = features[first : first + count]
            apply_channels(operators, owners, state, out)
            if self.runs:
                out[:] = self._frequencies(operators, owners, state, out, rng)
        return features.reshape(batch, steps, self.reservoir.width), state

    def _operators(self, inputs: Array) -> Array:
        """(T, K) → (T, from, to, outcome): the Kraus operators of each step."""
        reservoir, size = self.reservoir, len(self.energies)
        drives = np.zeros((-(-len(inputs) // WIDTH) * WIDTH, reservoir.qubits))
        drives[: len(inputs)] = inputs[:, self.component] * reservoir.input_weights
        bound = self.energies.max() + np.hypot(reservoir.fields, drives).sum(axis=1).max()
        require_phase(bound * reservoir.time, "Scale the inputs to about ±1, or lower `time`.")
        phase = int(bound * reservoir.time) + 1
        scale = 2 * reservoir.time / phase
        diagonals = (scale * (self.energies + drives @ self.spins)).reshape(-1, WIDTH, size)
        operators = np.empty((len(drives), self.kept, size), complex)
        evolve_columns(
            np.ascontiguousarray(diagonals.mT).reshape(len(diagonals), -1),
            scale * reservoir.fields[::-1],
            _signed_weights(phase),
            aligned_zeros(4, WIDTH * size),
            operators,
        )
        return operators[: len(inputs)].reshape(len(inputs), self.kept, self.kept, -1)

    def _frequencies(
        self, operators: Array, owners: Array, state: Array, exact: Array, rng: np.random.Generator
    ) -> Array:
        """(T, outcomes). Step t belongs to the series `owners[t]`, whose runs in `state` move on.

        With more shots than runs, the runs' error from `exact` is scaled by √(runs / shots).
        """
        shots, counts = self.reservoir.shots, np.zeros_like(exact)
        follow_runs(operators, owners, rng.random((len(exact), self.runs)), state, counts)
        if shots == self.runs:
            return counts / shots
        scaled = exact + np.sqrt(self.runs / shots) * (counts / self.runs - exact)
        # Round to whole counts, without bias and keeping their sum.
        edges = np.floor(shots * scaled.clip(0).cumsum(axis=1) + rng.random((len(exact), 1)))
        edges[:, -1] = shots
        return np.diff(edges.clip(0, shots), axis=1, prepend=0) / shots


@lru_cache(maxsize=64)
def _signed_weights(phase: int) -> Array:
    """The real part of w_k (−i)^k for even k, and its imaginary part for odd k."""
    weights = bessel_weights(phase, SMALLEST_WEIGHT)
    return weights * np.resize([1, -1, -1, 1], len(weights))
