"""Backtests from rolling origins, and what they say of the band."""

import warnings

import numpy as np
import pandas as pd
import polars
import pytest
import xarray

from qrcflow import Forecaster, QrcflowError
from qrcflow.models.forecaster.band import interval_score

NOISE = np.random.default_rng(0).normal(size=(3, 200))
WAVE = np.sin(np.arange(200) / 3) + 0.1 * NOISE[0]
DAYS = pd.date_range("2024", periods=200, name="day")
MADE = ["forecast", "lower", "upper"]


def linear(**others):
    return Forecaster("linear", budget=3, **others)


def test_each_origin_has_the_forecast_and_band_of_a_model_fitted_up_to_the_first():
    table = linear().backtest(WAVE, 6, origins=[150, 139, 196])
    assert list(table) == ["origin", "step", "truth", *MADE]
    assert table.groupby("origin").step.max().to_dict() == {139: 6, 150: 6, 196: 3}
    np.testing.assert_array_equal(table.truth, WAVE[table.origin + table.step])
    model = linear().fit(WAVE[:140])
    for origin in (139, 150):
        history = WAVE[: origin + 1]
        wanted = np.c_[model.forecast(6, history), *model.band(6, history)[:2]]
        np.testing.assert_allclose(table[table.origin == origin][MADE], wanted, atol=1e-10)


@pytest.mark.parametrize(
    "model",
    [
        Forecaster(budget=2, settings={"circuit.qubits": 4}),
        linear(outliers="fill"),
        linear(modes=1),
    ],
)
@pytest.mark.parametrize("origin", [120, 150])
def test_nothing_after_an_origin_informs_its_forecast(model, origin):
    X = np.c_[WAVE, np.roll(WAVE, 2)]
    X[145, 0] = 90
    changed = np.where(np.arange(200)[:, None] > origin, 70 * NOISE[1:].T, X)
    with warnings.catch_warnings(action="ignore"):
        # Not even a fit of all rows does.
        first, second = (model.fit(x).backtest(x, 8, [120, 150, 170]) for x in (X, changed))
    known = first.origin <= origin
    pd.testing.assert_frame_equal(first[known][MADE], second[known][MADE], check_exact=True)
    assert (first[~known].forecast != second[~known].forecast).all()


def test_a_count_of_origins_spreads_over_the_holdout_and_leaves_the_model_unfitted():
    model = linear(holdout=50)
    table = model.backtest(WAVE, 10, origins=5)
    assert table.origin.unique().tolist() == [149, 159, 169, 179, 189] and len(table) == 50
    assert not hasattr(model, "settings_")


def test_origins_are_labels_or_positions_in_every_form_of_table():
    frame = pd.DataFrame({"a": WAVE, "b": NOISE[1]}, DAYS)
    table = linear().backtest(frame, 2, ["2024-05-01", DAYS[150]])
    assert list(table)[:3] == ["origin", "step", "series"]
    assert table.iloc[-1, :4].tolist() == [DAYS[150], 2, "b", NOISE[1, 152]]
    columns = {"day": DAYS.to_numpy(), "a": WAVE, "b": NOISE[1]}
    for X in (frame, polars.DataFrame(columns), xarray.DataArray(frame).T):
        other = linear().backtest(X, 2, [121, 150])
        np.testing.assert_allclose(other[MADE], table[MADE])
        assert other.series.equals(table.series)
    years = linear().backtest(pd.Series(WAVE, range(1800, 2000)), 1, [1950])
    assert years.iloc[0, :3].tolist() == [1950, 1, WAVE[151]]


@pytest.mark.parametrize(
    ("index", "origin"),
    [
        (DAYS, DAYS[101].date()),
        (DAYS.to_period(), DAYS[101]),
        (DAYS.tz_localize("Asia/Tokyo"), DAYS[101].to_datetime64()),
        (DAYS.tz_localize("Asia/Tokyo"), DAYS[101].tz_localize("Asia/Tokyo").tz_convert("UTC")),
        (np.arange(200) * 0.1, 10.1),
    ],
)
def test_an_origin_is_found_however_its_time_is_spelt(index, origin):
    assert linear().backtest(pd.Series(WAVE, index), 1, [origin]).truth.tolist() == [WAVE[102]]


def test_the_rows_after_the_first_origin_are_checked_and_are_the_truth_as_given():
    spiked = np.where(np.arange(200) == 170, 500, WAVE)
    for model, X, message in [
        (linear(), spiked, "500 in row 170.*far from"),
        (linear(outliers="keep", bounds=(-9, 9)), spiked, "500 in row 170.*`bounds`"),
        (linear(), pd.Series(WAVE, DAYS).drop(DAYS[170:175]), "jumps.*in row 170"),
    ]:
        with pytest.warns(UserWarning, match=message):
            model.backtest(X, 2, [150])
    table = linear(outliers="fill").backtest(spiked, 1, [169, 170])
    assert table.truth.tolist() == [500, WAVE[171]] and table.forecast.abs().max() < 2


def test_known_inputs_and_runs_reach_a_backtest():
    inflow, level = NOISE[2], np.zeros(200)
    for t in range(1, 200):
        level[t] = 0.8 * level[t - 1] * (t != 100) + inflow[t]
    model = linear(settings={"inputs.changes": False})
    table = model.backtest(level, 5, 3, exog=inflow, groups=np.arange(200) // 100)
    assert table.origin.unique().tolist() == [169, 181, 194]
    np.testing.assert_allclose(table.forecast, table.truth, atol=1e-6)


def test_the_interval_score_of_normal_quantiles_is_the_closed_form():
    """For the central 90 % of a standard normal, it is 4 φ(1.645) / 0.1."""
    found = interval_score(-1.6449, 1.6449, np.random.default_rng(0).normal(size=10**6), 0.9)
    assert found.mean() == pytest.approx(4 * 0.10313 / 0.1, rel=0.005)


def test_a_band_past_the_reach_of_the_model_holds_and_is_no_worse_than_the_quantiles():
    x = [0.3]
    while len(x) < 900:
        x.append(4 * x[-1] * (1 - x[-1]))
    x = np.array(x) ** 6  # spikes from a floor, which a symmetric band fits badly
    table = Forecaster("analogues", budget=2, bounds=(0, 1)).backtest(x, 40)
    low, high = np.quantile(x[:630], [0.05, 0.95])
    plain = high - low + 20 * ((low - table.truth).clip(0) + (table.truth - high).clip(0))
    own = interval_score(
        table.lower.to_numpy(), table.upper.to_numpy(), table.truth.to_numpy(), 0.9
    )
    assert table.attrs["quantile_score"] == pytest.approx(plain.mean())
    assert table.attrs["interval_score"] == pytest.approx(own.mean())
    assert own.mean() < 1.05 * plain.mean() and 0.86 < table.attrs["coverage"] < 0.97


def test_a_band_is_scored_beside_the_quantiles_and_stays_a_tuple_of_four():
    band = Forecaster("linear").fit(WAVE).band(5)
    assert len(band) == 4 and band.interval_score < band.quantile_score / 3


def test_a_negative_limit_of_data_that_are_never_negative_points_to_bounds():
    x = (WAVE - WAVE.min()) ** 2
    with pytest.warns(UserWarning, match="never negative.*`bounds`"):
        linear().fit(x).band(20)
    with warnings.catch_warnings(action="error"):
        assert linear(bounds=(0, None)).backtest(x, 20).lower.min() == 0
        linear().fit(WAVE).band(20)


def test_a_backtest_says_when_loops_diverge():
    x = np.r_[1.2 ** np.arange(40), np.full(20, 1.2**40)]
    with pytest.warns(RuntimeWarning, match="1 of 1 forecasts diverged"):
        table = linear(outliers="keep", members=1).backtest(x, 20, [39])
    assert table.attrs["diverged"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "`steps`"),
        ((61,), "leaves 60 of 200 rows"),
        ((3, 0), "`origins`"),
        ((3, []), "must be a count"),
        ((3, 0.5), "must be a count"),
        ((3, [300]), "has 300, which is not one row"),
        ((3, ["soon"]), "has soon"),
        ((3, [199]), "no truth follows"),
        ((3, [5]), "In the 6 rows up to the first origin: Too few"),
        ((3, 2, 90), "`level`"),
    ],
)
def test_bad_input_gets_its_cause(arguments, message):
    with pytest.raises(QrcflowError, match=message):
        linear().backtest(pd.Series(WAVE, DAYS), *arguments)
