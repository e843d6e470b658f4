import pickle
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.utils.estimator_checks import check_estimator

from harness import ROOT
from qrcflow import Forecaster, QrcflowError
from qrcflow.core.outliers import find_outliers

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NOISE = np.random.default_rng(0).normal(size=(2, 160))
WAVES = 10 + np.sin(np.arange(160) / [[3], [5]]).T + 0.02 * NOISE.T
WAVE = WAVES[:, 0]
DAYS = pd.date_range("2024-01-01", periods=160, name="day")
FRAME = pd.DataFrame(WAVES, DAYS, ["a", "b"])
INDEXES = {
    "dates": DAYS,
    "zoned hours": pd.date_range("2024-03-28", periods=160, freq="h", tz="Europe/Paris"),
    "periods": pd.period_range("2000-01", periods=160, freq="M"),
    "durations": pd.timedelta_range(0, periods=160, freq="s"),
    "text": DAYS.strftime("%d/%m/%Y"),
    "numbers": pd.Index(0.1 * np.arange(160)),
    "row numbers": pd.RangeIndex(160),
}


def linear(**parameters):
    return Forecaster("linear", budget=1, settings={"readout.window": 6}, **parameters)


def seeded_reservoir(series, seed):
    return np.tanh(series * np.random.default_rng(seed).normal(size=4))


@pytest.mark.parametrize("model", ["qrc", "esn", "linear", seeded_reservoir])
def test_a_fitted_model_is_pickled(model):
    small = {"circuit.qubits": 3} if model in ("qrc", "esn") else None
    fitted = Forecaster(model, budget=1, settings=small).fit(FRAME["a"][:60])
    expected = fitted.forecast(5)
    assert pickle.loads(pickle.dumps(fitted)).forecast(5).equals(expected)


def test_a_parallel_search_scores_as_a_serial_one():
    searches = [
        GridSearchCV(linear(), {"seed": [0, 1]}, cv=TimeSeriesSplit(2), n_jobs=jobs).fit(FRAME)
        for jobs in (1, 2)
    ]
    assert searches[0].best_score_ == searches[1].best_score_ > 0.9


def test_y_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="`y` is not used.*`exog`") as caught:
        model = linear().fit(WAVE, WAVES[:, 1])
    assert caught[0].filename == __file__
    np.testing.assert_array_equal(model.forecast(3), linear().fit(WAVE).forecast(3))
    with pytest.warns(UserWarning, match="`y` is not used"):
        model.score(WAVE, WAVES[:, 1])


@pytest.mark.parametrize("kind", [*INDEXES, "array"])
def test_a_row_gets_the_same_prediction_wherever_x_starts(kind):
    series = WAVE if kind == "array" else pd.Series(WAVE, INDEXES[kind])
    rows = series if kind == "array" else series.iloc
    model = linear().fit(rows[:120])
    whole = np.asarray(model.predict(series))
    for start, end in ((120, 160), (100, 160), (30, 60)):
        np.testing.assert_allclose(model.predict(rows[start:end]), whole[start:end], rtol=1e-9)


@pytest.mark.parametrize("kind", INDEXES)
def test_a_gap_before_x_is_refused(kind):
    series = pd.Series(WAVE, INDEXES[kind])
    model = linear().fit(series.iloc[:120])
    for action in (model.predict, model.score):
        with pytest.raises(QrcflowError, match="gap after the fitted rows"):
            action(series.iloc[121:])


def test_row_numbers_that_were_reset_follow_the_fitted_rows():
    model = linear().fit(pd.Series(WAVE[:120]))
    np.testing.assert_array_equal(model.predict(pd.Series(WAVE[120:])), model.predict(WAVE[120:]))


@pytest.mark.parametrize("period", [4, 12, 60])
@pytest.mark.parametrize("length", [30, 120, 200])
def test_an_exactly_periodic_array_follows_the_fitted_rows(period, length):
    series = np.tile(np.sin(2 * np.pi * np.arange(period) / period + 1), 320 // period + 1)
    predictions = linear().fit(series[:120]).predict(series[120 : 120 + length])
    np.testing.assert_allclose(predictions, series[120 : 120 + length], atol=1e-6)


def test_dates_as_text_are_continued():
    forecast = linear().fit(FRAME[:150].set_axis(INDEXES["text"][:150])).forecast(10)
    assert forecast.index.tolist() == DAYS[150:].tolist()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FRAME.set_axis(DAYS.strftime("%Y-%m-%d"))[::-1], "goes back in row 1"),
        (FRAME.set_axis(INDEXES["text"])[::-1], "goes back in row 1"),
        (FRAME.set_axis(DAYS.date)[::-1], "goes back in row 1"),
        (FRAME.set_axis(pd.Index(range(2000, 1840, -1), name="Year")), "goes back in row 1"),
        (FRAME.set_axis(DAYS[:80].repeat(2)), "repeats 2024-01-01 in row 1.*`groups`"),
        (FRAME.stack(), "repeats 2024-01-01"),
        (FRAME.set_axis(DAYS.where(DAYS[7] != DAYS)), "missing in row 7"),
        ([WAVE[:70], WAVE[70:]], "`groups`"),
        ([FRAME[:80], FRAME[80:]], "`groups`"),
        (pl.DataFrame({"day": DAYS[::-1].to_numpy(), "a": WAVE}), "goes back"),
        (pl.DataFrame({"site": ["x"] * 160, "a": WAVE}), "Column 'site'"),
        (pl.Series("day", DAYS.to_numpy()), "Column 'day'"),
        (xr.DataArray(WAVE, {"time": DAYS[::-1].to_numpy()}), "goes back"),
        (FRAME.to_xarray(), "give a DataArray"),
    ],
)
def test_what_the_reader_would_refuse_is_refused(data, message):
    with pytest.raises(QrcflowError, match=message):
        linear().fit(data)


def test_a_gap_among_the_fitted_dates_is_named():
    with pytest.warns(UserWarning, match="jumps from 2024-01-10 to 2024-01-12 in row 10"):
        linear().fit(FRAME.drop(DAYS[10]))
    with pytest.warns(UserWarning, match="jumps from .* in row 10"):
        linear().fit(FRAME[:120]).predict(FRAME[120:].drop(DAYS[130]))


@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("us", "Asia/Tokyo")])
def test_a_polars_date_column_is_the_time(dtype, tmp_path):
    table = pl.from_pandas(FRAME.reset_index()).with_columns(pl.col("day").cast(dtype))
    model = linear().fit(table[:150])
    model.save(tmp_path / "m.h5")
    for forecast in (model.forecast(10), Forecaster.load(tmp_path / "m.h5").forecast(10)):
        assert forecast["day"].equals(table["day"][150:])
        np.testing.assert_array_equal(forecast["a", "b"], linear().fit(WAVES[:150]).forecast(10))
    assert model.predict(table[150:]["b", "day", "a"]).equals(model.predict(table[150:]))


def test_a_polars_table_with_no_time_gives_arrays():
    model = linear().fit(pl.DataFrame(WAVES))
    assert isinstance(model.forecast(3), np.ndarray)


@pytest.mark.parametrize("cells", [{}, {"x": ["p", "q"]}, {"y": [0.5, 1.5], "x": [1, 2, 3]}])
def test_an_xarray_keeps_its_labels(cells, tmp_path):
    shape = [len(labels) for labels in cells.values()]
    values = WAVE * np.arange(1, np.prod(shape, dtype=int) + 1).reshape(*shape, 1)
    array = xr.DataArray(values, cells | {"day": DAYS}, name="h", attrs={"units": "m"})
    model = linear().fit(array[..., :150])
    model.save(tmp_path / "m.h5")
    expected = array[..., 150:]
    for result in (Forecaster.load(tmp_path / "m.h5").forecast(10), model.predict(expected)):
        xr.testing.assert_allclose(result, expected, rtol=0.03)
        assert (result.name, result.attrs) == ("h", {"units": "m"})
    turned = expected.T.isel({name: slice(None, None, -1) for name in cells})
    xr.testing.assert_identical(model.predict(turned), model.predict(expected))
    assert model.band(10).lower.dims == array.dims


def test_an_outlier_is_named_and_can_be_filled():
    spoiled = FRAME[:130].copy()
    spoiled.iloc[77, 1] = 500
    with pytest.warns(UserWarning, match="500 in row 77 .*column 'b'.*outliers='fill'"):
        warned = linear().fit(spoiled).forecast(10)
    assert warned.equals(linear(outliers="keep").fit(spoiled).forecast(10))
    filled = linear(outliers="fill").fit(spoiled)
    errors = [np.abs(f - FRAME[130:140]).max().max() for f in (warned, filled.forecast(10))]
    assert errors[0] > 1 > 0.3 > errors[1]
    assert filled.forecast(10, spoiled).equals(filled.forecast(10))
    with pytest.raises(QrcflowError, match="`outliers` must be one of"):
        linear(outliers="drop").fit(WAVE)


def test_spikes_trends_and_rare_events_are_no_outliers():
    steps, noise = np.arange(160), NOISE[0]
    natural = [np.exp(noise), 1.2**steps, 50 * (steps == 70), np.maximum(noise - 1, 0), steps > 80]
    assert not find_outliers(np.transpose(natural)).any()
    spoiled = np.where(steps == 0, -40, np.where(steps > 157, 500, WAVE))
    assert np.flatnonzero(find_outliers(spoiled[:, None])).tolist() == [0, 158, 159]


def test_scikit_learn_s_checks_fail_only_where_the_manual_gives_a_reason():
    listed = re.findall(r"`(check_\w+)`", (ROOT / "docs/forecaster-inputs.md").read_text())
    with warnings.catch_warnings(action="ignore"):
        results = check_estimator(Forecaster("linear", budget=1), on_fail=None)
    failed = {result["check_name"] for result in results if result["status"] == "failed"}
    assert failed == set(listed)
