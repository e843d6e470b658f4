import numpy as np
import pytest

from defaults import DEFAULTS, settings
from qrcflow import reservoirs
from qrcflow.core.settings import overlay
from qrcflow.diagnostics.skill import assess, effective_rank
from qrcflow.models.evaluation import evaluate
from qrcflow.models.forecasting import ADVANCES, Problem, closed_loop, errors_by_step, valid_steps
from qrcflow.models.tuning import candidates, tune
from qrcflow.readouts import Linear

TIME = 0.3 * np.arange(120)
CIRCLE = Problem(
    np.stack([np.cos(TIME), np.sin(TIME), np.cos(2 * TIME), np.sin(2 * TIME)], 1), TIME, 90
)


def scores(model, problem=CIRCLE, **dotted):
    config = overlay(settings(forecast__closed_loop=True, **dotted), DEFAULTS["models"][model])
    features = reservoirs.build(config, problem.series[: problem.train], 0).run(problem.series)
    return {name: v.values for name, v in evaluate(problem, features, config, 0).items()}


@pytest.mark.parametrize("target", ["state", "delta"])
def test_a_linear_system_is_forecast_exactly(target):
    found = scores("linear", readout__alpha=1e-12, readout__target=target)
    np.testing.assert_allclose(found["closed_loop"], CIRCLE.series[90:], atol=1e-8)
    assert found["valid_time"] == pytest.approx(30 * 0.3)


def test_the_trivial_baselines():
    series = CIRCLE.series
    np.testing.assert_array_equal(scores("persistence")["teacher_forced"], series[89:-1])
    np.testing.assert_array_equal(scores("persistence_held")["teacher_forced"], series[[89] * 30])
    np.testing.assert_allclose(scores("mean")["closed_loop"][7], series[5:90].mean(axis=0))


@pytest.mark.parametrize("model", ["qrc", "esn", "qrc_leaky", "polynomial", "qrc_equal_norm"])
def test_no_test_sample_reaches_the_model(model):
    changed = CIRCLE.series.copy()
    changed[90:] = 50 * changed[90:] + 7
    options = {"circuit__scaling": "global", "readout__alphas": [1e-3, 1.0]}
    found, other = scores(model, **options), scores(model, Problem(changed, TIME, 90), **options)
    np.testing.assert_array_equal(found["closed_loop"], other["closed_loop"])
    np.testing.assert_allclose(found["closed_loop"][0], found["teacher_forced"][0], atol=1e-9)


def test_each_state_enters_the_reservoir_once():
    seen = []
    reservoir = reservoirs.Memoryless(lambda inputs: seen.extend(inputs[:, 0]) or inputs)
    add_one = Linear(np.zeros((2, 1, 1)), np.ones(1))
    closed_loop(reservoir, add_one, np.array([[0.0], [1], [2]]), 3, ADVANCES["delta"])
    assert seen == [0, 1, 2, 3, 4, 5]


def test_a_divergence_is_an_infinite_error():
    explode = Linear(np.full((1, 1, 1), 1e12), np.zeros(1))
    rollout = closed_loop(
        reservoirs.Memoryless(np.array), explode, np.ones((1, 1)), 4, ADVANCES["state"]
    )
    assert list(np.isinf(errors_by_step(rollout, np.ones((4, 1))))) == [False, False, True, True]


def test_valid_steps_end_at_the_first_miss():
    errors = np.array([[0.1], [0.59], [0.61], [0.0]])
    assert valid_steps(errors, np.zeros((4, 1)), np.array([2.0])) == 2


def test_tuning_is_blind_to_the_test_and_finds_the_working_setting():
    config = overlay(settings(), DEFAULTS["models"]["linear_tuned"])
    config["search"] = {"readout.window": [1, 2]}
    series = CIRCLE.series[:, :1].copy()
    series[90:] = np.nan
    assert tune(Problem(series, TIME, 90), config, 0)["readout"]["window"] == 2


def test_every_tuned_model_gets_the_same_budget():
    tuned = [model for model in DEFAULTS["models"].values() if "search" in model]
    budget = DEFAULTS["tuning"]["budget"]
    assert {len(candidates(model["search"], budget, 0)) for model in tuned} == {budget}
    assert len({tuple(model["readout"]["alphas"]) for model in tuned}) == 1


def test_effective_rank_of_known_spectra():
    assert effective_rank(np.array([3.0, 3, 3, 0])) == pytest.approx(3)
    assert effective_rank(np.zeros(4)) == 0


def test_the_diagnostic_ignores_scale_and_fails_blind_features():
    series, readout = CIRCLE.series, DEFAULTS["readout"]
    features = reservoirs.build(settings(circuit__scaling="global"), series, 0).run(series[:-1])
    small, large, blind = (
        assess(f, series[1:], series[:-1], 89, readout, 0)
        for f in (features, 1000 * features, np.full_like(features, 0.1))
    )
    assert small.over_blind.real
    assert large.over_blind.value == pytest.approx(small.over_blind.value, rel=1e-6)
    assert large.degrees_of_freedom == pytest.approx(small.degrees_of_freedom, rel=1e-6)
    assert (blind.over_blind.real, blind.effective_rank, blind.degrees_of_freedom) == (False, 0, 0)
