"""Chaos through one variable, known inputs, several runs, bounds, the horizon and the band."""

import warnings

import numpy as np
import pandas as pd
import pytest

from flows import integrate
from qrcflow import Forecaster, QrcflowError

SMALL = {"circuit.qubits": 5}


def lorenz(rows, stride):
    def tendency(s):
        return np.array([10 * (s[1] - s[0]), s[0] * (28 - s[2]) - s[1], s[0] * s[1] - 8 / 3 * s[2]])

    return integrate(tendency, np.ones(3), 0.01, 1000 + stride * np.arange(rows))


def logistic(start, rows):
    x = [start]
    while len(x) < rows:
        x.append(3.9 * x[-1] * (1 - x[-1]))
    return np.array(x)


def driven(rows, seed=0):
    u, x = np.random.default_rng(seed).uniform(-2, 2, rows), np.zeros(rows)
    for t in range(1, rows):
        x[t] = 0.7 * x[t - 1] + np.tanh(u[t])
    return x, u


def test_one_finely_sampled_variable_of_lorenz_63_is_followed_and_its_symmetry_found():
    x = lorenz(1100, 2)[:, 0]
    model = Forecaster().fit(x[:1000])
    assert np.abs(model.forecast(100) - x[1000:]).max() < 0.1 * x.std()
    assert model.settings_["inputs.symmetric"] and model.horizon_ == 100


def test_the_chosen_settings_give_the_same_committee_without_a_search(tmp_path):
    x = logistic(0.3, 120) + np.random.default_rng(0).normal(0, 0.01, 120)
    model = Forecaster(budget=6, settings=SMALL).fit(x)
    again = Forecaster(settings=model.settings_).fit(x)
    assert len(model.settings_["committee"]["closed_loop"]) > 1 and again.n_trials_ == 1
    model.save(tmp_path / "m.h5")
    for other in (again, Forecaster.load(tmp_path / "m.h5")):
        np.testing.assert_array_equal(other.forecast(9), model.forecast(9))
    assert "committee" not in Forecaster(budget=6, settings=SMALL, members=1).fit(x).settings_


def test_the_horizon_decides_what_the_search_prefers():
    """A noisy cycle on a random walk: the season shows only in a long loop."""
    rng, time = np.random.default_rng(0), np.arange(600)
    x = 3 * np.sin(2 * np.pi * time / 50) + rng.normal(0, 0.3, 600).cumsum() / 3
    near, far = (Forecaster("linear", horizon=h, members=1).fit(x) for h in (1, 60))
    assert (near.horizon_, far.horizon_) == (1, 60) and near.settings_ != far.settings_
    assert near.validation_error_ < far.validation_error_
    with pytest.warns(UserWarning, match="Too few rows for `horizon` 900"):
        Forecaster("linear", horizon=900, budget=1).fit(x)


@pytest.mark.parametrize("model", ["qrc", "esn"])
def test_row_t_of_the_known_inputs_predicts_row_t(model, tmp_path):
    x, u = driven(330)
    Forecaster(model, budget=6, settings={"circuit.qubits": 6}).fit(x[:300], exog=u[:300]).save(
        tmp_path / "m.h5"
    )
    fitted = Forecaster.load(tmp_path / "m.h5")
    ahead, steps = fitted.forecast(30, exog=u[300:]), fitted.predict(x[300:], exog=u[300:])
    assert np.sqrt(np.mean((ahead - x[300:]) ** 2)) < 0.1 * x.std()
    np.testing.assert_allclose(fitted.forecast(1, x[:310], exog=u[:311]), steps[10], 1e-6)
    changed = fitted.predict(x[300:], exog=np.r_[u[300:320], -u[320:]])
    assert np.flatnonzero(changed != steps)[0] == 20
    band = fitted.band(30, exog=u[300:])
    assert (band.upper - band.lower).max() < x.std()


def test_runs_are_learnt_together_and_no_step_is_learnt_between_them(tmp_path):
    runs = [logistic(0.1 + 0.02 * k, n) for k, n in enumerate([9, 30, 1, 14, 25, 2, 18])]
    x, labels = np.concatenate(runs), np.repeat(list("abcdefg"), list(map(len, runs)))
    model = Forecaster(budget=5, settings=SMALL).fit(x, groups=labels)
    np.testing.assert_allclose(model.forecast(5), logistic(x[-1], 6)[1:], atol=1e-3)
    later = np.r_[False, labels[1:] == labels[:-1]]
    assert np.median(np.abs(model.predict(x, groups=labels) - x)[later]) < 1e-4
    model.save(tmp_path / "m.h5")
    np.testing.assert_array_equal(Forecaster.load(tmp_path / "m.h5").band(2)[1], model.band(2)[1])


def test_many_very_short_runs_give_a_forecast_and_a_band():
    x = np.concatenate([logistic(0.1 + 0.02 * k, 6) for k in range(30)])
    model = Forecaster("polynomial", budget=3).fit(x, groups=np.arange(180) // 6)
    band, truth = model.band(1), logistic(x[-1], 2)[1]
    assert band.lower[0] == pytest.approx(truth, abs=1e-6) == band.upper[0]


def test_the_rows_of_a_run_need_not_be_adjacent():
    pair, days = np.c_[logistic(0.2, 40), logistic(0.7, 40)], pd.date_range("2024", periods=40)
    model = Forecaster("polynomial", budget=2)
    apart = model.fit(pair.T.ravel(), groups=np.repeat([0, 1], 40)).forecast(3)
    mixed = model.fit(pd.Series(pair.ravel(), days.repeat(2)), groups=[0, 1] * 40).forecast(3)
    np.testing.assert_array_equal(mixed, apart)
    assert mixed.index[0] == pd.Timestamp("2024-02-10")


def test_bounds_hold_for_predictions_forecasts_and_bands():
    falling = 50 - np.arange(50)[:, None] + np.random.default_rng(0).uniform(-0.3, 0.3, (50, 2))
    frame = pd.DataFrame(falling, columns=["stock", "balance"])
    model = Forecaster("linear", bounds={"stock": (0, None)}, budget=2).fit(frame)
    for found in (model.forecast(7), model.band(7, level=0.8).lower):
        assert found.stock.min() == 0 and found.balance.min() < -1
    assert model.predict(pd.DataFrame(0.0, range(50, 53), frame.columns)).stock.min() == 0


@pytest.mark.parametrize("kind", ["chaos", "drift", "growth"])
def test_the_band_holds_its_level_on_what_really_follows(kind):
    covered = []
    for seed in range(15):
        rng = np.random.default_rng(seed)
        x = {
            "chaos": logistic(rng.uniform(0.1, 0.9), 310),
            "drift": rng.normal(0.5, 1, 310).cumsum(),
            "growth": np.exp(np.arange(310) / 80) * rng.normal(1, 0.05, 310),
        }[kind]
        model = Forecaster("analogues" if kind == "chaos" else "linear", budget=2, members=1)
        band = model.fit(x[:300]).band(10)
        covered.append((band.lower <= x[300:]) & (x[300:] <= band.upper))
    assert 0.85 < np.mean(covered) < 1


def test_a_band_says_when_the_rows_are_too_few_and_still_grows_with_its_level():
    model = Forecaster("linear", budget=2).fit(np.random.default_rng(0).normal(size=200))
    with warnings.catch_warnings(action="error"):
        usual = model.band(5, level=0.95)
    with pytest.warns(UserWarning, match="Too few rows for a band at level 0.9999"):
        extreme = model.band(5, level=0.9999)
    assert (extreme.upper - extreme.lower > 1.5 * (usual.upper - usual.lower)).all()
    with pytest.warns(UserWarning, match="past step 30"):
        model.band(31)


X, U = driven(40)
DAYS = pd.date_range("2024", periods=40)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda m: m.fit(X, exog=U[1:]), "`exog` has 39 rows; it needs 40"),
        (lambda m: m.fit(X, exog=np.r_[U[1:], np.nan]), "`exog` has nan in row 39"),
        (lambda m: m.fit(X, exog=U).forecast(3), "fitted with `exog`"),
        (lambda m: m.fit(X).predict(X, exog=U), "fitted without known inputs"),
        (lambda m: m.fit(X, exog=U).forecast(3, X, exog=U[:3]), "it needs 43"),
        (lambda m: m.fit(pd.Series(X, DAYS), exog=pd.Series(U, DAYS.shift(1))), "is due"),
        (lambda m: m.fit(X, groups=[0, 1]), "one label for each of the 40"),
        (lambda m: m.fit(X, groups=[0] * 39 + [None]), "no label in row 39"),
        (lambda m: m.fit(X, groups=range(40)), "longest of the 40 runs"),
        (lambda m: m.set_params(bounds=(0, None)).fit(X), "outside its `bounds`"),
        (lambda m: m.set_params(bounds=(3, 1)).fit(X), "must be a pair"),
        (lambda m: m.set_params(bounds={"z": (0, 1)}).fit(X), "column 'z'"),
        (lambda m: m.set_params(horizon=0).fit(X), "`horizon`"),
        (lambda m: m.set_params(members=1.5).fit(X), "`members`"),
        (lambda m: m.set_params(settings={"committee": 3}).fit(X), "Setting committee"),
    ],
)
def test_bad_input_gets_its_cause(action, message):
    with pytest.raises(QrcflowError, match=message):
        action(Forecaster("linear", budget=1))
