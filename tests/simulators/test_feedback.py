"""`FeedbackReservoir` against loops written with QuTiP and Cirq."""

import json
import pickle

import cirq
import numpy as np
import pytest
import qutip_reference as reference
import sympy
from qutip_reference import close, random_strings, random_terms

from qrcflow import (
    FeedbackReservoir,
    HamiltonianReservoir,
    IsingReservoir,
    QrcflowError,
    echo_state,
)
from qrcflow.core.settings import Settings
from qrcflow.diagnostics.echo_state import convergence, two_pasts
from qrcflow.reservoirs import build, cost

TURNING = HamiltonianReservoir(0, 1, drive=[{"X": 0.5}] * 2, observables=["Y"], memory=False)


@pytest.mark.parametrize("memory", [False, True])
@pytest.mark.parametrize("returned", [None, [2, 0]])
def test_a_hamiltonian_in_the_loop_agrees_with_qutip(returned, memory):
    rng, chosen = np.random.default_rng(0), returned or [0, 1, 2]
    case = {"hamiltonian": random_terms(rng, 3, 9), "time": 0.8, "memory": memory}
    case["drive"] = [random_terms(rng, 3, 2) for _ in range(2 + len(chosen))]
    case["observables"], inputs = random_strings(rng, 3, 3), rng.normal(size=(5, 2))
    rows, expected = [], np.zeros((1, 3))
    for x in inputs:
        rows.append([*x, *(0.7 * expected[-1, chosen])])
        expected = reference.features(rows, **case)
    loop = FeedbackReservoir(HamiltonianReservoir(**case), 0.7, returned=returned)
    close(loop.run(inputs[:2]), expected[:2])
    close(pickle.loads(pickle.dumps(loop)).run(inputs[2:]), expected[2:])
    copy = FeedbackReservoir.from_description(json.loads(json.dumps(loop.description())))
    close(copy.run(inputs), expected)


def test_a_bare_circuit_in_the_loop_agrees_with_cirq():
    (a, b), x = cirq.LineQubit.range(2), sympy.symbols("x:5")
    gates = cirq.ry(x[0])(a), cirq.rx(x[1] - x[2])(b), cirq.CNOT(a, b), cirq.ry(x[3] + 2 * x[4])(a)
    circuit, expected = cirq.Circuit(gates), [np.zeros(4)]
    for value in (inputs := [0.3, -1.0, 2.0, 0.5]):
        bound = cirq.resolve_parameters(circuit, dict(zip(x, [value, *expected[-1]], strict=True)))
        expected.append(np.abs(bound.unitary()[:, 0]) ** 2)
    close(FeedbackReservoir(circuit).run(inputs), expected[1:])


def test_the_noisy_values_return():
    """With no input, all exact features are 0. So only returned noise can correlate two steps."""
    loop = FeedbackReservoir(TURNING, gain=-0.6).replace(shots=400, seed=3)
    y = loop.run(np.zeros(3000))[:, 0]
    assert np.corrcoef(y[1:], y[:-1])[0, 1] == pytest.approx(0.6, abs=0.05)
    assert 400 * y.var() == pytest.approx(1 / (1 - 0.6**2), rel=0.12)


def test_the_echo_state_is_lost_at_a_large_gain():
    assert echo_state(FeedbackReservoir(TURNING, 0.5)).converges
    assert not echo_state(FeedbackReservoir(TURNING, 8.0)).converges


def test_as_a_kind_it_remembers_only_through_the_gain_and_runs_in_batches():
    settings = Settings({"features": {"kind": "feedback"}, "circuit": {"qubits": 3}})
    inputs = np.array([[[0.0], [1], [0.5]], [[1], [0], [0.5]]])
    for gain in (0.0, 1.0):
        loop = build(settings.at({"feedback.gain": gain}), inputs[0], 0)
        both, _ = loop.advance(inputs, loop.start(2))
        close(both, [loop.features(series) for series in inputs], 1e-12)
        assert both.shape[2] == cost(settings, 1).width
        assert (np.abs(both[0, -1] - both[1, -1]).max() > 0.01) == bool(gain)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FeedbackReservoir(np.sin), "takes a circuit or one of our reservoirs"),
        (lambda: FeedbackReservoir(TURNING.replace(nodes=2)), "leaves none for the input"),
        (lambda: FeedbackReservoir(TURNING, returned=[1]), "from 0 to 0"),
        (lambda: FeedbackReservoir(TURNING, returned=[]), "is empty"),
        (lambda: FeedbackReservoir(TURNING, np.nan), "`gain` must"),
        (lambda: FeedbackReservoir(TURNING).replace(field=1), "no option `field`.*gain.*time"),
        (lambda: FeedbackReservoir(TURNING).run([[1, 2]]), "takes 1"),
        (lambda: FeedbackReservoir(IsingReservoir(3), -1, returned=0).run([0.5] * 2), r"\[0, 1\]"),
    ],
)
def test_a_loop_that_cannot_close_is_refused(make, message):
    with pytest.raises(QrcflowError, match=message):
        make()


@pytest.mark.parametrize("shots", [None, 10**4])
def test_chaos_is_not_taken_for_shot_noise(shots):
    """Two runs from one state part ways too: by their shots, or by rounding within a batch."""
    inputs = np.random.default_rng(0).random((200, 1))
    settings = Settings({"features": {"kind": "feedback"}, "circuit": {"qubits": 4}})
    for gain, converges in (0.5, True), (6.0, False):
        loop = build(settings.at({"feedback.gain": gain, "measurement.shots": shots}), inputs, 0)
        features, _ = loop.advance(two_pasts(inputs, 0), loop.start(3))
        assert convergence(features, len(inputs)).converges == converges
