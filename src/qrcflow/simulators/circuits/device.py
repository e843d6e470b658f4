"""A user's circuit in the gates of OpenQASM. All that is the same for each sample is done once."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import Part, Rotation, Unitary, is_reset
from qrcflow.simulators.circuits.reservoir import CircuitReservoir
from qrcflow.simulators.qasm import Instruction, program

# A general unitary on k qubits takes about 4^k gates, which no device survives beyond this.
WIDEST_UNITARY = 5
TOLERANCE, ROUNDING = 1e-7, 1e-14


class DeviceCircuit:
    """Its `instructions` may have an expression of the inputs for an angle."""

    def __init__(self, reservoir: Any) -> None:
        if not isinstance(reservoir, CircuitReservoir):
            raise QrcflowError(
                "Only a circuit can be exported to a device. This reservoir has no gates: it is a "
                "Hamiltonian, or code that computes its features."
            )
        if reservoir.memory:
            raise QrcflowError(
                f"A circuit with the memory qubits {list(reservoir.memory)} cannot be exported. "
                "Reading a step disturbs them, so each row would have to repeat all rows before "
                "it. Leave out `memory`, and feed the circuit delays of its input."
            )
        self.program = reservoir.replace(depolarizing=0.0, damping=0.0).program
        self.instructions = [each for part in self.program.parts for each in _instructions(part)]

    def programs(self, inputs: Array, dialect: str) -> Iterator[dict[str, str]]:
        """For each row of the inputs, (T, K): each basis → the OpenQASM that measures in it."""
        if inputs.shape[1] != len(self.program.inputs):
            raise QrcflowError(
                f"The inputs have {inputs.shape[1]} columns, but the circuit takes "
                f"{len(self.program.inputs)}. Rows are times."
            )
        table, qubits = self.program.angle_table(), range(self.program.qubits)
        turns = {basis: _to_z(qubits, basis) for basis in self.program.bases}
        for angles in table(inputs).T.tolist():
            values: dict[Any, Any] = dict(zip(table.index, angles, strict=True))
            bound = [
                Instruction(*each[:2], values.get(each.angle, each.angle))
                for each in self.instructions
            ]
            yield {basis: program(len(qubits), bound + turns[basis], dialect) for basis in turns}


def _instructions(part: Part) -> list[Instruction]:
    if isinstance(part, Rotation):
        return _rotation(part)
    if isinstance(part, Unitary):
        return _decomposed(part)
    if is_reset(part):
        return [Instruction("reset", part.qubits)]
    raise QrcflowError(
        f"The circuit has a noise channel on qubits {list(part.qubits)}, or a measurement before "
        "its end, which cannot be exported. Take it out: a device has noise of its own."
    )


def _rotation(part: Rotation) -> list[Instruction]:
    """On several qubits: turn each axis to Z, gather the parity on the last, and turn that."""
    angle: Any = part.angle
    if len(part.qubits) == 1:
        return [Instruction(f"r{part.axes.lower()}", part.qubits, angle)]
    there = _to_z(part.qubits, part.axes) + [Instruction("cx", p) for p in pairwise(part.qubits)]
    back = [each._replace(angle=each.angle and -each.angle) for each in reversed(there)]
    return [*there, Instruction("rz", part.qubits[-1:], angle), *back]


def _to_z(qubits: Any, axes: str) -> list[Instruction]:
    return [
        Instruction("h", (qubit,)) if axis == "X" else Instruction("rx", (qubit,), np.pi / 2)
        for qubit, axis in zip(qubits, axes, strict=True)
        if axis != "Z"
    ]


def _decomposed(part: Unitary) -> list[Instruction]:
    """By Cirq's decompositions, whose result is checked against the matrix."""
    import cirq

    from qrcflow.simulators.circuits.to_cirq import to_cirq

    count = len(part.qubits)
    refusal = f"The fixed unitary on qubits {list(part.qubits)} cannot be exported"
    if count > WIDEST_UNITARY:
        raise QrcflowError(f"{refusal}: it would take about {4**count:,} gates. Use smaller ones.")

    def split(operation: cirq.Operation) -> Any:
        qubits = operation.qubits
        if len(qubits) == 2:
            return cirq.two_qubit_matrix_to_cz_operations(
                *qubits, cirq.unitary(operation), allow_partial_czs=False, clean_operations=False
            )
        if isinstance(operation.gate, cirq.MatrixGate):
            return list(cirq.quantum_shannon_decomposition(list(qubits), cirq.unitary(operation)))
        return NotImplemented

    operations = cirq.decompose(
        to_cirq([part._replace(qubits=tuple(range(count)))], count),
        keep=lambda each: len(each.qubits) < 2 or each.gate in (cirq.CNOT, cirq.CZ),
        intercepting_decomposer=split,
    )
    merged = cirq.merge_k_qubit_unitaries(cirq.Circuit(o for o in operations if o.qubits), k=1)
    matrix = merged.unitary(cirq.LineQubit.range(count))
    if not cirq.allclose_up_to_global_phase(matrix, part.matrix, atol=TOLERANCE, rtol=0):
        raise QrcflowError(f"{refusal}: Cirq finds no exact gates for it. Build it from gates.")
    found = []
    for operation in merged.all_operations():
        qubits = tuple(part.qubits[qubit.x] for qubit in operation.qubits)  # type: ignore[attr-defined]
        own = cirq.unitary(operation)
        if len(qubits) == 2:
            found.append(Instruction("cx" if operation.gate == cirq.CNOT else "cz", qubits))
        elif np.abs(own - cirq.unitary(cirq.H)).max() < ROUNDING:
            found.append(Instruction("h", qubits))
        else:
            angles = map(float, cirq.deconstruct_single_qubit_matrix_into_angles(own))
            turns = zip(("rz", "ry", "rz"), angles, strict=True)
            found += [Instruction(r, qubits, angle) for r, angle in turns if abs(angle) > ROUNDING]
    return found
