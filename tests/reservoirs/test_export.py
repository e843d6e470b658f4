"""A user's circuit goes out as OpenQASM, other makers' parsers read it, and counts come back."""

import json

import cirq
import numpy as np
import pytest
import sympy
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp, Statevector, random_unitary
from qiskit_aer import AerSimulator

from qrcflow import (
    CircuitReservoir,
    HamiltonianReservoir,
    QrcflowError,
    QuantumReservoir,
    export_circuits,
    features_from_counts,
    save_counts,
)

X = ParameterVector("x", 2)
ROWS = np.array([[0.3, 1.1], [2.0, -1e-7], [0.9, 2.5]])


def texts(manifest):
    listed = json.loads(manifest.read_text())["circuits"]
    return [(manifest.parent / each["file"]).read_text() for each in listed]


def probabilities(circuit):
    return Statevector(circuit.remove_final_measurements(False).reverse_bits()).probabilities()


def lopsided():
    """No two qubits behave alike, so any other bit order shows."""
    circuit = QuantumCircuit(3)
    circuit.ry(X[0], 0)
    circuit.rx(0.4 + X[1], 1)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.parametrize("seed", range(4))
def test_random_circuits_keep_their_probabilities(seed, tmp_path):
    circuit = random_circuit(4, 3, seed=seed)
    circuit.cry(X[0] * X[1], 3, 1)
    circuit.unitary(random_unitary(2 ** (seed + 1), seed=seed), [2, 0, 3, 1][: seed + 1])
    circuit.append(PauliEvolutionGate(SparsePauliOp("XYZ"), X[1].sin()), [1, 3, 0])
    circuit.compose(random_circuit(4, 2, seed=seed + 10), inplace=True)
    for row, text in zip(ROWS, texts(export_circuits(circuit, ROWS, tmp_path)), strict=True):
        expected = probabilities(circuit.assign_parameters(row))
        np.testing.assert_allclose(
            probabilities(qasm2.loads(text, strict=True)), expected, atol=1e-9
        )


@pytest.mark.parametrize("reservoir", [lopsided(), QuantumReservoir(2, backend="numba")])
def test_each_dialect_holds_the_same_circuit(reservoir, tmp_path):
    two, three, braket = (
        texts(export_circuits(reservoir, ROWS, tmp_path, dialect=dialect))[0]
        for dialect in ("qasm2", "qasm3", "braket")
    )
    assert qasm3.loads(three) == qasm2.loads(two)
    assert "include" not in braket and "cx" not in braket and "cnot q[0],q[1];" in braket
    assert braket.replace("cnot", "cx").splitlines()[1:] == three.splitlines()[2:]


@pytest.mark.parametrize("observables", ["probabilities", "xyz", ["ZII", "IYI", "XXI", "YIZ"]])
def test_aer_measures_the_simulated_features(observables, tmp_path):
    circuit = lopsided()
    circuit.cx(0, 2)
    circuit.reset(0)
    circuit.rx(X[0], 0)
    reservoir = CircuitReservoir(circuit, observables=observables)
    noisy = reservoir.replace(shots=3, depolarizing=0.3, readout_error=0.2)
    manifest = export_circuits(noisy, ROWS, tmp_path / "out")
    result = (
        AerSimulator(seed_simulator=0)
        .run([*map(qasm2.loads, texts(manifest))], shots=4000)
        .result()
    )
    features = features_from_counts(manifest, result)
    np.testing.assert_allclose(features, reservoir.run(ROWS), atol=5 / np.sqrt(4000))
    save_counts(manifest, result, tmp_path / "counts.json")
    np.testing.assert_array_equal(features_from_counts(manifest, tmp_path), features)


def test_cirq_runs_a_users_circuit_and_the_papers(tmp_path):
    own, paper = CircuitReservoir(lopsided()), QuantumReservoir(2, backend="numba")
    for given, exact in (own, own.run), (paper, paper.probabilities):
        manifest = export_circuits(given, ROWS, tmp_path)
        circuits = list(map(circuit_from_qasm, texts(manifest)))
        results = cirq.Simulator(seed=0).run_batch(circuits, repetitions=2000)
        np.testing.assert_allclose(features_from_counts(manifest, results), exact(ROWS), atol=0.05)


def test_counts_of_another_circuit_or_other_rows_are_refused(tmp_path):
    manifest = export_circuits(lopsided(), ROWS, tmp_path / "out")
    save_counts(manifest, [{"000": 1}] * 3, path := tmp_path / "counts.json", source="qiskit")
    longer = lopsided()
    longer.x(2)
    for circuit, rows, absent in (longer, ROWS, 3), (lopsided(), ROWS * [[1], [1], [2]], 1):
        export_circuits(circuit, rows, tmp_path / "out")
        assert len(list(manifest.parent.glob("*.qasm"))) == 3
        with pytest.raises(QrcflowError, match=f"nothing for {absent} of the circuits"):
            features_from_counts(manifest, path)


def test_what_no_device_can_run_is_refused_before_any_file(tmp_path):
    qubit = cirq.LineQubit(0)
    noisy = cirq.Circuit(cirq.ry(sympy.Symbol("x"))(qubit), cirq.depolarize(0.1)(qubit))
    for given, rows, options, words in [
        (CircuitReservoir(lopsided(), memory=[1]), ROWS, {}, "memory qubits"),
        (noisy, ROWS[:, 0], {}, "noise channel on qubits"),
        (HamiltonianReservoir({"XX": 1}, 1.0, inject=[0]), [0.5], {}, "no gates"),
        (np.tanh, ROWS, {}, "no gates"),
        (lopsided(), ROWS[:, 0], {}, "the circuit takes 2"),
        (lopsided(), ROWS, {"dialect": "quil"}, "`dialect` must be one of"),
    ]:
        with pytest.raises(QrcflowError, match=words):
            export_circuits(given, rows, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())
