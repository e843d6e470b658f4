"""The definition of the circuit, in Cirq. Every back end is tested against it."""

from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import numpy as np

from qrcflow.simulators.ansatz import Ansatz
from qrcflow.simulators.qasm import Instruction
from qrcflow.simulators.states import leading_amplitudes

Qubits = Sequence[cirq.Qid]


def reservoir_circuit(
    ansatz: Ansatz, angles: Any, channels: Sequence[cirq.Gate] = ()
) -> cirq.Circuit:
    """The circuit for one sample's angles, (q,).

    `channels` act on every qubit after the encoding and after each layer.
    """
    qubits = cirq.LineQubit.range(ansatz.qubits)
    noise = [channel.on_each(qubits) for channel in channels]
    circuit = cirq.Circuit(ENCODERS[ansatz.encoding](qubits, angles), noise)
    for layer in ansatz.theta:
        for qubit, (x, y, z) in zip(qubits, layer, strict=True):
            circuit.append([cirq.rx(x)(qubit), cirq.ry(y)(qubit), cirq.rz(z)(qubit)])
        for control, target in ansatz.pairs:
            if gate := ENTANGLING_GATES[ansatz.entangler]:
                circuit.append(gate(qubits[control], qubits[target]))
            if ansatz.coupling:
                circuit.append(cirq.rz(ansatz.coupling * angles[control])(qubits[target]))
        circuit.append(noise)
    return circuit


def instructions(circuit: cirq.Circuit) -> Iterator[Instruction]:
    """Of a `reservoir_circuit` without channels."""
    for operation in circuit.all_operations():
        gate: Any = operation.gate
        qubits = tuple(qubit.x for qubit in operation.qubits)  # type: ignore[attr-defined]
        if rotation := ROTATIONS.get(type(gate)):
            yield Instruction(rotation, qubits, np.pi * gate.exponent)
        else:
            yield Instruction(FIXED_GATES[gate], qubits)


def noise_channels(depolarizing: float, damping: float) -> list[cirq.Gate]:
    return [cirq.depolarize(depolarizing), cirq.amplitude_damp(damping)]


def _ry(qubits: Qubits, angles: Any) -> Iterator[cirq.OP_TREE]:
    for qubit, angle in zip(qubits, angles, strict=True):
        yield cirq.ry(angle)(qubit)


def _iqp(qubits: Qubits, angles: Any) -> Iterator[cirq.OP_TREE]:
    for qubit, angle in zip(qubits, angles, strict=True):
        yield cirq.H(qubit), cirq.rz(angle)(qubit)
    for i in range(len(qubits) - 1):
        link = cirq.CNOT(qubits[i], qubits[i + 1])
        yield link, cirq.rz(angles[i] * angles[i + 1])(qubits[i + 1]), link


def _amplitude(qubits: Qubits, angles: Any) -> Iterator[cirq.OP_TREE]:
    """A binary tree of RY gates: each qubit splits the weight left by the ones before it."""
    depth = len(qubits).bit_length()
    used = qubits[-depth:]
    amplitudes = np.zeros(2**depth)
    amplitudes[: len(qubits) + 1] = leading_amplitudes(np.asarray(angles, float))
    for level in range(depth):
        halves = amplitudes.reshape(2**level, 2, -1)
        weights = halves[..., 0] if level == depth - 1 else np.linalg.norm(halves, axis=-1)
        yield _multiplexed_ry(used[:level], used[level], 2 * np.arctan2(*weights.T[::-1]))


def _multiplexed_ry(controls: Qubits, target: cirq.Qid, angles: Any) -> Iterator[cirq.OP_TREE]:
    """RY(angles[k]) on the target where the controls spell k."""
    if not controls:
        yield cirq.ry(angles[0])(target)
        return
    off, on = np.split(angles, 2)
    for part in ((off + on) / 2, (off - on) / 2):
        yield _multiplexed_ry(controls[1:], target, part), cirq.CNOT(controls[0], target)


ENCODERS = {"ry": _ry, "amplitude": _amplitude, "iqp": _iqp}
ENTANGLING_GATES = {"cnot": cirq.CNOT, "cz": cirq.CZ, "none": None}
ROTATIONS = {cirq.Rx: "rx", cirq.Ry: "ry", cirq.Rz: "rz"}
FIXED_GATES = {cirq.H: "h", cirq.CNOT: "cx", cirq.CZ: "cz"}
