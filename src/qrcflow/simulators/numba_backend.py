"""Simulation in double precision by a compiled kernel, vectorised across samples."""

import numpy as np

from qrcflow.core.machine import map_in_threads, thread_count
from qrcflow.core.types import Array
from qrcflow.simulators.ansatz import Ansatz
from qrcflow.simulators.numba_kernel import simulate
from qrcflow.simulators.states import encoded_states, tensor_product

LANES = 64
BLOCK_AMPLITUDES = 2**16
THREADED_FROM_AMPLITUDES = 2**18


class Backend:
    """Writes each rotation as phases · real rotation · phases, which halves the arithmetic.

    The phases of neighbouring layers and the entangler's signs merge into one diagonal a layer.
    """

    def __init__(self, ansatz: Ansatz) -> None:
        self.ansatz = ansatz
        # In SU(2), U = [[a, −b̄], [b, ā]] = diag(1, b̂ / â) [[|a|, −|b|], [|b|, |a|]] diag(â, 1 / b̂).
        a, b = ansatz.rotations[..., 0, 0], ansatz.rotations[..., 1, 0]
        self.cos, self.sin = np.abs(a), np.abs(b)
        unit_a, unit_b = np.exp(1j * np.angle(a)), np.exp(1j * np.angle(b))
        after = np.stack([np.ones_like(a), unit_b / unit_a], axis=-1)
        self.first = ansatz.rotations[0] / after[0, ..., None]
        self.diagonals = tensor_product(np.stack([unit_a, 1 / unit_b], axis=-1))
        for layer in range(1, ansatz.layers):
            carried = tensor_product(after[layer - 1])[ansatz.source]
            self.diagonals[layer] *= carried * ansatz.signs()
        self.to_tangents = np.stack([np.eye(ansatz.qubits) / 4, ansatz.phase_map.T / 2])

    def fill(self, angles: Array, probabilities: Array) -> None:
        """(samples, q) → (samples, 2^q), in place."""
        if probabilities.size < THREADED_FROM_AMPLITUDES:
            self._fill_part(angles, probabilities)
            return
        share = -(-len(angles) // thread_count())
        parts = [slice(first, first + share) for first in range(0, len(angles), share)]
        map_in_threads(lambda part: self._fill_part(angles[part], probabilities[part]), parts)

    def _fill_part(self, angles: Array, probabilities: Array) -> None:
        ansatz = self.ansatz
        is_product = ansatz.encoding == "ry"
        simulate(
            # One vectorised tangent gives both the sine and the cosine.
            np.tan(self.to_tangents @ angles.T),
            np.empty((0, 0), complex) if is_product else encoded_states(ansatz.encoding, angles),
            self.first,
            self.diagonals,
            self.cos,
            self.sin,
            ansatz.source,
            max(1, min(LANES, len(angles), BLOCK_AMPLITUDES >> ansatz.qubits)),
            probabilities,
        )
