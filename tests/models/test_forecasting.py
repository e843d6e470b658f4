import numpy as np
import pytest

from defaults import DEFAULTS, settings
from qrcflow import QrcflowError, reservoirs
from qrcflow.diagnostics.skill import effective_rank
from qrcflow.metrics import errors, score
from qrcflow.metrics.errors import errors_by_step, valid_steps
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.models.strategy import RandomGrid
from qrcflow.models.tuning import tune
from qrcflow.readouts import Linear
from qrcflow.tasks.problem import Problem, Sequence

TIME = 0.3 * np.arange(120)
CIRCLE = np.stack([np.cos(TIME), np.sin(TIME), np.cos(2 * TIME), np.sin(2 * TIME)], 1)
EXACT = {"readout__alpha": 1e-12, "readout__window": 2}


def predictions(model, series=CIRCLE, **dotted):
    config = settings(model, forecast__closed_loop=True, **dotted)
    return predict(Model.fit(Problem.of_series(series, 90), config, 0), time=TIME)


def by_hand(readout, target, reservoir=None):
    config = settings("linear", readout__target=target)
    model = Model(Problem.of_series(np.ones((9, 1))), config, 0, readout, 0.0)
    model.reservoir = reservoir or model.reservoir
    return model


@pytest.mark.parametrize("target", ["state", "delta"])
def test_a_linear_system_is_forecast_exactly(target):
    found = predictions("linear", readout__alpha=1e-12, readout__target=target)
    np.testing.assert_allclose(found.closed_loop[0], CIRCLE[90:], atol=1e-8)
    assert score(found, errors.METRICS)["valid_time"] == pytest.approx(30 * 0.3)


def test_the_trivial_baselines():
    np.testing.assert_array_equal(predictions("persistence").teacher_forced, CIRCLE[89:-1])
    np.testing.assert_array_equal(predictions("persistence_held").teacher_forced, CIRCLE[[89] * 30])
    np.testing.assert_allclose(predictions("mean").closed_loop[0, 7], CIRCLE[5:90].mean(axis=0))


@pytest.mark.parametrize("model", ["qrc", "esn", "qrc_leaky", "polynomial", "qrc_equal_norm"])
def test_no_test_sample_reaches_the_model(model):
    changed = CIRCLE.copy()
    changed[90:] = 50 * changed[90:] + 7
    options = {"circuit__scaling": "global", "readout__alphas": [1e-3, 1.0]}
    found, other = predictions(model, **options), predictions(model, changed, **options)
    np.testing.assert_array_equal(found.closed_loop, other.closed_loop)


class Sum:
    """It never forgets."""

    def reset(self):
        self.total = 0.0

    def run(self, inputs):
        sums = getattr(self, "total", 0.0) + np.cumsum(inputs, axis=0)
        self.total = sums[-1]
        return np.hstack([inputs, sums / 100])


class SumOnADevice:
    """A copy of it would share its state."""

    def __init__(self):
        device = Sum()
        self.run, self.reset = (lambda inputs: device.run(inputs)), (lambda: device.reset())


@pytest.mark.parametrize(
    "dotted",
    [
        {"features__kind": "esn", "esn__leak": 0.002},
        {"circuit__backend": "numba", "measurement__leak": 0.002},
        {"circuit__backend": "numba", "measurement__shots": 100},
        {"features__kind": "polynomial", "inputs__delays": 2, "inputs__stretch": 3},
        {"features__kind": Sum},
        {"features__kind": SumOnADevice},
        {"features__kind": lambda inputs: Sum().run(inputs)},
    ],
)
def test_every_closed_loop_starts_from_the_true_state(dotted):
    series = 1 + np.random.default_rng(0).normal(size=(900, 2))
    config = settings(forecast__closed_loop=True, forecast__starts=4, forecast__horizon=3, **dotted)
    model = Model.fit(Problem.of_series(series, 800), config, 0)
    found = predict(model, [model.reservoir.features(series)])
    assert list(found.starts) == [0, 32, 64, 97]
    np.testing.assert_allclose(found.closed_loop[:, 0], found.teacher_forced[found.starts], 1e-9)
    # The loop from the third start goes on as if its own predictions had been the data.
    fed = np.vstack([series[:864], found.closed_loop[2, :2]])
    last = model.readout.predict(model.reservoir.features(fed)[-5:])
    np.testing.assert_allclose(found.closed_loop[2, 2], last[0], 1e-9)


def test_each_input_enters_the_reservoir_once():
    seen = []
    reservoir = reservoirs.Memoryless(lambda inputs: seen.extend(inputs[:, 0]) or inputs)
    model = by_hand(Linear(np.zeros((3, 1, 1)), np.ones(1)), "delta", reservoir)
    rollout = model.roll_out(model.read(np.array([[0.0], [1], [2]])), 3)
    assert (seen, rollout.predictions.ravel().tolist()) == ([0, 1, 2, 3, 4], [3, 4, 5])


def test_a_divergence_is_an_infinite_error_and_spares_the_other_runs():
    model = by_hand(Linear(np.full((1, 1, 1), 1e12), np.zeros(1)), "state")
    loops = model.roll_out(model.positions(np.array([[1.0], [0]]), [1, 2], None), 4).predictions
    lost = np.isinf(errors_by_step(loops, np.ones((4, 1))))
    assert lost.tolist() == [[False, False, True, True], [False] * 4]


def driven(seed, rows, train):
    """x_{t+1} = 0.5 x_t − 0.2 x_{t−1} + u_t, where u is known in advance."""
    rng = np.random.default_rng(seed)
    u, x = rng.normal(size=rows), 10 * rng.normal(size=rows + 1)
    for t in range(1, rows):
        x[t + 1] = 0.5 * x[t] - 0.2 * x[t - 1] + u[t]
    return Sequence(np.c_[u, x[:-1]], x[1:, None], train)


def test_several_sequences_with_a_known_input():
    problem = Problem((driven(0, 7, 7), driven(1, 40, 6), driven(2, 30, 9)), fed_back=(1,))
    config = settings("linear", forecast__closed_loop=True, **EXACT)
    model = Model.fit(problem, config, 0)
    np.testing.assert_allclose(model.readout.weights[..., 0], [[0, -0.2], [1, 0.5]], atol=1e-9)
    found = predict(model)
    assert (list(found.starts), found.closed_loop.shape) == ([0, 34], (2, 21, 1))
    np.testing.assert_allclose(found.closed_loop, found.closed_loop_truth, atol=1e-8)


def test_a_target_that_is_no_input_with_a_washout():
    inputs = np.random.default_rng(0).normal(size=(60, 1))
    targets = 3 * np.roll(inputs, 1)
    targets[:10] = np.nan
    problem = Problem((Sequence(inputs, targets, 40),), washout=10)
    found = predict(Model.fit(problem, settings("linear", **EXACT), 0))
    assert score(found, errors.METRICS) == pytest.approx({"teacher_mse": 0, "nmse": 0})
    with pytest.raises(QrcflowError, match="delta, which needs targets that are fed back"):
        Model.fit(problem, settings("linear", readout__target="delta"), 0)


def test_valid_steps_end_at_the_first_miss():
    errors = np.array([[0.1], [0.59], [0.61], [0.0]])
    assert valid_steps(errors, np.zeros((4, 1)), np.array([2.0])) == 2


@pytest.mark.parametrize("strategy", ["random", "descent"])
def test_tuning_is_blind_to_the_test_and_finds_the_working_setting(strategy):
    config = settings("linear_tuned", tuning__strategy=strategy)
    config = config.at({"search": {"readout.window": [1, 2], "readout.target": None}})
    series = CIRCLE[:, :1].copy()
    series[90:] = np.nan
    assert tune(Problem.of_series(series, 90), config, 0).point["readout.window"] == 2


def test_every_tuned_model_gets_the_same_budget():
    tuned = {name: DEFAULTS["models"][name] for name in DEFAULTS["studies"]["baselines"]["models"]}
    tuned = {name: model for name, model in tuned.items() if "search" in model}
    for name in tuned:
        points = RandomGrid(Problem.of_series(CIRCLE), settings(name), 0).proposals()
        assert len(list(points)) >= DEFAULTS["tuning"]["budget"]
    assert len({tuple(model["readout"]["alphas"]) for model in tuned.values()}) == 1


def test_effective_rank_of_known_spectra():
    assert effective_rank(np.array([3.0, 3, 3, 0])) == pytest.approx(3)
    assert effective_rank(np.zeros(4)) == 0
