"""Parts with numbers for their angles → a Cirq circuit."""

from collections.abc import Iterable

import cirq
import numpy as np

from qrcflow.simulators.circuits.gates import Channel, Part, Rotation, is_reset

ROTATIONS = {"X": cirq.rx, "Y": cirq.ry, "Z": cirq.rz}
# By name, so that an exported circuit does not decompose their matrices.
NAMED_GATES = [
    (gate, cirq.unitary(gate))
    for gate in (
        *(cirq.I, cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.S, cirq.S**-1, cirq.T, cirq.T**-1),
        *(cirq.X**0.5, cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.ISWAP, cirq.CCX, cirq.CCZ, cirq.CSWAP),
    )
]


def to_cirq(parts: Iterable[Part], count: int) -> cirq.Circuit:
    """On `count` LineQubits. An idle qubit gets an identity, so that the circuit has them all."""
    qubits = cirq.LineQubit.range(count)
    circuit = cirq.Circuit(_gate(part).on(*(qubits[i] for i in part.qubits)) for part in parts)
    circuit.append(cirq.I.on_each(sorted(set(qubits) - circuit.all_qubits())))
    return circuit


def _gate(part: Part) -> cirq.Gate:
    if isinstance(part, Channel):
        return cirq.ResetChannel() if is_reset(part) else cirq.KrausChannel(list(part.kraus))
    if isinstance(part, Rotation):
        angle = float(part.angle)  # type: ignore[arg-type]
        if part.axes in ROTATIONS:
            return ROTATIONS[part.axes](angle)
        string = cirq.DensePauliString(part.axes)
        return cirq.PauliStringPhasorGate(string, exponent_neg=angle / np.pi)
    for gate, matrix in NAMED_GATES:
        if matrix.shape == part.matrix.shape and np.abs(matrix - part.matrix).max() < 1e-15:
            return gate
    return cirq.MatrixGate(part.matrix, unitary_check=False)
