"""Capacities, eigentasks and the echo state test, against closed forms."""

import tracemalloc

import numpy as np
import pytest
from scipy.signal import lfilter

from qrcflow import (
    DissipativeReservoir,
    QrcflowError,
    QuantumReservoir,
    capacity,
    echo_state,
    eigentasks,
)
from qrcflow.core.progress import Progress

SMALL = {"samples": 5000, "max_degree": 4, "targets": 300, "max_delay": 40}


def delayed(inputs, delay):
    return np.vstack([np.zeros((delay, 1)), inputs])[: len(inputs)]


def leaky(rate):
    return lambda inputs: lfilter([1], [1, -rate], inputs, axis=0)


@pytest.mark.parametrize("length", [1, 7, 140])
def test_a_line_of_delays_has_its_length_all_of_degree_one(length):
    found = capacity(lambda s: np.hstack([delayed(s, k) for k in range(length)]), samples=2000)
    assert found.rank == length
    assert found.total == found.by_degree[1] == pytest.approx(length)
    np.testing.assert_allclose(found.by_delay, np.arange(301) < length, atol=1e-9)


def test_a_leaky_integrator_forgets_geometrically():
    found = capacity(leaky(0.8))
    np.testing.assert_allclose(found.by_delay[:20], 0.36 * 0.64 ** np.arange(20), atol=0.015)
    assert found.total == pytest.approx(1, abs=1e-3)


def test_a_product_shares_its_capacity_as_its_variance():
    """With s = (1 + x) / 2, s s' = (1 + x + x' + x x') / 4, with variances 1/3, 1/3 and 1/9."""
    found = capacity(lambda s: s * delayed(s, 3))
    assert [found.by_degree[d] for d in (1, 2, 3)] == pytest.approx([6 / 7, 1 / 7, 0], abs=0.01)
    assert found.by_delay[:4] == pytest.approx([3 / 7, 0, 0, 3 / 7], abs=0.02)


def test_units_copies_and_constants_do_not_count():
    found = capacity(
        lambda s: np.hstack([1e6 * s, 3 - s, 0 * s, 0 * s + 0.1, 1e-3 * s**2]), **SMALL
    )
    assert (found.rank, found.total) == (2, pytest.approx(2))
    blind = capacity(lambda s: np.ones((len(s), 3)), **SMALL)
    assert (blind.rank, blind.total) == (0, 0)


def test_noise_lowers_capacity_and_gives_none():
    rng = np.random.default_rng(0)
    half = capacity(lambda s: s + rng.normal(0, 12**-0.5, s.shape), **SMALL)
    assert half.total == pytest.approx(0.5, abs=0.03)
    assert capacity(lambda s: rng.normal(size=(len(s), 30)), **SMALL).total == 0


def test_a_quantum_reservoir_with_fading_memory_fills_its_rank():
    reservoir = DissipativeReservoir(2, loss=3)
    found = capacity(reservoir, **SMALL)
    assert found.rank == 6, "two spins are alike, so only 6 of the 9 features differ"
    assert 5.9 < found.total <= 6
    assert reservoir.density_matrix()[0, 0] == pytest.approx(1), "it is left reset"


def test_eigentasks_of_a_coin():
    x = np.linspace(-1, 1, 20_001)
    rows = np.column_stack([1 + x, 1 - x, 0 * x]) / 2
    found = eigentasks(rows)
    assert found.noise_to_signal == pytest.approx([0, 2, np.inf], abs=1e-3)
    assert [found.resolved(s) for s in (2, np.inf)] == pytest.approx([1.5, 2], abs=1e-3)
    tasks = rows @ found.weights[:, :2]
    np.testing.assert_allclose(tasks.T @ tasks / len(x), np.eye(2), atol=1e-12)
    measured = np.random.default_rng(0).multinomial(4, rows) / 4
    assert eigentasks(measured, shots=4).noise_to_signal[1] == pytest.approx(2, abs=0.1)
    assert eigentasks(measured).noise_to_signal[1] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("span", "resolved"), [(2 * np.pi, 64), (1, 48)])
def test_eigentasks_of_the_papers_circuit(span, resolved):
    angles = np.random.default_rng(0).uniform(0, span, (5000, 6))
    rows = QuantumReservoir(6, backend="numba").probabilities(angles)
    assert eigentasks(rows).resolved(1e5) == pytest.approx(resolved, abs=1)


def test_states_converge_at_the_rate_of_the_leak():
    found = echo_state(leaky(0.9))
    np.testing.assert_allclose(found.distance[1:50] / found.distance[:49], 0.9)
    assert found.converges
    assert found.washout == np.ceil(np.log(1e-6 / found.distance[0]) / np.log(0.9))


def test_what_never_forgets_fails_and_shots_do_not_change_the_answer():
    assert not echo_state(leaky(1)).converges
    assert echo_state(leaky(1)).washout is None
    assert echo_state(lambda s: np.ones_like(s)).converges
    assert echo_state(DissipativeReservoir(2, shots=1000)).converges
    assert not echo_state(DissipativeReservoir(2, loss=0, shots=1000)).converges


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: capacity(np.ones((5, 2))), "reservoir"),
        (lambda: capacity(lambda s: s, samples=5), "`samples`"),
        (lambda: capacity(lambda s: s - s.mean()), "looks ahead"),
        (lambda: capacity(lambda s: np.cos(s * np.arange(300)), samples=200), "at least 1,500"),
        (lambda: eigentasks([[0.5, 0.5], [30, 70]]), "Row 1 .* sums to 100"),
        (lambda: eigentasks([[1.5, -0.5]]), "least entry is -0.5"),
        (lambda: eigentasks([[1, 0]]).resolved(0), "`shots`"),
        (lambda: echo_state(leaky(0.5), np.ones(100)), "inputs that vary"),
    ],
)
def test_bad_input_is_refused(attempt, message):
    with pytest.raises(QrcflowError, match=message):
        attempt()


def squashed_delays(inputs):
    weights = np.random.default_rng(0).normal(size=(12, 4))
    return np.tanh(np.hstack([delayed(inputs - 0.5, k) for k in range(12)]) @ weights)


def test_many_samples_take_little_memory_and_show_progress(monkeypatch, capsys):
    capacity(squashed_delays, samples=100, max_degree=1)  # Compiling takes memory too.
    monkeypatch.setattr("qrcflow.core.progress.SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(Progress, "_printed", 0)
    tracemalloc.start()
    capacity(squashed_delays, samples=70_000, max_delay=11, max_degree=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * 70_000 * 4 * 8
    assert "12 of 454 targets" in capsys.readouterr().err


def test_leaving_out_negligible_overlaps_keeps_the_capacity(monkeypatch):
    options = {"samples": 40_000, "max_delay": 11, "max_degree": 5}
    found = capacity(squashed_delays, **options)
    monkeypatch.setattr("qrcflow.diagnostics.capacity.NEGLIGIBLE_OVERLAP", 0)
    exact = capacity(squashed_delays, **options)
    assert found.total != exact.total
    assert found.by_degree == pytest.approx(exact.by_degree, abs=1e-3)


def test_many_samples_fill_the_rank_exactly_on_any_number_of_threads(monkeypatch):
    def line(inputs):
        return np.hstack([delayed(inputs, k) for k in range(0, 300, 20)])

    found = capacity(line, samples=40_000)
    assert found.total == pytest.approx(15, abs=1e-9)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    np.testing.assert_array_equal(capacity(line, samples=40_000).by_delay, found.by_delay)
