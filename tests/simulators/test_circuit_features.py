"""What a user asks of CircuitReservoir: its sources, noise, shots, refusals and use of memory."""

import json
import re
import tracemalloc

import cirq
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose, assert_array_equal
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.synthesis import SuzukiTrotter

from harness import ROOT
from qrcflow import CircuitReservoir, QrcflowError
from qrcflow.simulators.circuits import simulator
from qrcflow.simulators.circuits.importers import from_qasm
from qrcflow.simulators.measurement import with_readout_error
from simulators.random_circuits import cirq_densities, qiskit_states

A, S = Parameter("a"), sympy.Symbol("x0")
HAMILTONIAN = SparsePauliOp(["XXI", "IZZ", "YIZ"], [0.3, 0.5, -1])
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ninput float a;\nqubit[3] q;\nbit[3] c;\n'
ROWS = np.random.default_rng(0).uniform(0, 2, (4, 3))


def around(gate):
    circuit = QuantumCircuit(count := gate.num_qubits)
    for qubit in range(count):
        circuit.u(A * (qubit + 1), qubit, 0, qubit)
    circuit.append(gate, range(count)[::-1])
    circuit.rx(0.7, range(count))
    return circuit


def assert_as_in_qiskit(source, circuit):
    inputs = np.random.default_rng(0).uniform(size=(2, circuit.num_parameters))
    expected = np.abs(qiskit_states(circuit, inputs)) ** 2
    assert_allclose(CircuitReservoir(source).run(inputs), expected, rtol=0, atol=1e-9)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")  # Qiskit's own
@pytest.mark.parametrize(
    "circuit",
    [
        library.zz_feature_map(4),
        library.pauli_feature_map(3, paulis=["Y", "XZ", "ZZZ"]),
        library.efficient_su2(3, insert_barriers=True),
        library.excitation_preserving(3, mode="fsim"),
        around(library.PauliEvolutionGate(HAMILTONIAN, A)),
        around(library.HamiltonianGate(HAMILTONIAN.to_matrix(), A)),
        around(library.QFTGate(4)),
        around(library.MCXGate(4, ctrl_state=3)),
        around(library.RYGate(A).control(3, annotated=True)),
        around(library.PermutationGate([2, 0, 3, 1])),
    ],
)
def test_qiskits_library(circuit):
    assert_as_in_qiskit(circuit, circuit)


def test_a_chosen_product_formula_is_followed():
    gate = library.PauliEvolutionGate(HAMILTONIAN, A, synthesis=SuzukiTrotter(reps=2))
    assert_as_in_qiskit(around(gate), around(gate).decompose())


def test_a_file_that_qiskit_wrote_keeps_the_order_of_its_parameters(tmp_path):
    circuit = library.efficient_su2(3, reps=1)
    (path := tmp_path / "su2.qasm").write_text(qasm3.dumps(circuit), encoding="utf-8")
    assert_as_in_qiskit(path, circuit)


@pytest.mark.parametrize("counting", ["[0:1]", "{0, 1}", "[1:-1:0]"])
def test_openqasm_with_loops_names_and_modifiers(counting):
    text = f"""
        const int n = 3;
        float twice = 2 * sin(a);
        gate pair(angle_) p, r {{ ry(angle_ / 2) p; negctrl @ rx(angle_) p, r; }}
        for int i in {counting} {{ pair(twice + i) q[i], q[i + 1]; }}
        inv @ rx(a ** 2 / n) q;
        c = measure q;
    """
    circuit = QuantumCircuit(3)
    for i in (1, 0) if "-" in counting else (0, 1):
        circuit.ry((2 * A.sin() + i) / 2, i)
        circuit.crx(2 * A.sin() + i, i, i + 1, ctrl_state=0)
    circuit.rx(-(A**2) / 3, range(3))
    assert_as_in_qiskit(HEADER + text, circuit)


def test_parameters_that_are_no_inputs_are_given_or_drawn():
    circuit = library.real_amplitudes(2, reps=1)
    reservoir = CircuitReservoir(circuit, inputs=["θ[3]", "θ[0]"], parameters={"θ[2]": 0.4}, seed=5)
    drawn = np.random.default_rng(5).uniform(0, 2 * np.pi)
    state = Statevector(circuit.assign_parameters([0.2, drawn, 0.4, 0.1])).reverse_qargs()
    assert_allclose(reservoir.run([[0.1, 0.2]])[0], state.probabilities(), atol=1e-12)


@pytest.mark.parametrize("memory", [[], [1]])
def test_noise_after_each_gate_and_in_the_readout_is_cirqs(memory):
    a, b = cirq.LineQubit.range(2)
    gates = [cirq.ry(S)(a), cirq.CNOT(a, b), cirq.rx(2 * S)(b)]
    channels = cirq.depolarize(0.05), cirq.amplitude_damp(0.1)
    noisy = cirq.Circuit([g, [c.on_each(*g.qubits) for c in channels]] for g in gates)
    exact = cirq_densities(noisy, ROWS[:, :1], memory).diagonal(axis1=1, axis2=2).real
    flips = np.array([[0.8, 0.2], [0.2, 0.8]])
    reservoir = CircuitReservoir(
        cirq.Circuit(gates), memory=memory, depolarizing=0.05, damping=0.1, readout_error=0.2
    )
    assert_allclose(reservoir.run(ROWS[:, :1]), exact @ np.kron(flips, flips), atol=1e-12)


def test_shots_are_binomial_and_follow_the_seed():
    exact = CircuitReservoir(library.zz_feature_map(3), observables="xyz")
    rows, mean = ROWS[:1].repeat(4000, axis=0), exact.run(ROWS[:1])[0]
    drawn = exact.replace(shots=50).run(rows)
    assert_allclose(drawn.mean(axis=0), mean, atol=0.01)
    assert_allclose(drawn.var(axis=0), (1 - mean**2) / 50, rtol=0.1)
    assert_array_equal(exact.replace(shots=50).run(rows), drawn)
    assert not np.array_equal(exact.replace(shots=50, seed=1).run(rows), drawn)


def test_the_description_is_the_whole_reservoir():
    reservoir = CircuitReservoir(library.zz_feature_map(3), memory=[0], damping=0.1, shots=100)
    again = CircuitReservoir.from_description(json.loads(json.dumps(reservoir.description())))
    assert_array_equal(again.run(ROWS), reservoir.run(ROWS))


def test_refusals_name_the_operation_and_its_place():
    in_qiskit = QuantumCircuit(2, 1)
    in_qiskit.rx(A, 0)
    in_qiskit.measure(0, 0)
    with in_qiskit.if_test((0, 1)):
        in_qiskit.x(1)
    a, b = cirq.LineQubit.range(2)
    controlled = cirq.X(b).with_classical_controls("m")
    in_cirq = cirq.Circuit(cirq.rx(S)(a), cirq.measure(a, key="m"), controlled)
    for circuit, words in [
        (in_qiskit, "`if_else` on qubits .1., instruction 2 .*classical control"),
        (in_cirq, "with_classical_controls.*moment 2 .*classical control"),
        (HEADER + "c[0] = measure q[0];\nif (c[0]) rx(a) q[1];", "line 7 .*classical control"),
        (HEADER + "c = measure q;\nrx(a) q[1];", "`measure` .*line 6 .*final measurements"),
        (HEADER + "input float x;", "line 6 .*already called 'x'"),
        (HEADER + "for int i in [0:3] { rx(a) q[i]; }", "`for int i .*line 6"),
        (HEADER + "for int i in [0:2] { rx(a) q[i]; break; }", "line 6"),
        (HEADER + "float b = a;\nb = 2 * b;", "`b = 2 . b;`, line 7"),
        (HEADER + "rx(a q[0];", "line 6 has an unexpected 'q'"),
        ("OPENQASM 2.0;\nqreg q[1];", "OpenQASM 2, which has no parameters"),
        (library.z_feature_map(50), "50 qubits would need"),
    ]:
        with pytest.raises(QrcflowError, match=words):
            CircuitReservoir(circuit)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_threads_and_pieces_do_not_change_the_features(noise, monkeypatch):
    reservoir = CircuitReservoir(library.zz_feature_map(3), depolarizing=noise)
    rows = np.random.default_rng(0).uniform(size=(101, 3))
    whole = reservoir.run(rows)
    monkeypatch.setattr(simulator, "THREADED_FROM_WORK", 0)
    monkeypatch.setattr(simulator, "MOST_ROWS_AT_ONCE", 13)
    monkeypatch.setattr(simulator, "thread_count", lambda: 3)
    assert_allclose(reservoir.replace().run(rows), whole, rtol=0, atol=1e-14)


@pytest.mark.parametrize("options", [{}, {"memory": [0]}, {"shots": 3}, {"damping": 0.1}])
def test_memory_does_not_grow_with_the_samples(options, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    reservoir = CircuitReservoir(library.zz_feature_map(4), observables="z", **options)
    beyond_features = []
    for samples in 10, 5_000, 30_000:
        rows = np.ones((samples, 4))
        tracemalloc.start()
        size = reservoir.run(rows).nbytes
        beyond_features.append(tracemalloc.get_traced_memory()[1] - size)
        tracemalloc.stop()
    assert beyond_features[2] - beyond_features[1] < 50_000


def test_the_manuals_examples_run():
    page = (ROOT / "docs/circuits.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), {})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("has_qiskit", [True, False])
def test_a_file_from_any_editor_is_read_by_either_parser(
    encoding, has_qiskit, tmp_path, monkeypatch
):
    if not has_qiskit:
        pytest.importorskip("ply")
        monkeypatch.setattr(from_qasm, "find_spec", lambda name: name == "ply")
    text = HEADER + "// Schrödinger\nry(2 * a) q[2];\ncx q[2], q[0];\n"
    (path := tmp_path / "own.qasm").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    found = CircuitReservoir(path, observables="z").run([0.3])
    assert_allclose(found, [[np.cos(0.6), 1, np.cos(0.6)]], atol=1e-12)


@pytest.mark.parametrize("line", ["rx(a + 1/2) q[0];", "rx(a) q[0]; pow(1/2) @ x q[0];"])
def test_a_fraction_that_openqasm_3_rounds_gets_a_warning(line):
    with pytest.warns(RuntimeWarning, match="line 6 .*1/2 is 0"):
        reservoir = CircuitReservoir(HEADER + line, observables=["ZII"])
    assert_allclose(reservoir.run([0.3]), [[np.cos(0.3)]])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_other_divisions_are_as_meant():
    text = HEADER + "const int n = 3/2; rx(a + n * 1.0/2 + 4/2 - 2) q[3/2];"
    assert_allclose(CircuitReservoir(text, observables=["IZI"]).run([0.3]), [[np.cos(0.8)]])


def test_memory_on_a_line_with_a_gap_says_which_qubit_it_took():
    a, b = cirq.LineQubit.range(1, 3)
    with pytest.warns(RuntimeWarning, match=r"its 1 is LineQubit\(2\)"):
        CircuitReservoir(cirq.Circuit(cirq.rx(S)(a), cirq.CNOT(a, b)), memory=[1])


@pytest.mark.parametrize("qubits", [1, 5, 7, 11])
def test_readout_error_flips_each_bit_at_any_size(qubits):
    exact = CircuitReservoir(library.real_amplitudes(qubits, reps=1))
    rows = np.random.default_rng(qubits).uniform(0, 3, (3, exact.columns))
    expected = with_readout_error(exact.run(rows), 0.07)
    assert_allclose(exact.replace(readout_error=0.07).run(rows), expected, atol=1e-14)
