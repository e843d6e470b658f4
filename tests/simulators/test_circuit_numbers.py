"""CircuitReservoir against Qiskit's state vectors and Cirq's density matrices."""

import cirq
import numpy as np
import pytest
from numpy.testing import assert_allclose

from qrcflow.simulators.circuits.reservoir import CircuitReservoir
from simulators.random_circuits import (
    cirq_densities,
    expectations,
    qiskit_states,
    random_cirq,
    random_qiskit,
    random_strings,
)

TOLERANCES = {"numba": 1e-9, "cirq": 1e-9, "qsim": 1e-5}


def assert_close(ours, theirs, tolerance=1e-9):
    assert_allclose(ours, theirs, rtol=0, atol=tolerance)


def assert_same_states(ours, theirs, tolerance=1e-9):
    phases = np.sum(ours * theirs.conj(), axis=1, keepdims=True)
    assert_close(ours, theirs * phases / np.abs(phases), tolerance)


@pytest.mark.parametrize(
    ("qubits", "backend"),
    [*((qubits, "numba") for qubits in [*range(1, 9), 11]), (1, "qsim"), (5, "qsim"), (4, "cirq")],
)
def test_random_qiskit_circuits_give_qiskits_states(qubits, backend):
    rng = np.random.default_rng(qubits)
    circuit, inputs = random_qiskit(rng, qubits, 50), rng.normal(size=(9, 3))
    states, tolerance = qiskit_states(circuit, inputs), TOLERANCES[backend]
    reservoir = CircuitReservoir(circuit, backend=backend)
    assert_same_states(reservoir.states(inputs), states, tolerance)
    assert_close(reservoir.run(inputs), np.abs(states) ** 2, tolerance)
    strings = random_strings(rng, qubits)
    expected = expectations(states[:, :, None] * states[:, None].conj(), strings)
    assert_close(reservoir.replace(observables=strings).run(inputs), expected, tolerance)


@pytest.mark.parametrize(
    ("qubits", "memory", "channels", "backend"),
    [
        (1, [0], True, "numba"),
        (2, [1], True, "numba"),
        (3, [], False, "numba"),
        (3, [0, 1, 2], False, "numba"),
        (4, [], True, "numba"),
        (5, [3, 0], True, "numba"),
        (6, [1, 4, 5], True, "numba"),
        (6, [4, 2], False, "numba"),
        (8, [6, 1], False, "numba"),
        (3, [2, 0], True, "cirq"),
        (3, [1], True, "qsim"),
    ],
)
def test_random_cirq_circuits_give_cirqs_density_matrices(qubits, memory, channels, backend):
    rng = np.random.default_rng([qubits, len(memory)])
    circuit, inputs = random_cirq(rng, qubits, 25, channels), rng.normal(size=(3, 3))
    densities, tolerance = cirq_densities(circuit, inputs, memory), TOLERANCES[backend]
    reservoir = CircuitReservoir(circuit, memory=memory, backend=backend)
    features = np.vstack([reservoir.run(inputs[:2]), reservoir.run(inputs[2:])])
    assert_close(features, densities.diagonal(axis1=1, axis2=2).real, tolerance)
    kept = cirq.partial_trace(densities[-1].reshape((2,) * 2 * qubits), sorted(memory))
    assert_close(reservoir.density_matrix().ravel(), kept.ravel(), tolerance)
    strings = random_strings(rng, qubits)
    expected = expectations(densities, strings)
    assert_close(reservoir.replace(observables=strings).run(inputs), expected, tolerance)
