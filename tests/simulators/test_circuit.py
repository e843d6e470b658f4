import subprocess
import sys

import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from hypothesis import given, settings
from hypothesis import strategies as st

from qrcflow import QrcflowError, QuantumReservoir
from qrcflow.simulators.installed import has_qsim

CIRCUITS = st.fixed_dictionaries(
    {
        "qubits": st.integers(1, 6),
        "seed": st.integers(0, 2**32),
        "layers": st.integers(1, 4),
        "coupling": st.just(0.0) | st.floats(-3, 3),
        "ring": st.booleans(),
        "encoding": st.sampled_from(["ry", "amplitude", "iqp"]),
        "entangler": st.sampled_from(["cnot", "cz", "none"]),
    }
)
quick = settings(max_examples=60, deadline=None, derandomize=True)
needs_qsim = pytest.mark.skipif(not has_qsim(), reason="qsim has no wheel for this platform")


def angles_for(circuit, samples):
    return np.random.default_rng(circuit["seed"]).uniform(-7, 7, (samples, circuit["qubits"]))


@pytest.mark.parametrize("backend", [pytest.param("qsim", marks=needs_qsim), "numba", "cirq"])
def test_known_probabilities(backend):
    known = [0.24631314, 0.02965859, 0.08284596, 0.13677675]
    known += [0.23370183, 0.10518731, 0.04969246, 0.11582396]
    found = QuantumReservoir(3, backend=backend).probabilities([[0.3, 1.1, 2.5]])
    np.testing.assert_allclose(found, [known], atol=1e-7 if backend == "qsim" else 1e-8, rtol=0)


@quick
@given(CIRCUITS)
def test_back_ends_agree(circuit):
    angles = angles_for(circuit, 2)
    reference = QuantumReservoir(**circuit, backend="cirq").probabilities(angles)
    for backend, tolerance in (("numba", 1e-13), ("qsim", 2e-6)):
        found = QuantumReservoir(**circuit, backend=backend).probabilities(angles)
        np.testing.assert_allclose(found, reference, atol=tolerance, rtol=0)


def test_ring_adds_one_pair_per_layer():
    operations = list(QuantumReservoir(3, ring=True).circuit([0.3, 1.1, 2.5]).all_operations())
    first, _, last = cirq.LineQubit.range(3)
    assert operations.count(cirq.CNOT(last, first)) == 2
    assert operations.count(cirq.rz(0.5 * 2.5)(first)) == 2


@needs_qsim
@pytest.mark.parametrize("qubits", [7, 16])
def test_binding_matches_the_documented_route(qubits):
    import qsimcirq

    reservoir = QuantumReservoir(qubits, seed=3, ring=True)
    angles = np.random.default_rng(0).uniform(0, 6, qubits)
    state = qsimcirq.QSimSimulator().simulate(reservoir.circuit(angles)).final_state_vector
    found = reservoir.probabilities([angles])[0]
    np.testing.assert_allclose(found, np.abs(state) ** 2, atol=1e-5 * found.max())


@needs_qsim
def test_qsim_runs_without_cirq_and_leaves_qsimcirq_importable():
    program = (
        "import sys, qrcflow; qrcflow.QuantumReservoir(3).probabilities([[1, 2, 3]]);"
        "assert 'cirq' not in sys.modules; import qsimcirq; qsimcirq.QSimSimulator()"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("samples", [0, 1, 31, 33, 129, 1100])
def test_any_number_of_samples_and_threads(samples, monkeypatch):
    angles = np.random.default_rng(samples).uniform(0, 6, (samples, 8))
    reservoir = QuantumReservoir(8, backend="numba")
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    together = reservoir.probabilities(angles)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    np.testing.assert_array_equal(together, reservoir.probabilities(angles))
    np.testing.assert_allclose(together, QuantumReservoir(8).probabilities(angles), atol=1e-6)
    np.testing.assert_array_equal(together[-1:], reservoir.probabilities(angles[-1:]))


@settings(quick, max_examples=25)
@given(CIRCUITS, st.floats(0.001, 1), st.floats(0, 1))
def test_noise_matches_cirqs_density_matrix(circuit, depolarizing, damping):
    circuit["qubits"] = min(circuit["qubits"], 4)
    reservoir = QuantumReservoir(**circuit, depolarizing=depolarizing, damping=damping)
    angles = angles_for(circuit, 1)
    result = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(reservoir.circuit(angles[0]))
    expected = result.final_density_matrix.diagonal().real
    np.testing.assert_allclose(reservoir.probabilities(angles)[0], expected, atol=1e-12)


@settings(quick, max_examples=15)
@given(CIRCUITS)
def test_exported_qasm_is_the_same_circuit(circuit):
    reservoir, angles = QuantumReservoir(**circuit, backend="numba"), angles_for(circuit, 1)
    parsed = cirq.drop_terminal_measurements(circuit_from_qasm(reservoir.to_qasm(angles[0])))
    state = parsed.final_state_vector(dtype=np.complex128)
    np.testing.assert_allclose(np.abs(state) ** 2, reservoir.probabilities(angles)[0], atol=1e-12)


@pytest.mark.parametrize(
    ("angles", "message"),
    [
        ([[0, 1, np.nan]], r"angles\[0, 2\] is nan"),
        ([[0, 1]], r"shape \(samples, 3\)"),
        ([["a", "b", "c"]], "real numbers"),
        ([[1j, 0, 0]], "real numbers"),
    ],
)
def test_bad_angles_are_refused(angles, message):
    with pytest.raises(QrcflowError, match=message):
        QuantumReservoir(3).probabilities(angles)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"qubits": 40}, "40 qubits would need 44 TB"),
        ({"qubits": 0}, "`qubits` must be a whole number from 1"),
        ({"qubits": 3, "layers": 1.5}, "`layers` must be a whole number"),
        ({"qubits": 3, "damping": 1.5}, "`damping` must be a finite number from 0 to 1"),
        ({"qubits": 3, "ring": "no"}, "`ring` must be True or False"),
        ({"qubits": 3, "backend": "gpu"}, "one of qsim, numba, cirq"),
    ],
)
def test_bad_settings_are_refused(arguments, message):
    with pytest.raises(QrcflowError, match=message):
        QuantumReservoir(**arguments)
