from decimal import Decimal, localcontext

import cirq
import numpy as np
import pytest
from scipy.sparse import coo_array

from defaults import settings
from qrcflow import QuantumReservoir, reservoirs
from qrcflow.simulators.angles import AngleMap, Angles
from qrcflow.simulators.sparse import kernel
from qrcflow.simulators.sparse.product import Banded, Dense, Packed, product_with
from qrcflow.simulators.sparse.radius import spectral_radius

SERIES = np.random.default_rng(0).normal(size=(40, 3)) * [1, 5, 20]


def features(seed=0, series=SERIES, **dotted):
    return reservoirs.build(settings(**dotted), series[:30], seed).features(series)


@pytest.mark.parametrize(
    "dotted",
    [{"features__kind": kind} for kind in ("esn", "blind", "identity", "fourier", "polynomial")]
    + [{"measurement__leak": 0.4, "measurement__shots": 50}, {"measurement__observables": "zz"}]
    + [
        {
            "features__kind": "esn",
            "inputs__delays": 2,
            "inputs__stretch": 2,
            "inputs__changes": True,
        }
    ],
)
def test_steps_give_the_features_of_the_series(dotted):
    config = settings(**dotted)
    reservoir = reservoirs.build(config, SERIES[:30], 0)
    batch, state, steps = np.array([SERIES, SERIES[::-1]]), reservoir.start(2), []
    for row in range(len(SERIES)):
        step, after = reservoir.advance(batch[:, row : row + 1], state)
        np.testing.assert_array_equal(reservoir.advance(batch[:, row : row + 1], state)[0], step)
        state = after
        steps.append(step)
    first, second = np.concatenate(steps, axis=1)
    np.testing.assert_allclose(first, features(**dotted), atol=1e-12)
    assert first.shape[1] == reservoirs.cost(config, 3).width
    if "measurement__shots" not in dotted:
        np.testing.assert_allclose(second, reservoir.features(SERIES[::-1]), atol=1e-12)


def test_spare_qubits_take_components_in_turn():
    unit = SERIES - SERIES.min(axis=1, keepdims=True)
    angles = 2 * np.pi * unit / (unit.max(axis=1, keepdims=True) + 1e-8)
    for order, taken in ((None, [0, 1, 2, 0, 1]), ([2, 0], [2, 0, 2, 0, 2])):
        expected = QuantumReservoir(5).probabilities(angles[:, taken])
        found = features(circuit__qubits=5, circuit__order=order)
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_global_angles_use_the_training_range_and_clip():
    angles = AngleMap.fit(np.array([[0.0, 4], [10, 4]]), 2, Angles(scaling="global"))
    found = angles(np.array([[-1.0, 4], [5, 4], [11, 4], [99, 4]]))
    np.testing.assert_allclose(found / np.pi, [[0, 1], [1, 1], [2, 1], [2, 1]], atol=1e-12)


def test_readout_error_and_expectations_match_cirq():
    config = settings(
        noise__readout_error=0.07, measurement__observables="zz", circuit__backend="numba"
    )
    reservoir, qubits = reservoirs.build(config, SERIES, 1), cirq.LineQubit.range(3)
    circuit = reservoir.quantum.circuit(reservoir.angles(SERIES[:1])[0])
    circuit.append(cirq.bit_flip(0.07).on_each(qubits))
    z0, z1, z2 = map(cirq.Z, qubits)
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    expected = simulator.simulate_expectation_values(
        circuit, [z0, z1, z2, z0 * z1, z0 * z2, z1 * z2]
    )
    np.testing.assert_allclose(reservoir.features(SERIES[:1])[0], np.real(expected), atol=1e-12)


@pytest.mark.parametrize("shots", [100, 1_000_000])
def test_shot_noise_is_multinomial(shots):
    same = np.repeat(SERIES[:1], 4000, axis=0)
    exact, sampled = features(series=same[:1])[0], features(series=same, measurement__shots=shots)
    np.testing.assert_allclose(sampled.var(axis=0), exact * (1 - exact) / shots, rtol=0.1)
    assert np.abs(sampled.mean(axis=0) - exact).max() < 4 * np.sqrt(0.25 / shots / 4000)


def test_leak_is_an_exponential_average():
    plain, leaky = features(), features(measurement__leak=0.25)
    np.testing.assert_allclose(leaky[9], 0.25 * 0.75 ** np.arange(9, -1, -1) @ plain[:10])


@pytest.mark.parametrize(("qubits", "density"), [(4, 0.1), (8, 0.004), (10, 0.1), (10, 0.3)])
def test_esn_follows_its_equation(qubits, density):
    """Dense and compiled, against dense eigenvalues."""
    n, rng = 2**qubits, np.random.default_rng(5)
    input_weights = rng.uniform(-0.1, 0.1, (n, 3))
    weights = rng.standard_normal((n, n)) * (rng.uniform(0, 1, (n, n)) < density)
    weights *= 0.9 / np.abs(np.linalg.eigvals(weights)).max()
    state = np.zeros(n)
    for sample in SERIES:
        state = 0.7 * state + 0.3 * np.tanh(weights @ state + input_weights @ sample)
    found = features(5, features__kind="esn", circuit__qubits=qubits, esn__density=density)
    np.testing.assert_allclose(found[-1], state, atol=1e-10)


def test_the_compiled_tanh_is_within_three_units_in_the_last_place():
    values = np.random.default_rng(0).normal(size=3000) * np.logspace(-20, 2, 3000)
    found = np.array([kernel.tanh(x) for x in values])
    with localcontext(prec=60):
        exact = np.array([float(1 - 2 / ((2 * Decimal(x)).exp() + 1)) for x in values])
    assert np.all(np.abs(found - exact) <= 3 * np.spacing(np.abs(exact)))
    edges = [np.inf, -1e300, np.nan, 0.0, 1e-310]
    np.testing.assert_array_equal([kernel.tanh(x) for x in edges], np.tanh(edges))


def test_every_form_of_the_matrix_takes_the_same_steps():
    rng = np.random.default_rng(0)
    entries = rng.normal(size=300), np.sort(rng.integers(0, 50, 300)), rng.integers(0, 50, 300)
    state, drives = rng.normal(size=(3, 50)), np.array([rng.normal(size=(3, 20, 50))] * 3)
    for form, own in zip((Dense, Packed, Banded), drives, strict=True):
        form(*entries, 50).recur(0.3, 0.6, own, state)
    np.testing.assert_allclose(drives[1:], drives[[0, 0]], atol=1e-14)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("connections", [1, 2, 10, 60, 300])
def test_spectral_radius_to_nine_digits(seed, connections):
    n, rng = 400, np.random.default_rng(seed)
    rows, columns = np.repeat(np.arange(n), connections), rng.integers(0, n, n * connections)
    values, dense = rng.standard_normal(len(rows)), np.zeros((n, n))
    np.add.at(dense, (rows, columns), values)
    expected = np.abs(np.linalg.eigvals(dense)).max()
    found = spectral_radius(product_with(values, rows, columns, n), n, connections)
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("n", [2048, 2**16, 70_000])
def test_the_product_of_a_large_matrix_matches_scipy(n):
    rng = np.random.default_rng(0)
    rows, columns = np.sort(rng.integers(0, n - 1, 210_000)), rng.integers(0, n, 210_000)
    columns[0] = n - 1
    values, vector = rng.standard_normal(len(rows)), rng.standard_normal((n, 2))
    expected = coo_array((values, (rows, columns)), (n, n)) @ vector
    np.testing.assert_allclose(product_with(values, rows, columns, n)(vector), expected, atol=1e-13)


def test_fixed_connections_start_above_their_threshold():
    sparse = {"features__kind": "esn", "esn__connections": 4, "esn__connections_above": 32}
    kept = features(features__kind="esn", circuit__qubits=5)
    np.testing.assert_array_equal(features(**sparse, circuit__qubits=5), kept)
    network = reservoirs.build(settings(**sparse, circuit__qubits=6), SERIES, 0)
    counts = np.count_nonzero(network.multiply(np.eye(64)), axis=1)
    assert counts.max() == 4


def test_esn_without_a_cycle_stays_finite():
    assert np.isfinite(features(features__kind="esn", circuit__qubits=1, esn__density=0.01)).all()


def test_fourier_features_approximate_the_gaussian_kernel():
    found = features(features__kind="fourier", circuit__qubits=14)
    z = (SERIES - SERIES[:30].mean(axis=0)) / SERIES[:30].std(axis=0)
    kernel = np.exp(-((z[:, None] - z) ** 2).sum(axis=2) / 6)
    np.testing.assert_allclose(found @ found.T, kernel, atol=0.04)


def test_polynomial_features_include_products_across_delays():
    series = np.array([[-1.0], [1], [3]])
    found = reservoirs.build(settings(features__kind="polynomial"), series[:2], 0).features(series)
    np.testing.assert_array_equal(found[-1], [1, 3, 1, 3, 9])
