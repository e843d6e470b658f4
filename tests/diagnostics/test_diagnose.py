import numpy as np
import pytest

from qrcflow import QrcflowError, QuantumReservoir, diagnose


def logistic(rows=300):
    series = [0.3]
    while len(series) < rows:
        series.append(3.9 * series[-1] * (1 - series[-1]))
    return np.array(series)


def circuit(series):
    return QuantumReservoir(3, backend="numba").probabilities(np.tile(series, 3))


def test_an_informative_reservoir_passes_in_both_forms():
    series = logistic()
    found = diagnose(circuit, series)
    assert found.informative and found.skill_over_persistence > 0.99
    same = diagnose(circuit(series[:-1, None]), series[1:], inputs=series[:-1])
    assert str(same) == str(found) and found.verdict in str(found)


@pytest.mark.parametrize("factor", [1e3, 1e-3])
def test_scale_changes_kappa_and_nothing_else(factor):
    series = logistic()
    features = circuit(series[:-1, None])
    targets = series[1:] + np.random.default_rng(0).normal(0, 0.05, len(features))
    plain, scaled = diagnose(features, targets), diagnose(factor * features, targets)
    known = factor * features[: round(0.7 * len(features))]
    assert scaled.kappa == pytest.approx(np.linalg.cond(known.T @ known + np.eye(8)))
    assert abs(np.log10(scaled.kappa / plain.kappa)) > 1
    assert scaled.verdict == plain.verdict
    for name in ("effective_rank", "degrees_of_freedom", "skill_over_blind"):
        assert getattr(scaled, name) == pytest.approx(getattr(plain, name))


@pytest.mark.parametrize("value", [0.0, 1 / 3, 1e6])
def test_constant_features_fail(value):
    found = diagnose(np.full((300, 16), value), logistic())
    assert not found.informative and found.effective_rank == 0
    assert found.verdict.startswith("fails")


def test_rounding_beside_a_constant_is_no_feature():
    rounding = 1e-17 * np.random.default_rng(0).normal(size=(300, 4))
    assert diagnose(np.c_[np.ones(300), rounding], logistic()).effective_rank == 0


def test_the_linear_model_reads_inputs_in_any_units():
    inputs = np.random.default_rng(0).normal(size=(300, 2)) * [1e15, 1]
    found = diagnose(np.tanh(inputs[:, 1]), inputs[:, 1], inputs=inputs)
    assert found.informative and found.skill_over_linear < 0


@pytest.mark.parametrize("shape", [(100, 4), (300, 32), (100, 200)])
def test_noise_fails_for_every_seed(shape):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        targets = rng.normal(size=shape[0]).cumsum() if seed % 2 else logistic(shape[0])
        assert not diagnose(rng.normal(size=shape), targets, seed=seed).informative


@pytest.mark.parametrize(
    ("features", "message"),
    [
        (np.ones((299, 2)), "299 rows and `targets` 300"),
        (np.ones((300, 2, 2)), "shape"),
        (np.full((300, 2), np.inf), "inf in row 0"),
        (lambda series: series[1:], "one row of features for each"),
        (lambda series: np.roll(series, -1, axis=0), "looks ahead"),
        (lambda series: 1 / 0, "ZeroDivisionError.*line"),
    ],
)
def test_bad_features_get_their_cause(features, message):
    with pytest.raises(QrcflowError, match=message):
        diagnose(features, logistic())


def autoregression(phi, rng, shape):
    series = rng.normal(size=shape)
    for t in range(1, len(series)):
        series[t] += phi * series[t - 1]
    return series


TIME = np.linspace(0, 1, 300)[:, None]
NULLS = {
    "clock and trend": lambda rng: (TIME ** [1, 2, 3], 10 * TIME + rng.normal(size=(300, 1))),
    "two walks": lambda rng: (autoregression(1, rng, (300, 8)), autoregression(1, rng, 300)),
    "clock and cycle": lambda rng: (
        np.hstack([np.sin(80 * TIME), np.cos(80 * TIME)]),
        np.sin(80 * TIME + 1) + rng.normal(0, 0.1, (300, 1)),
    ),
}


@pytest.mark.parametrize("null", NULLS)
def test_features_that_ignore_the_input_rarely_pass(null):
    found = [diagnose(*NULLS[null](np.random.default_rng(seed))) for seed in range(40)]
    assert sum(each.informative for each in found) <= 4
    # The skill alone would have passed many of them.
    assert sum(each.verdict.startswith("cannot tell, because") for each in found) >= 10


@pytest.mark.parametrize("phi", [0.6, 0.95])
def test_the_raw_input_of_an_autoregression_passes(phi):
    runs = [autoregression(phi, np.random.default_rng(seed), 301) for seed in range(40)]
    assert sum(diagnose(run[:-1], run[1:]).informative for run in runs) >= 36


def test_skills_match_their_closed_forms():
    # For AR(1), the best MSE is 1, the variance 1 / (1 − φ²), and persistence has 2 / (1 + φ).
    found = diagnose(lambda x: x, autoregression(0.6, np.random.default_rng(0), 20_000))
    assert found.skill_over_blind == pytest.approx(0.6**2, abs=0.03)
    assert found.skill_over_persistence == pytest.approx(1 - 1.6 / 2, abs=0.03)
    assert found.skill_over_linear == pytest.approx(0, abs=0.01)


def test_the_dimension_helps_the_circuit_on_the_logistic_map():
    found = diagnose(circuit, logistic())
    assert found.dimension_helps is True and found.skill_over_linear > 0.99
    assert 2 <= found.directions_needed <= 7


@pytest.mark.parametrize("copies", [1, 256])
@pytest.mark.parametrize("series", [logistic(), np.sin(np.arange(300) / 4) + logistic() / 9])
def test_copies_of_the_input_need_one_direction_and_do_not_help(series, copies):
    found = diagnose(lambda x: np.tile(x, copies), series)
    assert (found.informative, found.dimension_helps, found.directions_needed) == (True, False, 1)


def test_a_projection_that_picks_the_right_input_is_still_linear():
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(200, 80))
    found = diagnose(inputs[:, :1], inputs[:, 0] + rng.normal(size=200), inputs=inputs)
    assert found.informative and found.skill_over_linear > 0.2 and found.dimension_helps is False


def test_the_linear_model_reaches_as_far_back_as_a_delay_line():
    inputs = np.random.default_rng(0).normal(size=600)
    delays = np.column_stack([np.r_[np.zeros(k), inputs[: 600 - k]] for k in range(30)])
    found = diagnose(delays, delays[:, 25], inputs=inputs)
    assert found.informative and found.dimension_helps is False


def test_without_inputs_the_dimension_is_not_judged():
    series = logistic()
    found = diagnose(circuit(series[:-1, None]), series[1:])
    assert found.dimension_helps is None and found.skill_over_linear is None
    assert "skill_over_linear" not in found.intervals


def test_bad_inputs_are_refused():
    series = logistic()
    with pytest.raises(QrcflowError, match="`inputs` has 299 rows"):
        diagnose(series, series, inputs=series[1:])
    with pytest.raises(QrcflowError, match="a reservoir's inputs are the series"):
        diagnose(circuit, series, inputs=series)


def test_too_few_rows_are_refused():
    with pytest.raises(QrcflowError, match="Too few rows"):
        diagnose(circuit, logistic(8))
