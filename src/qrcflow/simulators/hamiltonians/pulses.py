"""A sample as a pulse on Rydberg atoms: their detunings over time, and their interactions."""

import math
from itertools import combinations

import numpy as np
from numpy.random import Generator

from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.atoms import Atoms
from qrcflow.simulators.hamiltonians.classical_spins import precess
from qrcflow.simulators.hamiltonians.operators import PauliOperator, string_on
from qrcflow.simulators.hamiltonians.reservoir import HamiltonianReservoir
from qrcflow.simulators.measurement import frequencies
from qrcflow.simulators.memory.chebyshev import require_phase
from qrcflow.simulators.observables import Observables
from qrcflow.simulators.states import tensor_product

C6 = 2 * math.pi * 862690  # rad µm⁶ / µs
ENTRIES_AT_ONCE = 2**20


class PulseSimulator:
    """A pulse has `pieces` of constant H, and is cut into `parts` that fit those and the nodes."""

    def __init__(self, positions: Array, atoms: Atoms, components: int, shots: int) -> None:
        self.positions, self.atoms, self.shots = positions, atoms, shots
        self.pieces = components if atoms.encoding == "global" else 1
        self.parts = math.lcm(self.pieces, atoms.nodes)
        self.pairs = np.triu_indices(len(positions), 1)
        self.resting = self._interactions(positions[None])[0]
        self.reading = Observables("zz", len(positions))
        self.quantum = None if atoms.classical else self._reservoir()

    def start(self, batch: int) -> Array:
        return np.empty((batch, 0))

    def density_matrices(self, state: Array) -> Array:
        return np.ones((len(state), 1, 1), complex)

    def advance(self, inputs: Array, state: Array, rng: Generator) -> tuple[Array, Array]:
        rows, stride = inputs.reshape(-1, inputs.shape[2]), self.parts // self.atoms.nodes
        features = np.empty((len(rows), self.atoms.nodes, self.reading.width))
        size = 2 ** len(self.positions) if self.quantum or self.shots else 0
        count = max(2, ENTRIES_AT_ONCE // (size + self.parts * self.reading.width))
        read = self._classical if self.quantum is None else self._quantum
        for first in range(0, len(rows), count):
            part = slice(first, first + count)
            features[part] = read(*self._pulses(rows[part]), rng)[:, stride - 1 :: stride]
        return features.reshape(*inputs.shape[:2], self.atoms.nodes * self.reading.width), state

    def _interactions(self, positions: Array) -> Array:
        """(n, atoms, dimensions) → V_ij = C6 / r_ij⁶, (n, pairs)"""
        gaps = positions[:, self.pairs[0]] - positions[:, self.pairs[1]]
        interactions = C6 / np.maximum((gaps**2).sum(axis=2), 1e-30) ** 3
        phase = self.atoms.time * interactions.max(initial=0)
        require_phase(phase, "Two atoms are too close. Lengths are in µm, and `time` is in µs.")
        return interactions

    def _pulses(self, rows: Array) -> tuple[Array, Array]:
        """(n, K) → the detunings, (n, pieces, atoms), and the interactions, (n, pairs)."""
        detunings = np.full((len(rows), self.pieces, len(self.positions)), self.atoms.detuning)
        if self.atoms.encoding != "spacing":
            detunings += rows.reshape(len(rows), self.pieces, -1)
            return detunings, np.tile(self.resting, (len(rows), 1))
        gaps = np.diff(self.positions, axis=0) * (1 + rows[:, :, None]) ** (-1 / 6)
        return detunings, self._interactions(np.pad(gaps.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)]))

    def _reservoir(self) -> HamiltonianReservoir:
        """It is driven by the change in each interaction, or in each detuning."""
        atoms, count = self.atoms, len(self.positions)

        def on(i: int, factors: dict[str, float]) -> PauliOperator:
            terms = {string_on(count, letter, i): factor for letter, factor in factors.items()}
            return PauliOperator.from_terms(count, terms)

        excited = [on(i, {"I": 0.5, "Z": -0.5}) for i in range(count)]
        pairs = [one @ other for one, other in combinations(excited, 2)]
        terms = [on(i, {"X": atoms.rabi / 2}) + n * -atoms.detuning for i, n in enumerate(excited)]
        terms += [pair * strength for pair, strength in zip(pairs, self.resting, strict=True)]
        return HamiltonianReservoir(
            sum(terms[1:], terms[0]),
            atoms.time / self.pieces,
            drive=pairs if atoms.encoding == "spacing" else [n * -1 for n in excited],
            nodes=self.parts // self.pieces,
            shots=self.shots,
        )

    def _quantum(self, detunings: Array, interactions: Array, rng: Generator) -> Array:
        """(n, parts, d). Each sample is a run, and each piece of its pulse is a step."""
        assert self.quantum
        if self.atoms.encoding == "spacing":
            steps = (interactions - self.resting)[:, None]
        else:
            steps = detunings - self.atoms.detuning
        simulator = self.quantum.simulator(steps.shape[2])
        features, _ = simulator.advance(steps, simulator.start(len(steps)), rng)
        return features.reshape(len(steps), self.parts, -1)

    def _classical(self, detunings: Array, interactions: Array, rng: Generator) -> Array:
        """(n, parts, d)"""
        atoms, (i, j), count = self.atoms, self.pairs, len(self.positions)
        phase = atoms.time * (abs(atoms.rabi) + np.abs(detunings).max())
        require_phase(phase, "Lower `time`, `rabi` or the size of the inputs.")
        matrices = np.zeros((len(detunings), count, count))
        matrices[:, i, j] = matrices[:, j, i] = interactions
        detunings = detunings.repeat(self.parts // self.pieces, axis=1)
        z = np.empty_like(detunings)
        precess(atoms.rabi, detunings, matrices, atoms.time / self.parts, z)
        if not self.shots:
            return np.concatenate([z, z[..., i] * z[..., j]], axis=2)
        outcomes = tensor_product(np.stack([1 + z, 1 - z], axis=-1).clip(0)).reshape(-1, 2**count)
        sampled = self.reading.features(frequencies(outcomes, self.shots, rng)[:, None])
        return sampled.reshape(len(z), self.parts, -1)
