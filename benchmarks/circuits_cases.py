"""The three circuits of benchmarks/circuits.py, in Qiskit. Each has one input for each qubit."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import zz_feature_map

TROTTER_STEPS, TROTTER_TIME = 5, 0.2


def layered(qubits: int) -> QuantumCircuit:
    """Three layers of RY(x_i), a fixed RZ · RX, and a ring of CNOTs."""
    x, circuit = ParameterVector("x", qubits), QuantumCircuit(qubits)
    for angles in np.random.default_rng(0).uniform(0, 2 * np.pi, (3, qubits, 2)):
        for i in range(qubits):
            circuit.ry(x[i], i)
            circuit.rx(angles[i, 0], i)
            circuit.rz(angles[i, 1], i)
        for i in range(qubits):
            circuit.cx(i, (i + 1) % qubits)
    return circuit


def zz(qubits: int) -> QuantumCircuit:
    return zz_feature_map(qubits, reps=2)


def ising(qubits: int) -> QuantumCircuit:
    """Trotter steps of Σ J_i Z_i Z_{i+1} + Σ x_i X_i."""
    x, circuit = ParameterVector("x", qubits), QuantumCircuit(qubits)
    couplings = np.random.default_rng(0).uniform(0.5, 1.5, qubits - 1)
    for _ in range(TROTTER_STEPS):
        for i in range(qubits):
            circuit.rx(2 * TROTTER_TIME * x[i], i)
        for i, coupling in enumerate(couplings):
            circuit.rzz(2 * TROTTER_TIME * coupling, i, i + 1)
    return circuit


CIRCUITS = {circuit.__name__: circuit for circuit in (layered, zz, ising)}
