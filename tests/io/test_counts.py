"""Every form in which Qiskit, Cirq and Braket give counts is read in one bit order, or refused."""

import json
from collections import Counter

import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.circuit import Parameter
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from qrcflow import QrcflowError, QuantumReservoir, save_counts
from qrcflow.io.counts import count_vector
from qrcflow.io.counts_file import read_entries

LINE = cirq.LineQubit.range(3)
FLIP = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3]; x q[0]; measure q -> c;'


@pytest.fixture
def saved(tmp_path):
    """Saves the counts of so many circuits, and gives each one's commonest outcome."""

    def save(counts, circuits=1, qubits=3, **source):
        files = [{"file": f"{k}.qasm"} for k in range(circuits)]
        manifest, path = tmp_path / "manifest.json", tmp_path / "counts.json"
        manifest.write_text(json.dumps({"kind": "circuits", "qubits": qubits, "circuits": files}))
        save_counts(manifest, counts, path, **source)
        return [e.vector(name, qubits).argmax() for name, e in read_entries([path]).items()]

    return save


def braket_result(shots, measured_qubits):
    """The attributes of Braket's GateModelQuantumTaskResult, whose SDK is not installed."""
    fields = {"measurements": np.array(shots), "measured_qubits": measured_qubits}
    return type("Result", (), fields | {"__module__": "braket.tasks"})()


def test_every_spelling_of_an_outcome_has_the_bit_order_of_its_source():
    """Only qubit 0 of 3 is flipped, which is our outcome 4."""
    line = cirq.LineQubit.range(3)
    result = cirq.sample(cirq.Circuit(cirq.X(line[0]), cirq.measure(*line, key="m")), repetitions=7)
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3]; x q[0]; measure q -> c;'
    aer = AerSimulator().run(qasm2.loads(text), shots=7).result()
    histogram = result.histogram(key="m")
    spellings = {
        "qiskit": [aer.get_counts(), aer.data()["counts"], aer.get_counts().int_outcomes()],
        "cirq": [result, histogram, json.loads(json.dumps(histogram)), {(1, 0, 0): 7}, {"100": 7}],
    }
    for source, forms in spellings.items():
        for counts in forms:
            assert count_vector(counts, source, 3, "It").tolist() == [0, 0, 0, 0, 7, 0, 0, 0]


@pytest.mark.parametrize(
    ("counts", "source", "message"),
    [
        ({"01": 0.5}, "qiskit", "not probabilities"),
        ({"01": -1}, "qiskit", "whole numbers"),
        ({"01": 0}, "qiskit", "no shots"),
        ({"3": 1}, "qiskit", "which qiskit does not write"),
        ({4: 1}, "cirq", "of 3 bits"),
        ({"001": 1}, "cirq", "of 3 bits"),
        ([1, 2], "cirq", "must map outcomes"),
    ],
)
def test_bad_counts_are_refused(counts, source, message):
    with pytest.raises(QrcflowError, match=message):
        count_vector(counts, source, 2, "It")


def test_cirqs_histograms_of_several_keys(saved):
    whole = cirq.sample(cirq.Circuit(cirq.X(LINE[0]), cirq.measure(*LINE, key="bits")))
    apart = cirq.sample(circuit_from_qasm(FLIP))
    forms = [
        whole.multi_measurement_histogram(keys=["bits"]),
        whole.histogram(key="bits", fold_func=tuple),
        apart.multi_measurement_histogram(keys=["c_0", "c_1", "c_2"]),
        apart,
    ]
    assert saved(forms, 4, source="cirq") == saved(forms, 4) == [4] * 4


def test_keys_of_unknown_widths_are_refused_with_a_remedy_that_works(saved):
    measured = [cirq.measure(*LINE[:2], key="a"), cirq.measure(LINE[2], key="b")]
    result = cirq.sample(cirq.Circuit(cirq.X(LINE[0]), measured))
    with pytest.raises(QrcflowError, match=r"lambda keys: tuple\(np.concatenate\(keys\)\)"):
        saved([result.multi_measurement_histogram(keys="ab")])
    bits = result.multi_measurement_histogram(
        keys="ab", fold_func=lambda k: tuple(np.concatenate(k))
    )
    assert saved([bits]) == [4]


def test_the_histogram_of_one_qubit_does_not_pass_for_five(saved, tmp_path):
    text = QuantumReservoir(5, backend="numba").to_qasm(np.ones(5))
    result = cirq.sample(circuit_from_qasm(text), repetitions=50, seed=0)
    one = result.histogram(key="m_bits_0")
    for counts in (one, dict(one), result.multi_measurement_histogram(keys=["m_bits_0"])):
        with pytest.raises(QrcflowError, match="as if one qubit was measured"):
            saved([counts], qubits=5, source="cirq")
    (by_hand := tmp_path / "a.json").write_text(
        json.dumps({"source": "cirq", "counts": {"q5-a": one}})
    )
    with pytest.raises(QrcflowError, match="as if one qubit was measured"):
        read_entries([by_hand])
    assert saved([{"00001": 5}], qubits=5, source="cirq") == [1]
    assert saved([{1: 5}], qubits=1, source="cirq") == [1]


def test_counts_that_show_their_maker_cannot_be_given_another_bit_order(saved):
    aer = AerSimulator().run(qasm2.loads(FLIP), shots=7).result()
    result = cirq.sample(cirq.Circuit(cirq.X(LINE[0]), cirq.measure(*LINE, key="m")))
    forms = {
        "qiskit": [aer.get_counts(), aer, StatevectorSampler().run([qasm2.loads(FLIP)]).result()],
        "cirq": [result, result.histogram(key="m"), result.multi_measurement_histogram(keys="m")],
        "braket": [braket_result([[1, 0, 0]], [0, 1, 2]), braket_result([[0, 0, 1]], [2, 1, 0])],
    }
    for maker, each in forms.items():
        for counts in each:
            assert saved([counts]) == saved(counts, source=maker) == [4]
            for other in forms.keys() - {maker}:
                with pytest.raises(QrcflowError, match=f'Give source="{maker}"'):
                    saved({"0.qasm": counts}, source=other)
    with pytest.raises(QrcflowError, match="decides the bit order"):
        saved([Counter({"100": 7})])
    assert saved([Counter({"100": 7})], source="braket") == [4]


@pytest.mark.parametrize("sampler", [StatevectorSampler(seed=0), SamplerV2(seed=0)])
def test_sampler_results_with_two_registers_and_swept_parameters(saved, sampler):
    swept = QuantumCircuit(QuantumRegister(3), ClassicalRegister(1, "z"), ClassicalRegister(2, "a"))
    swept.ry(turn := Parameter("turn"), 0)
    swept.ry(np.pi - turn, 1)
    swept.measure(range(3), range(3))
    result = sampler.run([(swept, [[np.pi], [0]]), qasm2.loads(FLIP)], shots=5).result()
    assert saved(result, 3) == saved(list(result), 3) == [4, 2, 4]
    last = result[1]
    assert saved([last, last.data, last.data.c, last.data.c.get_counts()], 4) == [4] * 4
