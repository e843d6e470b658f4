"""State vectors of many samples, by the compiled kernel."""

from functools import cached_property
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.program import Program
from qrcflow.simulators.circuits.vector import kernel
from qrcflow.simulators.circuits.vector.layers import EraPlan
from qrcflow.simulators.circuits.vector.operations import OperationList
from qrcflow.simulators.circuits.vector.passes import PassTables
from qrcflow.simulators.circuits.workspaces import Workspaces

# Below, the lanes hold eight samples. From here, the cache is better spent on one.
ONE_SAMPLE_FROM_QUBITS = 13
# A matrix needs a copy for each lane when the lanes hold one sample.
LARGEST_MATRIX_BY_LANES = 6


class VectorPlan:
    """One program as the kernel's tables. It reads amplitudes, or else probabilities."""

    def __init__(self, program: Program, amplitudes: bool) -> None:
        self.angles, self.size = program.angle_table(), 2**program.qubits
        listed = OperationList(program, amplitudes)
        widest = max(len(getattr(operation, "masks", ())) for operation in listed.operations)
        self.by_sample = program.qubits < ONE_SAMPLE_FROM_QUBITS or widest > LARGEST_MATRIX_BY_LANES
        tables = PassTables(EraPlan(listed, 0 if self.by_sample else 3))
        if tables.bits > kernel.INDEX_BITS:
            raise QrcflowError(f"The numba back end takes up to {kernel.INDEX_BITS + 3} qubits.")
        self.tables = *self._run_tables(listed), *tables.arrays()
        self.workspaces = Workspaces(
            16 << tables.bits,
            16 << tables.bits if widest > 1 else 64,
            16 * tables.table_entries,
            kernel.RECORD * (3 * len(listed.runs) + 1),
            16 * (len(self.angles.index) + 1),
        )

    def _run_tables(self, listed: OperationList) -> tuple[Any, ...]:
        varying, fixed = list[tuple[int, ...]](), list[tuple[int, ...]]()
        angle_of, columns = list[int](), []
        for number, (kind, terms) in enumerate(listed.runs):
            row = kind, 3 * number, len(angle_of), len(angle_of) + len(terms)
            (fixed if terms[0].angle is None else varying).append(row)
            for angle, with_cosine, with_sine in terms:
                angle_of.append(
                    len(self.angles.index) if angle is None else self.angles.index[angle]
                )
                columns.append([*with_cosine[:, 0], *with_sine[:, 0]])
        runs, entries = np.array(varying + fixed, np.int64), np.array(columns, complex).view(float)
        return runs, len(varying), np.array(angle_of, np.int64), entries

    def fill(self, inputs: Array, out: Array) -> None:
        """(samples, K) → (samples, readings, 2^q), which must be contiguous."""
        # NumPy's tangent is vectorised, and gives both the sine and the cosine.
        tangents = np.tan(self.angles(inputs) / 4)
        padded = out if self.size >= 8 else np.empty((*out.shape[:2], 8))
        with self.workspaces.lent() as room:
            arguments: Any = tangents, self.by_sample, *self.tables, *room, padded
            kernel.simulate(*arguments)
        if padded is not out:
            out[:] = padded[..., : self.size]


class VectorEngine:
    """For circuits without memory or channels."""

    def __init__(self, program: Program) -> None:
        self.program = program

    @cached_property
    def _outcomes(self) -> VectorPlan:
        return VectorPlan(self.program, amplitudes=False)

    @cached_property
    def _amplitudes(self) -> VectorPlan:
        return VectorPlan(self.program, amplitudes=True)

    def fill(self, inputs: Array, memory: Array, outcomes: Array) -> None:
        self._outcomes.fill(inputs[:, 0], outcomes[:, 0])

    def states(self, inputs: Array) -> Array:
        """(samples, K) → (samples, 2^q)"""
        parts = np.empty((len(inputs), 2, 2**self.program.qubits))
        self._amplitudes.fill(inputs, parts)
        states = np.empty(parts.shape[::2], complex)
        states.real, states.imag = parts[:, 0], parts[:, 1]
        return states
