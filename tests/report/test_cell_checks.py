"""Each check, on cases whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.diagnostics.settling import SETTLED, rows_to_settle
from qrcflow.metrics import Predictions
from qrcflow.report.stats import checks

INPUTS = np.random.default_rng(0).random((2000, 1))


class Leaky(reservoirs.Reservoir):
    """x ← r x + u, from x = 0."""

    def __init__(self, rate):
        self.rate, self.steps = rate, 0

    def start(self, batch):
        return np.zeros((batch, 1))

    def advance(self, inputs, state):
        self.steps += inputs.shape[0] * inputs.shape[1]
        features = [state := self.rate * state + row for row in inputs.swapaxes(0, 1)]
        return np.stack(features, axis=1), state


def settling(reservoir, washout=200, inputs=INPUTS):
    return rows_to_settle(reservoir, inputs, reservoir.features(inputs), washout)


@pytest.mark.parametrize("rate", [0.5, 0.9, 0.98])
def test_a_leaky_sum_settles_as_its_closed_form_says(rate):
    """The missing past, 10.5 / (1 − r), falls by r a row. The spread is √(1/12 / (1 − r²))."""
    distance = 10.5 / (1 - rate) / np.sqrt(1 / 12 / (1 - rate**2))
    expected = np.log(SETTLED / distance) / np.log(rate)
    assert settling(Leaky(rate), inputs=10 + INPUTS) == pytest.approx(expected, rel=0.05, abs=1.5)


def test_a_sum_without_a_leak_never_settles():
    assert settling(Leaky(1.0)) == np.inf


def test_the_second_run_stops_when_the_state_has_settled():
    settling(reservoir := Leaky(0.9), washout=1000)
    assert reservoir.steps < 1.05 * len(INPUTS)


@pytest.mark.parametrize(
    ("values", "settles"),
    [
        ({"features.kind": "dissipative", "measurement.shots": 30}, True),
        ({"features.kind": "esn", "esn.spectral_radius": 4.0, "circuit.qubits": 7}, False),
        ({"features.kind": "feedback", "feedback.gain": 6.0, "measurement.shots": 10**4}, False),
    ],
)
def test_shots_are_no_memory_and_chaos_is_no_noise(values, settles):
    settings = Settings({"circuit": {"qubits": 4}}).at(values)
    assert (settling(reservoirs.build(settings, INPUTS, 0), 100, INPUTS[:400]) < 100) == settles


def test_the_remedy_names_the_washout_that_acts():
    def remedies(needed, **values):
        found = checks.unsettled(np.array(needed, float), Settings(values), is_capacity=False)
        return [(each.remedy, each.value) for each in found]

    assert remedies([150, 220], system="memory") == []
    assert remedies([150, 400], system="memory") == [("Set memory.washout", 1000)]
    assert remedies([90], system="lorenz63", lorenz63={"train_samples": 1000}) == [
        ("Set readout.washout", 200)
    ]
    assert remedies([90], system="lorenz63", readout={"washout": 200}) == []


@pytest.mark.parametrize(
    ("key", "values", "chosen", "side"),
    [
        ("circuit.span", [1.0, 0.1, 3.0], [0.1, 0.1, 1.0], "smaller"),
        ("circuit.span", [1.0, 0.1, 3.0], [0.1, 3.0, 1.0], None),
        ("readout.window", [1, 2, 3], [3], "larger"),
        ("readout.window", [1, 2, 3], [1], None),  # There is no shorter window,
        ("esn.leak", [0.1, 0.3, 1.0], [1.0], None),  # and no larger leak.
        ("readout.window", [2, 3], [3], None),  # Of two values, each is an edge.
        ("features.options.gain", [0.5, 1.0, 2.0], [2.0], "larger"),
        ("circuit.entangler", ["zz", "cz", "none"], ["cz"], None),
    ],
)
def test_an_edge_is_an_end_that_the_setting_can_pass(key, values, chosen, side):
    found = checks.at_an_edge([{key: v} for v in chosen], Settings({"search": {key: values}}))
    assert [each.remedy.split()[1] for each in found] == [side] * bool(side)


def test_a_loop_has_diverged_long_before_it_overflows():
    truth = np.sin(np.arange(50.0))[:, None]
    one = np.ones(1)
    lost = Predictions(truth, truth, -truth[None], np.zeros(1, int), one, one, one, one)
    assert not list(checks.runaway([lost]))
    loops = np.array([-truth, 1e3 * truth, np.nan * truth])
    (found,) = checks.runaway([replace(lost, closed_loop=loops)])
    assert found.finding == "2 of 3 loops run away"
