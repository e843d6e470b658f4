"""A circuit as phases and real rotations, in which no CNOT is left.

A CNOT or a SWAP only renames the basis states, so it moves no amplitude here. It changes the frame:
for the amplitude at index i, qubit j has the value overlap(i, rows[j]), and i XOR masks[j] is the
index with that qubit flipped.

Each run of gates on one qubit is one matrix, which the kernel writes as phases · real rotation ·
phases. The phases of all qubits, and all diagonal gates, can then be applied together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.expressions import Expression
from qrcflow.simulators.circuits.gates import (
    Part,
    Rotation,
    diagonal_evolution,
    kraus_operators,
    pauli_matrix,
)
from qrcflow.simulators.circuits.program import Program, varies
from qrcflow.simulators.circuits.vector.bits import BitSpace, combination, overlaps
from qrcflow.simulators.observables import TO_Z_BASIS

ROUNDING = 1e-15
# What a run does. It gives the records 3 r, 3 r + 1 and 3 r + 2 for the operations to read.
PREPARES, SHIFTS_PHASE, TURNS = range(3)
# What is read from each amplitude.
PROBABILITY, REAL_PART, IMAGINARY_PART = range(3)


class Term(NamedTuple):
    """cos(angle / 2) with_cosine + sin(angle / 2) with_sine, a matrix in SU(2)."""

    angle: Expression | None
    with_cosine: Array
    with_sine: Array


class GateRun(NamedTuple):
    kind: int
    terms: list[Term]  # in time order


class Operation(NamedTuple):
    """A factor (a row), a real rotation (a row and a mask), or a matrix (as many as qubits).

    A factor multiplies each amplitude by one of two numbers, as its overlap with the row is 0 or 1.
    """

    rows: tuple[int, ...]
    masks: tuple[int, ...]
    record: int = -1
    matrix: Array | None = None


class OperationList:
    """A program as `runs`, and as the `operations` that read their records.

    starts      the factor of each bit of the index. Their product is the first state
    operations  in time order. A whole number among them reads every amplitude in that way
    rows, masks the last frame, by qubit
    """

    def __init__(self, program: Program, amplitudes: bool) -> None:
        count = program.qubits
        entangled = [i for part in program.parts if len(part.qubits) > 1 for i in part.qubits]
        ends = (qubit for qubit in entangled if qubit in (0, count - 1))
        # The bits count from the end of the register at which the entangling gates begin.
        self.from_qubit_0 = next(ends, 0) == 0
        bits = range(count) if self.from_qubit_0 else range(count - 1, -1, -1)
        self.rows, self.masks = [1 << bit for bit in bits], [1 << bit for bit in bits]
        self.runs: list[GateRun] = []
        self.starts: list[Operation] = []
        self.operations: list[Operation | int] = []
        self._waiting: list[list[Part | Array]] = [[] for _ in range(count)]
        self._untouched = set(range(count))
        for part in program.parts:
            self._add(part)
        if amplitudes:
            self._read([REAL_PART, IMAGINARY_PART])
        else:
            self._measure(program.bases)

    def _add(self, part: Part) -> None:
        if len(part.qubits) == 1:
            self._waiting[part.qubits[0]].append(part)
        elif isinstance(part, Rotation):
            self._add_rotation(part)
        else:
            self._add_matrix(part.qubits, kraus_operators(part)[0])

    def _add_rotation(self, rotation: Rotation) -> None:
        row = 0
        for qubit, axis in zip(rotation.qubits, rotation.axes, strict=True):
            self._waiting[qubit].append(TO_Z_BASIS[axis])
            self._end_run(qubit)
            self._waiting[qubit].append(TO_Z_BASIS[axis].conj().T)
            row ^= self.rows[qubit]
        record = self._new_run(SHIFTS_PHASE, _terms([rotation._replace(axes="Z")]))
        self.operations.append(Operation((row,), (), record))

    def _add_matrix(self, qubits: Sequence[int], matrix: Array) -> None:
        for qubit in qubits:
            self._end_run(qubit)
        by_bit = qubits[::-1]
        rows, masks = tuple(self.rows[i] for i in by_bit), tuple(self.masks[i] for i in by_bit)
        if (images := _linear_images(matrix)) is None:
            self.operations.append(Operation(rows, masks, matrix=matrix))
            return
        phases = np.angle(matrix[images, np.arange(len(matrix))])
        for rotation in diagonal_evolution(qubits, -phases, 1.0):
            self._add_rotation(rotation)
        columns = [images[1 << bit] for bit in range(len(qubits))]
        for bit, qubit in enumerate(by_bit):
            self.rows[qubit] = combination(overlaps(1 << bit, columns), rows)
            self.masks[qubit] = combination(images.index(1 << bit), masks)

    def _end_run(self, qubit: int) -> None:
        gates, self._waiting[qubit] = self._waiting[qubit], []
        if not gates and qubit not in self._untouched:
            return
        terms, rows = _terms(gates), (self.rows[qubit],)
        mixing = max(abs(matrix[1, 0]) for term in terms for matrix in term[1:])
        if qubit in self._untouched:
            self._untouched.remove(qubit)
            self.starts.append(Operation(rows, (), self._new_run(PREPARES, terms)))
        elif mixing > ROUNDING:
            record = self._new_run(TURNS, terms)
            self.operations.append(Operation(rows, (), record))
            self.operations.append(Operation(rows, (self.masks[qubit],), record + 1))
            self.operations.append(Operation(rows, (), record + 2))
        elif terms[0].angle is not None or abs(terms[0].with_cosine[0, 0].imag) > ROUNDING:
            self.operations.append(Operation(rows, (), self._new_run(SHIFTS_PHASE, terms)))

    def _new_run(self, kind: int, terms: list[Term]) -> int:
        self.runs.append(GateRun(kind, terms))
        return 3 * (len(self.runs) - 1)

    def _measure(self, bases: Sequence[str]) -> None:
        for previous, basis in zip(["Z" * len(self.rows), *bases], bases, strict=False):
            for waiting, old, new in zip(self._waiting, previous, basis, strict=True):
                waiting.append(TO_Z_BASIS[new] @ TO_Z_BASIS[old].conj().T)
            self._read([PROBABILITY])
        # A phase that no later rotation mixes changes no probability.
        needed, mixed = [], BitSpace()
        for operation in reversed(self.operations):
            if not isinstance(operation, int):
                mixed.extend(operation.masks)
                if not operation.masks and not overlaps(operation.rows[0], mixed.basis):
                    continue
            needed.append(operation)
        self.operations = needed[::-1]

    def _read(self, readings: list[int]) -> None:
        for qubit in range(len(self.rows)):
            self._end_run(qubit)
        self.operations += readings


def _terms(gates: Sequence[Part | Array]) -> list[Term]:
    """One for each angle that varies, with the fixed gates multiplied in."""
    terms, fixed = [], np.eye(2, dtype=complex)
    for gate in gates:
        if isinstance(gate, Rotation) and varies(gate):
            terms.append(Term(gate.angle, fixed, -1j * pauli_matrix(gate.axes) @ fixed))
            fixed = np.eye(2, dtype=complex)
        else:
            matrix = gate if isinstance(gate, np.ndarray) else kraus_operators(gate)[0]
            determinant = matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]
            fixed = matrix @ fixed / determinant**0.5
    angle, with_cosine, with_sine = terms.pop() if terms else (None, np.eye(2), np.zeros((2, 2)))
    return [*terms, Term(angle, fixed @ with_cosine, fixed @ with_sine)]


def _linear_images(matrix: Array) -> list[int] | None:
    """Where each basis state goes, if the matrix is made of phases and CNOTs."""
    images, starts = np.nonzero(np.abs(matrix.T) > ROUNDING)[::-1]
    if len(starts) != len(matrix):
        return None
    listed = images.tolist()
    columns = [listed[1 << bit] for bit in range(len(matrix).bit_length() - 1)]
    return listed if listed == [combination(k, columns) for k in range(len(matrix))] else None
