"""A circuit with memory but no noise, from state vectors instead of a density matrix."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.gates import Part, Unitary
from qrcflow.simulators.circuits.program import Program
from qrcflow.simulators.circuits.vector.engine import VectorEngine
from qrcflow.simulators.observables import TO_Z_BASIS

CNOT = np.eye(4, dtype=complex)[[0, 1, 3, 2]]


class ColumnEngine:
    """ρ → W ρ W†, where W holds the 2^m columns of the circuit that start from a reset.

    With each memory qubit in a Bell pair with an extra one, the final state is W / √2^m.
    """

    def __init__(self, program: Program) -> None:
        self.program, self.plain = program, "Z" * program.qubits
        parts: list[Part] = []
        for extra, qubit in enumerate(program.memory, program.qubits):
            parts += [Unitary((extra,), TO_Z_BASIS["X"]), Unitary((extra, qubit), CNOT)]
        parts += program.parts
        wider = program._replace(qubits=program.qubits + len(program.memory), memory=())
        self.engines = {}
        for basis in dict.fromkeys([self.plain, *program.bases]):
            turns = [Unitary((qubit,), TO_Z_BASIS[letter]) for qubit, letter in enumerate(basis)]
            self.engines[basis] = VectorEngine(wider._replace(parts=parts + turns))
        self.memory_first = program.basis_states().ravel()

    def fill(self, inputs: Array, memory: Array, outcomes: Array) -> None:
        (runs, steps, _), kept = inputs.shape, memory.shape[1]
        columns = self._columns(self.plain, inputs)
        ordered = columns[:, :, self.memory_first]
        adjoints = ordered.reshape(runs, steps, kept, -1).conj().mT
        before = np.empty((runs, steps, kept, kept), complex)
        for step in range(steps):
            before[:, step] = scaled = kept * memory
            np.matmul(
                (ordered[:, step] @ scaled).reshape(runs, kept, -1), adjoints[:, step], memory
            )
        for number, basis in enumerate(self.program.bases):
            turned = columns if basis == self.plain else self._columns(basis, inputs)
            diagonal = np.einsum("...k,...k", (turned @ before).view(float), turned.view(float))
            outcomes[:, :, number] = diagonal.clip(0)

    def _columns(self, basis: str, inputs: Array) -> Array:
        """(B, T, K) → (B, T, 2^q, 2^m)"""
        states = self.engines[basis].states(inputs.reshape(-1, inputs.shape[2]))
        return states.reshape(*inputs.shape[:2], 2**self.program.qubits, -1)
