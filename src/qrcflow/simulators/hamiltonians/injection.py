"""Replace some qubits by the input, and keep the others."""

from collections.abc import Sequence

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.ising_sectors import input_amplitudes


class Injection:
    """`places[a, r]` is the basis state with the replaced qubits in a and the kept ones in r."""

    def __init__(self, qubits: int, inject: Sequence[int]) -> None:
        order = [*inject, *(qubit for qubit in range(qubits) if qubit not in inject)]
        self.kept = 2 ** (qubits - len(inject))
        index = np.arange(2**qubits).reshape([2] * qubits)
        self.places = index.transpose(order).reshape(-1, self.kept)
        self._replaced, self._rest = np.divmod(np.argsort(self.places.ravel()), self.kept)

    def joined(self, inputs: Array, states: Array) -> Array:
        """|ψ⟩ ⊗ state, or |ψ⟩⟨ψ| ⊗ state: (B, K), and (B, n) or (B, n, n) → all qubits."""
        kets, rest = input_amplitudes(inputs)[:, self._replaced], self._rest
        if states.ndim == 2:
            return kets * states[:, rest]
        return kets[:, :, None] * kets[:, None] * states[:, rest[:, None], rest]

    def traced(self, densities: Array) -> Array:
        """Of the kept qubits: (B, 2^q, 2^q) → (B, n, n)."""
        return densities[:, self.places[:, :, None], self.places[:, None]].sum(axis=1)
