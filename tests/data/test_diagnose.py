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
    same = diagnose(circuit(series[:-1, None]), series[1:])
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


def test_too_few_rows_are_refused():
    with pytest.raises(QrcflowError, match="Too few rows"):
        diagnose(circuit, logistic(8))
