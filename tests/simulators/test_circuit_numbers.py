"""CircuitReservoir against Qiskit's state vectors and Cirq's density matrices."""

import cirq
import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Pauli, Statevector

from qrcflow import CircuitReservoir, QuantumReservoir
from qrcflow.simulators.circuits.vector import engine, passes
from simulators.random_circuits import (
    cirq_densities,
    expectations,
    qiskit_states,
    random_chain,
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
    [*((qubits, "numba") for qubits in [*range(1, 9)]), (1, "qsim"), (5, "qsim"), (4, "cirq")],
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
        (4, [], True, "cirq"),
        (3, [1], True, "qsim"),
        (4, [3, 1], False, "qsim"),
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


def assert_as_in_qiskit(circuit, rng):
    # Right angles and zeros are where a rotation has no tangent, or an entry no phase.
    inputs = [rng.normal(size=3), np.pi / 2 * rng.integers(5, size=3)]
    states, reservoir = qiskit_states(circuit, inputs), CircuitReservoir(circuit)
    assert_same_states(reservoir.states(inputs), states)
    assert_close(reservoir.run(inputs), np.abs(states) ** 2)
    strings = random_strings(rng, circuit.num_qubits, 3)
    expected = [[Statevector(s).expectation_value(Pauli(p)).real for p in strings] for s in states]
    assert_close(reservoir.replace(observables=strings).run(inputs), expected)


@pytest.mark.parametrize("seed", range(40))
def test_every_layout_of_the_state_vector_gives_qiskits_states(seed, monkeypatch):
    """With a small cache, few qubits take the paths that many would."""
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(passes, "BLOCK_BITS", int(rng.integers(6, 9)))
    monkeypatch.setattr(engine, "ONE_SAMPLE_FROM_QUBITS", 7 if seed % 2 else 13)
    qubits = int(rng.integers(6, 13))
    circuit = random_chain(rng, qubits, 3) if seed % 3 else random_qiskit(rng, qubits, 30)
    assert_as_in_qiskit(circuit, rng)


def test_a_state_larger_than_the_cache_gives_qiskits_states():
    rng = np.random.default_rng(0)
    assert_as_in_qiskit(random_chain(rng, 17, 2), rng)


def test_a_deep_circuit_of_right_angles_does_not_overflow():
    circuit, x = QuantumCircuit(7), ParameterVector("x", 3)
    for layer in range(60):
        circuit.rx(x[layer % 3], range(7))
        circuit.cz(range(6), range(1, 7))
    inputs = np.full((1, 3), np.pi)
    assert_close(CircuitReservoir(circuit).run(inputs), np.abs(qiskit_states(circuit, inputs)) ** 2)


def papers_circuit(qubits):
    phi, circuit = ParameterVector("phi", qubits), QuantumCircuit(qubits)
    for i in range(qubits):
        circuit.ry(phi[i], i)
    for layer in np.random.default_rng(0).uniform(0, 2 * np.pi, (2, qubits, 3)):
        circuit.barrier()
        for i, (a, b, c) in enumerate(layer):
            circuit.rx(a, i)
            circuit.ry(b, i)
            circuit.rz(c, i)
        for i in range(qubits - 1):
            circuit.cx(i, i + 1)
            circuit.rz(0.5 * phi[i], i + 1)
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize("backend", TOLERANCES)
def test_the_papers_circuit_written_in_qiskit_gives_the_papers_features(backend):
    known = [0.24631314, 0.02965859, 0.08284596, 0.13677675]
    known += [0.23370183, 0.10518731, 0.04969246, 0.11582396]
    found = CircuitReservoir(papers_circuit(3), backend=backend).run([[0.3, 1.1, 2.5]])
    assert_close(found, [known], max(1e-8, TOLERANCES[backend]))
    angles = np.random.default_rng(1).uniform(0, 2 * np.pi, (2, 5))
    for noise in {}, {"depolarizing": 0.02, "damping": 0.05}:
        ours = CircuitReservoir(papers_circuit(5), backend=backend, noise_after="barrier", **noise)
        paper = QuantumReservoir(5, backend="numba", **noise)
        assert_close(ours.run(angles), paper.probabilities(angles), TOLERANCES[backend])
