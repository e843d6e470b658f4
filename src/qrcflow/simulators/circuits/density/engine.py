"""Density matrices, by the compiled kernel."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.density import kernel
from qrcflow.simulators.circuits.density.blocks import pauli_basis
from qrcflow.simulators.circuits.density.passes import PauliPasses
from qrcflow.simulators.circuits.program import Program
from qrcflow.simulators.circuits.workspaces import Workspaces


class PauliEngine:
    """For circuits with memory, resets or noise, whose gates have up to three qubits."""

    def __init__(self, program: Program) -> None:
        self.angles, self.kept = program.angle_table(), len(program.memory)
        passes = PauliPasses(program, self.angles)
        self.tables = passes.arrays()
        self.workspaces = Workspaces(self.tables[0][-1], kernel.MOST_TERMS, passes.most_entries)
        # The entries of ρ, with each qubit's row and column side by side.
        axes = [axis for qubit in range(self.kept) for axis in (qubit, self.kept + qubit)]
        self.paired = np.arange(4**self.kept).reshape((2, 2) * self.kept).transpose(axes).ravel()

    def fill(self, inputs: Array, memory: Array, outcomes: Array) -> None:
        runs, steps, columns = inputs.shape
        tangents = np.tan(self.angles(inputs.reshape(-1, columns)).T / 2, order="C")
        entries = memory.reshape(runs, -1)
        coefficients = self._on_each_qubit(
            pauli_basis(1).conj(), entries[:, self.paired]
        ).real.copy()
        with self.workspaces.lent() as room:
            by_run = tangents.reshape(runs, steps, len(self.angles.index))
            arguments = by_run, *self.tables, *room, coefficients, outcomes
            kernel.simulate(*arguments)
        entries[:, self.paired] = self._on_each_qubit(pauli_basis(1).T / 2, coefficients)

    def _on_each_qubit(self, matrix: Array, rows: Array) -> Array:
        """Each product takes the first axis and puts it last, so the order is restored."""
        values = rows.T
        for _ in range(self.kept):
            values = values.reshape(4, -1).T @ matrix.T
        return values.reshape(rows.shape)
