import os
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from defaults import DEFAULTS, settings
from flows import integrate
from qrcflow import Forecaster, QrcflowError, QuantumReservoir, reservoirs
from qrcflow.metrics.errors import valid_steps
from qrcflow.tasks import systems

MODELS = ["qrc", "esn", "linear", "persistence"]


def quick(model="qrc", **parameters):
    small = {"circuit.qubits": 5} if model in ("qrc", "esn") else None
    return Forecaster(model, **{"budget": 4, "settings": small} | parameters)


def wave(rows=200, noise=0.05, seed=0):
    return 50 + 10 * (
        np.sin(np.arange(rows) / 3) + np.random.default_rng(seed).normal(0, noise, rows)
    )


def test_the_quantum_reservoir_follows_lorenz_63_for_many_lyapunov_times():
    tendency = systems.load(settings(system="lorenz63", size=3)).tendency()
    series = integrate(tendency, np.ones(3), 0.01, np.arange(1000, 6200))
    train, test = series[:3000], series[3000:]
    model = Forecaster(budget=8, settings={"circuit.qubits": 8}).fit(train)
    assert valid_steps(model.forecast(len(test)), test, train.std(axis=0)) * 0.01 * 0.906 > 18


@pytest.mark.parametrize("model", MODELS[:3])
def test_a_noisy_wave_is_forecast_in_its_units(model):
    forecast = quick(model, budget=8).fit(wave()).forecast(30)
    assert forecast.shape == (30,)
    assert np.abs(forecast - wave(230, 0)[200:]).max() < 2


def test_a_trend_is_carried_past_the_range_of_the_data():
    truth = wave(400, 0) + 0.5 * np.arange(400)
    model = quick(budget=16).fit(wave(300, 0.01) + 0.5 * np.arange(300))
    assert np.abs(model.forecast(100) - truth[300:]).max() < 5


@pytest.mark.parametrize("model", MODELS)
def test_a_prediction_uses_the_rows_before_it_and_no_others(model):
    series = wave(260)
    fitted = quick(model).fit(series[:200])
    predictions = fitted.predict(series[200:])
    changed = fitted.predict(np.r_[series[200:230], series[230:] + 5])
    np.testing.assert_array_equal(changed[:31], predictions[:31])
    assert changed[31] != predictions[31]
    np.testing.assert_allclose(fitted.predict(series)[200:], predictions, rtol=1e-8)
    np.testing.assert_allclose(fitted.forecast(1, series[:230]), predictions[30], rtol=1e-8)


def test_persistence_repeats_even_what_pod_leaves_out():
    values = np.random.default_rng(0).normal(size=(60, 30))
    model = Forecaster("persistence").fit(values[:40])
    np.testing.assert_allclose(model.predict(values[40:]), values[39:-1], atol=1e-12)
    np.testing.assert_allclose(model.forecast(3), values[[39] * 3], atol=1e-12)


def test_both_reservoirs_get_the_whole_budget():
    assert [quick(name, budget=25).fit(wave(40)).n_trials_ for name in ("qrc", "esn")] == [25, 25]


def test_delays_are_means_over_blocks_of_the_past():
    series, config = (
        np.arange(20.0)[:, None],
        settings("linear", inputs__delays=3, inputs__stretch=7 / 3),
    )
    assert reservoirs.build(config, series, 0).features(series)[10].tolist() == [10, 8.5, 5.5]


@pytest.mark.parametrize(
    "name", ["polynomial", "fourier", "mlp", "mean", "qrc_sampled", "esn_tuned"]
)
def test_a_model_of_the_studies_forecasts_and_is_saved(name, tmp_path):
    assert name in DEFAULTS["models"]
    small = {"circuit.qubits": 4} if name[:3] in ("qrc", "esn", "fou") else None
    model = Forecaster(name, budget=2, settings=small).fit(wave(80))
    model.save(tmp_path / "m.h5")
    np.testing.assert_array_equal(Forecaster.load(tmp_path / "m.h5").forecast(9), model.forecast(9))
    assert name == "mean" or model.score(wave(120)[80:]) > 0.8


def test_shots_and_noise_reach_the_circuit():
    def error(**more):
        given = {"circuit.qubits": 3} | {key.replace("__", "."): v for key, v in more.items()}
        return Forecaster(budget=1, settings=given).fit(wave(100, 0)).validation_error_

    assert 100 * error() < error(measurement__shots=10**3)
    assert error(measurement__shots=10**6) < error(measurement__shots=10**6, noise__damping=0.3)


def test_a_quantum_reservoir_is_used_as_it_was_built():
    given, angles = QuantumReservoir(3, 7, layers=1, ring=True, backend="numba"), [[0.1, 0.2, 0.3]]
    used = Forecaster(given, budget=3).fit(wave(60)).fitted_.model.models[0].reservoir.inner.quantum
    np.testing.assert_array_equal(used.probabilities(angles), given.probabilities(angles))


def test_a_long_memory_gives_the_same_rows_however_they_are_asked_for():
    slow = {"esn.leak": 0.002, "circuit.qubits": 4}
    series = wave(1100)
    model = Forecaster("esn", budget=1, settings=slow, members=1).fit(series[:1000])
    whole = model.fitted_.model.models[0]
    features = whole.reservoir.features(model.fitted_.model.reduction.project(series[:, None]))
    change = whole.readout.predict(features[999:1000])[0, 0] * series[:1000].std()
    np.testing.assert_allclose(model.forecast(1), series[999] + change, rtol=1e-9)
    np.testing.assert_allclose(model.forecast(1, series[:1050]), model.predict(series[1000:])[50])


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("linear", {"esn.leak": 0.5}, "esn.leak has no effect on the model linear"),
        ("persistence", {"readout.target": "state"}, "readout.target has no effect"),
        ("esn", {"circuit.qubits": 2, "inputs.delays": 5}, "inputs.delays became 2"),
    ],
)
def test_a_setting_that_is_not_used_as_given_says_so(model, given, message):
    with pytest.warns(UserWarning, match=message):
        Forecaster(model, budget=1, settings=given).fit(wave(60))


def test_a_masked_field_goes_through_pod():
    time, x = np.ogrid[:140, :48]
    field = np.sin(x / 5 - time / 4).reshape(140, 6, 8)
    field[:, :2, :3] = np.nan
    model = quick().fit(field[:120])
    assert model.n_components_ == 2
    np.testing.assert_allclose(model.forecast(20), field[120:], atol=1e-3)


def test_the_band_covers_what_it_says_on_new_data():
    rng, series = np.random.default_rng(1), np.zeros(6000)
    for t in range(1, len(series)):
        series[t] = 0.8 * series[t - 1] + rng.normal()
    band = Forecaster("linear", budget=2).fit(series).band(5, level=0.8)
    exact = 1.2816 * np.sqrt(np.cumsum(0.64 ** np.arange(5)))
    np.testing.assert_allclose((band.upper - band.lower) / 2, exact, rtol=0.15)
    assert abs(band.coverage - 0.8) < 0.07


def test_a_band_widens_for_wilder_rows_and_its_coverage_tells_of_the_change():
    calm = np.random.default_rng(0).normal(size=400)
    wild = calm * np.where(np.arange(400) < 390, 1, 50)
    steady, changed = (Forecaster("persistence").fit(series).band(40) for series in (calm, wild))
    assert (changed.upper - changed.lower > 5 * (steady.upper - steady.lower)).all()
    assert changed.coverage < 0.8 < steady.coverage
    assert len(steady.coverage_by_lead) == 30


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-01-31", periods=63, freq="ME", name="month"),
        pd.date_range("2024-01-28", periods=63, tz="Europe/Paris"),
        pd.period_range("2000Q1", periods=63, freq="Q"),
        pd.timedelta_range(0, periods=63, freq="15min"),
        pd.Index(0.5 * np.arange(63)),
    ],
)
def test_a_saved_frame_keeps_its_names_and_its_time_axis(index, tmp_path):
    frame = pd.DataFrame({"=A1": wave(63), 7: wave(63, seed=1)}, index)
    model = quick("linear").fit(frame[:60])
    model.save(tmp_path / "m.h5")
    forecast = Forecaster.load(tmp_path / "m.h5").forecast(3)
    assert forecast.index.equals(index[60:]) and list(forecast) == ["=A1", 7]
    assert forecast.equals(model.forecast(3))
    assert model.predict(frame.iloc[60:, ::-1]).equals(model.predict(frame[60:]))


def test_a_new_process_with_other_threads_loads_and_refits_the_same_numbers(tmp_path):
    np.save(tmp_path / "x.npy", wave())
    models = [quick(name, seed=3, settings=None, budget=2).fit(wave()) for name in ("qrc", "esn")]
    for model in models:
        model.save(tmp_path / model.model)
    script = """
import numpy as np, qrcflow
loaded = [qrcflow.Forecaster.load(name) for name in ("qrc", "esn")]
first = [model.forecast(20) for model in loaded]
np.save("y.npy", [first, [model.fit(np.load("x.npy")).forecast(20) for model in loaded]])
"""
    threads = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | threads, check=True
    )
    expected = [model.forecast(20) for model in models]
    np.testing.assert_array_equal(np.load(tmp_path / "y.npy"), [expected, expected])


def test_scikit_learn_habits():
    model = quick(seed=1)
    with pytest.raises(NotFittedError):
        model.forecast(3)
    assert model.fit(wave(60)) is model
    copy = clone(model)
    assert copy.get_params() == model.get_params() and not hasattr(copy, "settings_")
    assert (copy.set_params(seed=2).fit(wave(60)).forecast(3) != model.forecast(3)).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("shape", [(20,), (20, 15)])
def test_a_constant_stays_constant(model, shape):
    fitted = quick(model).fit(np.full(shape, 0.1))
    with pytest.warns(UserWarning, match="Too few rows"):
        np.testing.assert_allclose(fitted.band(9).upper, 0.1)


def test_a_loop_that_runs_away_is_held_and_says_so():
    model = Forecaster("linear").fit(1.2 ** np.arange(40))
    with pytest.warns(RuntimeWarning, match="diverged at step"):
        assert np.isfinite(model.forecast(5000)).all()


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda m: m.fit(wave(19)), "Too few rows to train on: 19"),
        (lambda m: m.fit([]), "shape"),
        (lambda m: m.fit(["a"] * 30), "real numbers"),
        (lambda m: m.fit(pd.DataFrame({"a": [*wave(30), np.nan]})), "nan in row 30.*'a'"),
        (lambda m: m.fit(pd.DataFrame({"when": ["x"] * 30})), "Column 'when'"),
        (
            lambda m: m.fit(pd.Series(wave(30), pd.date_range("2020", periods=30))[::-1]),
            "goes back",
        ),
        (lambda m: m.predict(np.ones((5, 2))), r"shape \(5, 2\)"),
        (lambda m: m.forecast(0), "`steps`"),
        (lambda m: m.band(3, level=90), "`level`"),
        (lambda m: m.set_params(model="lstm").fit(wave()), "one of qrc"),
        (lambda m: m.set_params(holdout=0.99).fit(wave()), "`holdout`"),
        (lambda m: m.set_params(modes=2).fit(wave()), "`modes`"),
        (lambda m: m.set_params(settings={"span": 1}).fit(wave()), "no setting 'span'"),
        (lambda m: m.set_params(settings={"esn.leak": 2}).fit(wave()), "esn.leak is 2"),
        (lambda m: m.set_params(settings={"readout.window": 150}).fit(wave()), "too few"),
    ],
)
def test_bad_input_gets_its_cause(action, message):
    with pytest.raises(QrcflowError, match=message):
        action(quick("linear").fit(wave(40)))


def test_a_file_cannot_name_code_or_pass_when_damaged(tmp_path):
    quick("linear").fit(wave(40)).save(path := tmp_path / "m.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["settings"] = file.attrs["settings"].replace("inputs.changes", "features.kind")
    with pytest.raises(QrcflowError, match="no setting"):
        Forecaster.load(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(QrcflowError, match="truncated"):
        Forecaster.load(path)


def test_a_function_with_memory_is_replayed_in_the_loop(tmp_path):
    def two_rows(series):
        return np.hstack([series, np.vstack([series[:1], series[:-1]])])

    model = Forecaster(two_rows, settings={"readout.window": 1}).fit(wave(100, 0))
    np.testing.assert_allclose(model.forecast(20), wave(120, 0)[100:], atol=1e-6)
    model.save(path := tmp_path / "m.h5")
    with pytest.raises(QrcflowError, match="your own reservoir"):
        Forecaster.load(path)
    np.testing.assert_array_equal(Forecaster.load(path, two_rows).forecast(5), model.forecast(5))
