"""The exact average over gate noise, from a density matrix.

qsim draws one random trajectory of a noisy circuit, and Cirq's density-matrix simulator, against
which this is tested, spends most of its time outside the arithmetic.
"""

from collections.abc import Iterator, Sequence
from functools import reduce

import cirq
import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.ansatz import Ansatz
from qrcflow.simulators.circuit import noise_channels
from qrcflow.simulators.states import encoded_states, tensor_product


def _superoperator(kraus: tuple[Array, ...]) -> Array:
    return np.sum([np.kron(matrix, matrix.conj()) for matrix in kraus], axis=0)


def _in_pairs(matrices: Sequence[Array]) -> list[Array]:
    """One matrix for two qubits: half as many products, each of a shape that BLAS is good at."""
    return [reduce(np.kron, matrices[first : first + 2]) for first in range(0, len(matrices), 2)]


def _apply_to_each_qubit(matrices: Sequence[Array], vector: Array) -> Array:
    """Each product consumes the leading axis and appends the result, so the order is restored."""
    for matrix in matrices:
        vector = vector.reshape(matrix.shape[1], -1).T @ matrix.T
    return vector.ravel()


class Backend:
    """ρ is a vector of 4^q entries, in which each qubit's row and column bits are neighbours."""

    def __init__(self, ansatz: Ansatz, depolarizing: float, damping: float) -> None:
        self.ansatz = ansatz
        noise = np.eye(4)
        for channel in noise_channels(depolarizing, damping):
            noise = _superoperator(cirq.kraus(channel)) @ noise
        layers = [[_superoperator((gate,)) @ noise for gate in row] for row in ansatz.rotations]
        # After the last rotations only the populations count, which are rows 0 and 3.
        layers[-1] = [matrix[::3] for matrix in layers[-1]]
        self.first_gates = np.array(layers[0])
        self.gates = [_in_pairs(layer) for layer in layers]
        # These channels do not mix coherences into populations, so the last ones act classically.
        self.last_noise = _in_pairs([noise[::3, ::3].real] * ansatz.qubits)
        qubits = ansatz.qubits
        paired = [axis for i in range(qubits) for axis in (i, qubits + i)]
        flat = np.arange(4**qubits).reshape((2,) * 2 * qubits).transpose(paired).ravel()
        row, column = np.divmod(flat, 2**qubits)
        position = np.argsort(flat).reshape(2**qubits, -1)
        self.flat, self.source = flat, position[ansatz.source[row], ansatz.source[column]]
        self.signs = ansatz.signs()

    def fill(self, angles: Array, probabilities: Array) -> None:
        """(samples, q) → (samples, 2^q), in place."""
        turns = np.exp(1j * (angles @ self.ansatz.phase_map)[..., None] * [0, 1])
        phases = self.signs * tensor_product(turns)
        first_densities = self._after_first_rotations(angles)
        for density, phase, out in zip(first_densities, phases, probabilities, strict=True):
            for gates in self.gates[1:]:
                entangled = density.take(self.source) * self._outer(phase)
                density = _apply_to_each_qubit(gates, entangled)
            populations = density.real[self.ansatz.source]
            out[:] = _apply_to_each_qubit(self.last_noise, populations).clip(0)

    def _after_first_rotations(self, angles: Array) -> Iterator[Array]:
        if self.ansatz.encoding != "ry" or not (half := self.ansatz.qubits // 2):
            for state in encoded_states(self.ansatz.encoding, angles):
                yield _apply_to_each_qubit(self.gates[0], self._outer(state))
            return
        # Nothing has entangled the qubits yet, so each is followed alone.
        states = encoded_states("ry", angles.reshape(-1, 1)).reshape(*angles.shape, 2)
        alone = tensor_product(np.stack([states, states.conj()], axis=-2))
        turned = np.einsum("qij,sqj->sqi", self.first_gates, alone)
        lefts, rights = tensor_product(turned[:, :half]), tensor_product(turned[:, half:])
        for left, right in zip(lefts, rights, strict=True):
            yield np.outer(left, right).ravel()

    def _outer(self, vector: Array) -> Array:
        return np.outer(vector, vector.conj()).take(self.flat)
