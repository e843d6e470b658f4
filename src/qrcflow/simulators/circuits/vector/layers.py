"""A circuit as layers of phases and layers of real rotations, in which no CNOT is left.

A CNOT or a SWAP only renames the basis states, so it moves no amplitude here. It changes the frame:
for the amplitude at index i, qubit j has the value overlap(i, rows[j]), and i XOR masks[j] is the
index with that qubit flipped.

Each run of gates on one qubit is one matrix, which the kernel writes as phases · real rotation ·
phases. The phases of all qubits, and all diagonal gates, are then applied together.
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
from qrcflow.simulators.circuits.vector.bits import combination, overlap, overlaps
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

    def commutes_with(self, other: "Operation") -> bool:
        return not (
            any(overlap(row, mask) for row in self.rows for mask in other.masks)
            or any(overlap(row, mask) for row in other.rows for mask in self.masks)
        )


class Layer(NamedTuple):
    """Factors, then rotations, then matrices, then readings. Those of one kind commute."""

    factors: list[Operation]
    turns: list[Operation]
    matrices: list[Operation]
    readings: list[int]


class Layering:
    """The `runs` and the `layers` of a program, with index i holding basis state i at the end.

    The state starts as the product of the first layer's factors.
    """

    def __init__(self, program: Program, amplitudes: bool) -> None:
        count = program.qubits
        self.runs: list[GateRun] = []
        self.layers = [Layer([], [], [], [])]
        self._rows, self._masks = ([1 << qubit for qubit in range(count)] for _ in range(2))
        self._waiting: list[list[Part | Array]] = [[] for _ in range(count)]
        self._untouched, self._first_open = set(range(count)), 0
        for part in program.parts:
            self._add(part)
        if amplitudes:
            self._read([REAL_PART, IMAGINARY_PART])
        else:
            self._measure(program.bases)
        self._move_to_final_frame()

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
            row ^= self._rows[qubit]
        record = self._new_run(SHIFTS_PHASE, _terms([rotation._replace(axes="Z")]))
        self._place(Operation((row,), (), record))

    def _add_matrix(self, qubits: Sequence[int], matrix: Array) -> None:
        for qubit in qubits:
            self._end_run(qubit)
        by_bit = qubits[::-1]
        rows, masks = tuple(self._rows[i] for i in by_bit), tuple(self._masks[i] for i in by_bit)
        if (images := _linear_images(matrix)) is None:
            self._place(Operation(rows, masks, matrix=matrix))
            return
        phases = np.angle(matrix[images, np.arange(len(matrix))])
        for rotation in diagonal_evolution(qubits, -phases, 1.0):
            self._add_rotation(rotation)
        columns = [images[1 << bit] for bit in range(len(qubits))]
        for bit, qubit in enumerate(by_bit):
            self._rows[qubit] = combination(overlaps(1 << bit, columns), rows)
            self._masks[qubit] = combination(images.index(1 << bit), masks)

    def _end_run(self, qubit: int) -> None:
        gates, self._waiting[qubit] = self._waiting[qubit], []
        if not gates and qubit not in self._untouched:
            return
        terms, rows = _terms(gates), (self._rows[qubit],)
        mixing = max(abs(matrix[1, 0]) for term in terms for matrix in term[1:])
        if qubit in self._untouched:
            self._untouched.remove(qubit)
            self.layers[0].factors.append(Operation(rows, (), self._new_run(PREPARES, terms)))
        elif mixing > ROUNDING:
            record = self._new_run(TURNS, terms)
            self._place(Operation(rows, (), record))
            self._place(Operation(rows, (self._masks[qubit],), record + 1))
            self._place(Operation(rows, (), record + 2))
        elif terms[0].angle is not None or abs(terms[0].with_cosine[0, 0].imag) > ROUNDING:
            self._place(Operation(rows, (), self._new_run(SHIFTS_PHASE, terms)))

    def _new_run(self, kind: int, terms: list[Term]) -> int:
        self.runs.append(GateRun(kind, terms))
        return 3 * (len(self.runs) - 1)

    def _place(self, operation: Operation) -> None:
        """As early as it can go. Position 3 l + k is the list k of layer l."""
        kind = 2 if operation.matrix is not None else len(operation.masks)
        position = 3 * len(self.layers)
        while position > 3 * self._first_open:
            layer, before = divmod(position - 1, 3)
            others = self.layers[layer][before] if kind or before else []
            if not all(map(operation.commutes_with, others)):  # type: ignore[arg-type]
                break
            position -= 1
        layer = (position - kind + 2) // 3
        if layer == len(self.layers):
            self.layers.append(Layer([], [], [], []))
        self.layers[layer][kind].append(operation)  # type: ignore[arg-type]

    def _measure(self, bases: Sequence[str]) -> None:
        for previous, basis in zip(["Z" * len(self._rows), *bases], bases, strict=False):
            for waiting, old, new in zip(self._waiting, previous, basis, strict=True):
                waiting.append(TO_Z_BASIS[new] @ TO_Z_BASIS[old].conj().T)
            self._read([PROBABILITY])
        # The last phases change no probability.
        if len(self.layers) > 1 and not (self.layers[-1].turns or self.layers[-1].matrices):
            self.layers[-1].factors.clear()

    def _read(self, readings: list[int]) -> None:
        for qubit in range(len(self._rows)):
            self._end_run(qubit)
        self.layers[-1].readings.extend(readings)
        self._first_open = len(self.layers)

    def _move_to_final_frame(self) -> None:
        rows, masks = self._rows[::-1], self._masks[::-1]
        for layer in self.layers:
            for operations in (layer.factors, layer.turns, layer.matrices):
                operations[:] = [
                    operation._replace(
                        rows=tuple(overlaps(row, masks) for row in operation.rows),
                        masks=tuple(overlaps(mask, rows) for mask in operation.masks),
                    )
                    for operation in operations
                ]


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
