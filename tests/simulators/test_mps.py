"""The matrix product state against the state vector, and at sizes that no state vector reaches."""

import pickle

import numpy as np
import pytest

from qrcflow import QuantumReservoir
from qrcflow.errors import QrcflowError
from qrcflow.simulators.mps import readings


def random_circuit(case):
    """Every kind of circuit comes up in 18 cases, and every size from 1 to 12 in 12."""
    rng = np.random.default_rng(case)
    circuit = {
        "qubits": 1 + 5 * case % 12 if case < 36 else int(rng.integers(1, 13)),
        "seed": case,
        "layers": 1 + case % 3,
        "ring": bool(case // 3 % 2),
        "entangler": ("cnot", "cz", "none")[case // 6 % 3] if case < 18 else "cnot",
        "coupling": rng.uniform(-2, 2),
    }
    return circuit, rng.uniform(-7, 7, (11, circuit["qubits"]))


def z_and_zz(probabilities):
    qubits = probabilities.shape[1].bit_length() - 1
    spins = 1 - 2 * (np.arange(2**qubits)[:, None] >> np.arange(qubits)[::-1] & 1)
    first, second = np.triu_indices(qubits, 1)
    return probabilities @ np.hstack([spins, spins[:, first] * spins[:, second]])


@pytest.mark.parametrize("case", range(60))
def test_it_equals_the_state_vector(case):
    circuit, angles = random_circuit(case)
    ours, qubits = QuantumReservoir(**circuit, backend="mps"), circuit["qubits"]
    probabilities = QuantumReservoir(**circuit, backend="numba").probabilities(angles)
    gram, close = 2**qubits * probabilities @ probabilities.T, {"rtol": 0, "atol": 1e-10}
    np.testing.assert_allclose(ours.kernel(angles), gram, **close)
    np.testing.assert_allclose(ours.kernel(angles[:2], angles[2:]), gram[:2, 2:], **close)
    expected = z_and_zz(probabilities)
    np.testing.assert_allclose(readings.exact(ours._chain, angles, True), expected, **close)
    singles = readings.exact(ours._chain, angles, False)
    np.testing.assert_allclose(singles, expected[:, :qubits], **close)


@pytest.mark.parametrize("case", [*range(18), 22, 23])
def test_shots_scatter_around_the_exact_values(case):
    circuit, angles = random_circuit(case)
    chain, shots = QuantumReservoir(**circuit, backend="mps")._chain, 20_000
    found = readings.sampled(chain, angles[0], True, 0.05, shots, np.random.default_rng(case))
    exact = readings.exact(chain, angles[:1], True, 0.05)[0]
    assert np.abs((found - exact) / np.sqrt((1 - exact**2) / shots)).max() < 4.5
    np.testing.assert_allclose((1 + found) * shots / 2, np.round((1 + found) * shots / 2))


def test_a_thousand_unentangled_qubits_have_the_product_of_their_kernels():
    """Each qubit is simulated alone, by its own matrices."""
    reservoir = QuantumReservoir(1000, backend="mps", entangler="none", coupling=0)
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (9, 1000))
    first, second = reservoir._ansatz.rotations
    states = second @ first @ np.stack([np.cos(angles / 2), np.sin(angles / 2)], -1)[..., None]
    spins = np.abs(states[..., 0]) ** 2 @ [1, -1]
    expected = np.prod(1 + spins[:, None] * spins, axis=-1)
    np.testing.assert_allclose(reservoir.kernel(angles), expected, rtol=1e-10)


@pytest.mark.parametrize(("layers", "ring"), [(1, False), (2, False), (2, True), (3, False)])
def test_nothing_underflows_on_the_longest_chain(layers, ring):
    reservoir = QuantumReservoir(1024, 1, layers, ring=ring, backend="mps")
    angles = np.random.default_rng(1).uniform(0, 2 * np.pi, (3, 1024))
    gram = reservoir.kernel(angles)
    assert np.isfinite(gram).all() and (gram > 1e-200).all() and (np.diag(gram) > 1).all()
    found = readings.sampled(reservoir._chain, angles[0], False, 0, 400, np.random.default_rng(0))
    misses = found - readings.exact(reservoir._chain, angles[:1], False)[0]
    assert misses.std() == pytest.approx(400**-0.5, rel=0.15)


def test_every_back_end_has_the_kernel_and_the_probabilities():
    angles = np.random.default_rng(2).uniform(0, 6, (4, 5))
    ours, theirs = (QuantumReservoir(5, backend=name) for name in ("mps", "numba"))
    np.testing.assert_allclose(theirs.kernel(angles[:1], angles), ours.kernel(angles)[:1])
    np.testing.assert_allclose(ours.probabilities(angles), theirs.probabilities(angles))
    assert ours.kernel(angles[:0], angles).shape == (0, 4)
    assert (pickle.loads(pickle.dumps(ours)).kernel(angles) == ours.kernel(angles)).all()


def test_threads_change_nothing(monkeypatch):
    reservoir = QuantumReservoir(6, backend="mps")
    angles = np.random.default_rng(3).uniform(0, 6, (30, 6))
    alone = reservoir.kernel(angles)
    monkeypatch.setattr("qrcflow.simulators.mps.kernel.THREADED_FROM_PRODUCTS", 0)
    assert (reservoir.kernel(angles) == alone).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"qubits": 60}, "would need .* The back end mps"),
        ({"qubits": 1024, "backend": "numba"}, r"2\^1024 amplitudes. The back end mps"),
        ({"qubits": 600, "backend": "mps", "damping": 0.1}, "if the gates have no noise"),
        ({"qubits": 1025, "backend": "mps"}, "from 1 to 1,024"),
        ({"qubits": 4, "backend": "mps", "layers": 4}, "1 to 3 layers, not 4. Use fewer, or"),
        ({"qubits": 4, "backend": "mps", "encoding": "iqp"}, "not iqp. Use ry, or"),
    ],
)
def test_refusals_say_what_would_work(arguments, message):
    with pytest.raises(QrcflowError, match=message):
        QuantumReservoir(**arguments)


def test_too_many_probabilities_point_to_the_kernel():
    with pytest.raises(QrcflowError, match="gives the `kernel`"):
        QuantumReservoir(50, backend="mps").probabilities(np.ones((1, 50)))
