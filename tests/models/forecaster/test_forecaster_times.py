"""Rows are matched by their times: in searches, for known inputs, and past the end."""

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn
from dateutil.relativedelta import MO
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from qrcflow import Forecaster, QrcflowError, read_series
from qrcflow.core import progress

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

INFLOW, NOISE = np.random.default_rng(0).normal(size=(2, 160))
LEVEL = np.convolve(INFLOW, 0.7 ** np.arange(40))[:160] + 0.05 * NOISE
DAYS = pd.date_range("2024-01-01", periods=160)
X, U = pd.Series(LEVEL), pd.DataFrame({"inflow": INFLOW})


def linear():
    return Forecaster("linear", budget=1)


def by_hand(split, exog):
    """R² of each fold's test rows, when every true row before them is given."""
    for train, test in split.split(LEVEL):
        rows = np.arange(train[-1] + 1, test[-1] + 1)
        model = linear().fit(LEVEL[train], exog=INFLOW[train] if exog else None)
        found = model.predict(LEVEL[rows], exog=INFLOW[rows] if exog else None)[-len(test) :]
        yield sklearn.metrics.r2_score(LEVEL[test], found)


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize("index", [DAYS, X.index, None], ids=["dates", "numbers", "array"])
@pytest.mark.parametrize(("gap", "exog"), [(0, True), (10, False), (10, True)])
def test_a_search_scores_as_a_loop_by_hand(gap, exog, index, routing):
    series, known = (LEVEL, INFLOW) if index is None else (X.set_axis(index), U.set_axis(index))
    split = TimeSeriesSplit(2, gap=gap)
    search = GridSearchCV(linear(), {"model": ["persistence", "linear"]}, cv=split, refit=False)
    with sklearn.config_context(enable_metadata_routing=routing):
        search.fit(series, **({"exog": known} if exog else {}))
    scores = [search.cv_results_[f"split{fold}_test_score"][1] for fold in (0, 1)]
    assert scores == pytest.approx(list(by_hand(split, exog)))
    assert not exog or search.best_params_ == {"model": "linear"}


def test_other_scorers_and_workers_get_the_known_inputs_too():
    split, series = TimeSeriesSplit(2, gap=3), X.set_axis(DAYS)
    settings = {"cv": split, "scoring": "r2", "return_train_score": True, "n_jobs": 2}
    with pytest.warns(UserWarning, match="`y` is not used"), joblib.parallel_config("threading"):
        found = cross_validate(linear(), series, series, params={"exog": INFLOW}, **settings)
    assert found["test_score"] == pytest.approx(list(by_hand(split, True)))
    assert found["train_score"].min() > 0.9


def test_the_last_step_of_a_pipeline_is_scored_alike():
    split, pipeline = TimeSeriesSplit(2, gap=10), make_pipeline(StandardScaler(), linear())
    known = {"forecaster__exog": U}
    found = cross_validate(pipeline, X.to_frame(), params=known, cv=split)["test_score"]
    assert found == pytest.approx(list(by_hand(split, True)))


@pytest.fixture(scope="module")
def fitted():
    return linear().fit(X[:120], exog=U[:120])


@pytest.mark.parametrize(
    "rows", [slice(0, 10), slice(110, 120), slice(121, 131), slice(129, 119, -1)]
)
def test_known_inputs_of_other_rows_are_refused(fitted, rows):
    for call in (
        lambda: fitted.forecast(10, exog=U[rows]),
        lambda: fitted.band(10, exog=U[rows]),
        lambda: fitted.predict(X[120:130], exog=U[rows]),
    ):
        with pytest.raises(QrcflowError, match=r"`exog` has .* due"):
            call()


def test_known_inputs_must_go_with_the_training_rows_and_the_history(fitted):
    with pytest.raises(QrcflowError, match="time 5 where 0 is due"):
        linear().fit(X[:120], exog=U[5:125])
    with pytest.warns(UserWarning, match="X starts at row 5 and `exog` at row 0"):
        linear().fit(X[5:125], exog=U[:120])
    with pytest.raises(QrcflowError, match="time 99 where 100 is due"):
        fitted.forecast(10, X[100:120], exog=pd.concat([U[99:119], U[120:130]]))


def test_labels_that_follow_or_are_mere_positions_are_taken(fitted):
    expected = fitted.forecast(10, exog=INFLOW[120:130])
    for exog in U[120:130], U[120:130].reset_index(drop=True):
        pd.testing.assert_series_equal(fitted.forecast(10, exog=exog), expected)
    weekday = pd.DataFrame({"day": np.arange(126) % 7})
    assert len(linear().fit(X[:126], exog=weekday).forecast(7, exog=weekday[:7])) == 7


def test_times_with_decimals_are_matched_up_to_rounding():
    series, known = (table.set_axis(0.1 * np.arange(160)).iloc for table in (X, U))
    model = linear().fit(series[:120], exog=known[:120])
    assert len(model.forecast(10, exog=known[120:130])) == 10
    with pytest.raises(QrcflowError, match="is due"):
        model.forecast(10, exog=known[121:131])


FREQUENCIES = [
    *("SMS", "SME", "SMS-10", "BQE", "WOM-2TUE", "bh", "2W-FRI", "36h"),
    pd.offsets.CustomBusinessDay(holidays=["2024-01-15", "2024-03-27"]),
    pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu"),
    pd.offsets.BusinessHour(start="08:00", end="11:00"),
    pd.offsets.FY5253Quarter(weekday=5, startingMonth=1),
    pd.DateOffset(months=1, days=2),
]


@pytest.mark.parametrize("frequency", FREQUENCIES, ids=str)
def test_a_forecast_is_dated_by_the_frequency(frequency, tmp_path):
    dates = pd.date_range("2024-01-01", periods=70, freq=frequency)
    series = X[:70].set_axis(dates)
    model = linear().fit(series[:60])
    model.save(tmp_path / "model.h5")
    for each in model, Forecaster.load(tmp_path / "model.h5"):
        assert each.forecast(10).index.tolist() == dates[60:].tolist()
        assert each.forecast(5, series[:65]).index.tolist() == dates[65:].tolist()
        assert each.predict(series[60:]).index.tolist() == dates[60:].tolist()


def test_a_frequency_that_no_file_can_hold_is_named(tmp_path):
    mondays = pd.date_range("2024-01-08", periods=70, freq="W-MON")
    dates = pd.DatetimeIndex(mondays.to_numpy(), freq=pd.DateOffset(weeks=1, weekday=MO(1)))
    model = linear().fit(X[:60].set_axis(dates[:60]))
    assert model.forecast(10).index.tolist() == dates[60:].tolist()
    with pytest.warns(UserWarning, match="cannot hold the index's `freq`"):
        model.save(tmp_path / "model.h5")


@pytest.mark.parametrize("frequency", ["SMS", "SME", "SMS-16"])
def test_half_months_are_seen_in_a_file(frequency, tmp_path):
    dates = pd.date_range("2024-01-01", periods=70, freq=frequency, name="date")
    X[:60].set_axis(dates[:60]).to_csv(path := tmp_path / "pay.csv")
    assert linear().fit(read_series(path)).forecast(10).index.tolist() == dates[60:].tolist()


@pytest.mark.parametrize("method", ["forecast", "band"])
def test_too_many_steps_are_refused(method):
    with pytest.raises(QrcflowError, match="from 1 to 10,000,000, not 100000000"):
        getattr(linear().fit(LEVEL), method)(10**8)


@pytest.mark.parametrize("has_frequency", [True, False])
@pytest.mark.parametrize("frequency", ["D", "MS"])
def test_dates_past_the_end_of_the_calendar_are_refused(frequency, has_frequency):
    dates = pd.date_range("2024-01-01", periods=160, freq=frequency, unit="ns")
    model = linear().fit(X.set_axis(dates if has_frequency else dates.to_numpy()))
    with pytest.raises(QrcflowError, match="past the last date"):
        model.forecast(10**5)


def test_a_long_forecast_shows_its_progress(monkeypatch, caplog):
    model = linear().fit(LEVEL)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_REPORTS", 0)
    with caplog.at_level("INFO", "qrcflow"):
        model.forecast(50)
    assert "25 of 50 steps" in caplog.text
