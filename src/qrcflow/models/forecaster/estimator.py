"""Forecaster: the scikit-learn face of the package."""

import json
import warnings
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from qrcflow.core.checks import one_thread, row_count, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array, Nested, Point
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.times.future import future_index
from qrcflow.metrics.errors import normalized
from qrcflow.models.catalogue.choices import (
    as_choices,
    checked_committee,
    checked_space,
    definition_of,
)
from qrcflow.models.catalogue.spaces import Space
from qrcflow.models.forecaster import saving
from qrcflow.models.forecaster.backtest import attempts, band_scores, scores_in_holdout
from qrcflow.models.forecaster.band import (
    LEVEL,
    SHORTEST_VOLATILITY_WINDOW,
    Calibration,
    held_out_loops,
)
from qrcflow.models.forecaster.committee import around, as_settings
from qrcflow.models.forecaster.inputs import given, search_fold
from qrcflow.models.forecaster.inputs.cautions import (
    treat_outliers,
    warn_of_band,
    warn_of_bounds,
    warn_of_lost_frequency,
    warn_of_other_start,
    warn_of_y,
)
from qrcflow.models.forecaster.inputs.layout import (
    Layout,
    decode_index,
    encode_index,
    head,
    index_of,
)
from qrcflow.models.forecaster.inputs.origins import backtest_table, origin_rows, series_names
from qrcflow.models.forecaster.inputs.time_index import as_times, rows_before, warn_of_gaps
from qrcflow.models.forecaster.loops import STARTS, Loops
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import Outlook, SeriesModel
from qrcflow.models.forecaster.series_tuning import (
    FEWEST_HELD,
    FEWEST_ROWS,
    HOLDOUT,
    Wishes,
    tune_series,
)
from qrcflow.models.rows import lookback
from qrcflow.simulators.quantum_reservoir import QuantumReservoir

MOST_STEPS = 10_000_000


class _Band(NamedTuple):
    lower: Any
    upper: Any
    coverage: float  # measured on held-out errors that did not set the band
    coverage_by_lead: Array  # as far ahead as the rows allow


class Band(_Band):
    """The scores come from the same rows as `coverage`, and are no part of the tuple."""

    interval_score: float  # lower is better
    quantile_score: float  # the interval score of the training rows' quantiles


class Forecaster(BaseEstimator):
    """Learns x_{t+1} from x_t, x_{t−1}, … by a reservoir and a readout.

    A search judges settings by their closed loops in cross-validation. The forecast is the median
    of a committee of the best.

    X has a row for each time, oldest first: an array (T,), (T, C) or (T, *grid), a pandas or
    polars table, or an xarray DataArray. Results come back in the same form.

    Parameters
    ----------
    model : str, QuantumReservoir, or your own reservoir
        Any model that a study takes, such as qrc, esn, linear, polynomial or persistence.
    seed : int
        Draws the reservoir, and fixes the result. A QuantumReservoir brings its own.
    budget : int, optional
        Settings to try. By default 24, and up to 56 for a short series, whose trials are quick.
    settings : dict, optional
        Dotted key → a value, or a list to choose from, in place of the usual values.
    modes : int, optional
        POD modes to keep. By default, POD is used only above 10 columns.
    holdout : float or int
        The share or number of last rows whose errors calibrate and test the band.
    outliers : {"warn", "fill", "keep"}
        For a reading far from all others: name its row, repeat the value before it, or keep it.
    horizon : int, optional
        The steps of the closed loops that judge the settings. By default, a tenth of the rows, up
        to 100. With 1, only single steps count.
    bounds : pair or dict, optional
        The lowest and highest possible values, such as (0, None) for "never negative", or
        column → such a pair. Predictions, forecasts and bands stay within them.
    members : int, optional
        The size of the committee. By default up to 7, and fewer for long series.

    Attributes
    ----------
    settings_, validation_error_, n_trials_, horizon_
        What the search chose, its one-step error, the number of its trials, and their horizon.
    n_components_, n_features_in_, feature_names_in_
        The components after POD, the columns, and their names if they have any.

    Examples
    --------
    >>> wave = np.sin(np.arange(110) / 4)
    >>> model = Forecaster("polynomial", budget=3).fit(wave[:100])
    >>> bool(np.abs(model.forecast(10) - wave[100:]).max() < 0.01)
    True

    A tank that is filled by a known inflow, and is never less than empty:

    >>> inflow, level = np.random.default_rng(0).uniform(size=105), [0.0]
    >>> for amount in inflow[1:]:
    ...     level.append(0.8 * level[-1] + amount)
    >>> tank = Forecaster("linear", bounds=(0, None)).fit(level[:100], exog=inflow[:100])
    >>> np.allclose(tank.forecast(5, exog=inflow[100:]), level[100:])
    True
    """

    # With scikit-learn's metadata routing on, a search passes these on without being asked.
    __metadata_request__fit: ClassVar = {"exog": True, "groups": True}
    __metadata_request__predict: ClassVar = {"exog": True, "groups": True}
    __metadata_request__score: ClassVar = {"exog": True, "groups": True}

    def __init__(
        self,
        model: Any = "qrc",
        *,
        seed: int = 0,
        budget: int | None = None,
        settings: Nested | None = None,
        modes: int | None = None,
        holdout: float = HOLDOUT,
        outliers: str = "warn",
        horizon: int | None = None,
        bounds: Any = None,
        members: int | None = None,
    ) -> None:
        self.model, self.seed, self.budget = model, seed, budget
        self.settings, self.modes, self.holdout = settings, modes, holdout
        self.outliers, self.horizon, self.bounds, self.members = outliers, horizon, bounds, members

    @one_thread()
    def fit(self, X: Any, y: None = None, *, exog: Any = None, groups: Any = None) -> Self:
        """Choose the settings and train on X. `y` is not used, and a warning says so.

        Parameters
        ----------
        exog : array or table, optional
            Inputs that are known in advance. Row t may be used to predict row t of X.
        groups : labels, optional
            One for each row. The rows with one label are one run of the system, of any length.
            Forecasts go on from the run of the last row.
        """
        warn_of_y(y, X)
        layout, known_layout = Layout.of(X), given.known_layout(exog)
        values, known, order, lengths = _rows(layout, known_layout, X, exog, groups)
        values = treat_outliers(values, layout, self.outliers, "X")
        bounds = given.bounds_of(self.bounds, values, layout.columns)
        runs, index = Runs.of(values[order], known[order], lengths), index_of(X)
        if index is not None:
            warn_of_other_start(index_of(exog), index)
            index = as_times(index if len(lengths) == 1 else index[order[-lengths[-1] :]])
            warn_of_gaps(index, "X")
            if not (isinstance(index, pd.DatetimeIndex) and index.freq):
                index = decode_index(*encode_index(index))
        space = checked_space({} if self.settings is None else self.settings)
        definition = definition_of(self.model).given(space)
        differences = checked_committee(self.settings)
        seed = self.model.seed if isinstance(self.model, QuantumReservoir) else self.seed
        wishes = Wishes(seed, self.budget, self.modes, self.horizon, self.members)
        tuned, reduction = tune_series(runs, layout.groups, bounds, definition, wishes)
        if differences and self.members is None:
            tuned = tuned._replace(committee=around(tuned.point, differences))
        _warn_of_unused(space, tuned.point, definition.name)
        if self.horizon and tuned.horizon < self.horizon:
            shortened = f"Too few rows for `horizon` {self.horizon}: it became {tuned.horizon}."
            warnings.warn(shortened, stacklevel=3)
        train, held = runs.split(len(values) - row_count("holdout", self.holdout, len(values)))
        needed = max(lookback(definition.at(point)) for point in tuned.committee.members) + 2
        has_rows = max(train.lengths) >= needed and len(train.values) >= FEWEST_ROWS // 2
        if not (has_rows and sum(max(0, n - 1) for n in held.lengths) + 1 >= FEWEST_HELD):
            raise QrcflowError(
                f"`holdout` is {self.holdout}; of {len(values)} rows it must take at least "
                f"{FEWEST_HELD}, one more for each further run, and leave enough to train on."
            )
        model, early = (
            SeriesModel.fit(definition, tuned.committee, seed, rows, layout.groups, reduction)
            for rows in (runs, train)
        )
        return self._adopt(
            saving.Fitted(layout, index, definition, tuned, model, early, held, known_layout)
        )

    @one_thread()
    def predict(self, X: Any, *, exog: Any = None, groups: Any = None) -> Any:
        """Each row of X, predicted from the true rows before it.

        X follows the fitted rows with no gap, or overlaps them. Its index tells which. With
        `groups`, each run of X starts afresh.
        """
        predictions, _ = self._one_step(X, exog, groups)
        return self.fitted_.layout.like(X).dress(predictions, index_of(X))

    @one_thread()
    def score(self, X: Any, y: None = None, *, exog: Any = None, groups: Any = None) -> float:
        """R² of `predict(X)`, which is 1 − NMSE."""
        warn_of_y(y, X)
        predictions, values = self._one_step(X, exog, groups)
        return float(
            1 - normalized(predictions - values, values, self.fitted_.layout.groups).mean()
        )

    def forecast(self, steps: int, history: Any = None, *, exog: Any = None) -> Any:
        """The `steps` rows after `history`, or after the fitted rows, each fed back as input.

        `exog` has a row for each step, after one for each row of `history`. A loop that runs away
        is held near the range of the data, with a RuntimeWarning. The limit is ten million steps.
        """
        found, index, _ = self._roll(steps, history, exog)
        return self._layout_like(history).dress(found.values, index)

    @one_thread()
    def band(
        self, steps: int, history: Any = None, level: float = LEVEL, *, exog: Any = None
    ) -> Band:
        """Bounds around `forecast(steps, history)` that should hold a share `level` of values.

        It has `lower` and `upper`, and from held-out rows that did not set it, `coverage`,
        `coverage_by_lead` and `interval_score`. `quantile_score` is the interval score of the
        training rows' quantiles. A warning says if the rows are too few for that level, or for so
        many steps.
        """
        _require_level(level)
        (found, index, values), fitted = self._roll(steps, history, exog), self.fitted_
        train = fitted.rows_before_holdout()
        loops = held_out_loops(fitted.early, train, fitted.held, steps, level)
        calibration = Calibration.of(loops, train, steps, level)
        whole = train.followed_by(fitted.held)
        recent = whole.last.values
        if values is not None and len(values) > SHORTEST_VOLATILITY_WINDOW:
            recent = values
        rows = max(whole.values, recent, key=len)
        limits = calibration.limits(found.values, found.spread, recent, rows)
        warn_of_band(calibration.shortcomings, limits[0], rows, fitted.layout)
        scores = scores_in_holdout(loops, train, steps, level)
        lower, upper = (self._layout_like(history).dress(side, index) for side in limits)
        band = Band(lower, upper, float(scores.coverage.mean()), scores.coverage)
        band.interval_score, band.quantile_score = scores.interval_score, scores.quantile_score
        return band

    @one_thread()
    def backtest(
        self,
        X: Any,
        steps: int,
        origins: Any = STARTS,
        level: float = LEVEL,
        *,
        exog: Any = None,
        groups: Any = None,
    ) -> pd.DataFrame:
        """Forecast from several origins in X, and set each forecast beside what followed.

        An origin is the last row that its forecast knows. A copy of this forecaster is tuned and
        trained on the rows up to the first origin; from each origin it gives its `forecast` and
        its `band`. An earlier `fit` plays no part, and stays as it is.

        Parameters
        ----------
        origins : int or list
            So many, evenly spread over the `holdout` rows; or labels of X's index. Whole numbers
            are positions, unless that index holds numbers. With `groups`, they lie in the last run.

        Returns
        -------
        DataFrame
            `origin`, `step`, `truth`, `forecast`, `lower` and `upper`, and `series` if X has
            several. Steps past the end of X are left out. `attrs` has the band's `coverage`,
            `interval_score` and `quantile_score`, and the share of loops that `diverged`.

        Examples
        --------
        >>> table = Forecaster("linear").backtest(np.sin(np.arange(99) / 4), 2, origins=[70, 80])
        >>> table[["origin", "step", "truth", "forecast"]].round(3)
           origin  step  truth  forecast
        0      70     1 -0.891    -0.891
        1      70     2 -0.751    -0.751
        2      80     1  0.986     0.986
        3      80     2  0.997     0.997
        """
        _require_level(level)
        steps = whole_number("steps", steps, 1, MOST_STEPS)
        layout, index = Layout.of(X), index_of(X)
        values, known, order, lengths = _rows(layout, given.known_layout(exog), X, exog, groups)
        run = order[-lengths[-1] :]
        places = origin_rows(
            origins, index, run, row_count("holdout", self.holdout, len(run)), steps
        )
        end, after = run[places[0]] + 1, run[places[0] + 1 :]
        require_memory(100.0 * len(places) * steps * values.shape[1], "This backtest")

        truth = values[after]
        warn_of_bounds(self.bounds, treat_outliers(values, layout, self.outliers, "X"), layout, end)
        warn_of_gaps(None if index is None else index[run], "X")
        if self.outliers == "fill":
            values = values.copy()
            # An outlier is told by the rows up to the next origin, and by no later ones.
            for rows in filter(len, np.split(after, places - places[0])):
                values[rows] = treat_outliers(values[: rows[-1] + 1], layout, "fill", "X")[rows]

        copy = type(self)(**self.get_params(deep=False))
        copy.outliers = "keep" if self.outliers == "warn" else self.outliers  # It has been said.
        first_rows = (None if each is None else head(each, end) for each in (X, exog, groups))
        try:
            copy.fit(**dict(zip(("X", "exog", "groups"), first_rows, strict=True)))
        except QrcflowError as error:
            raise QrcflowError(f"In the {end:,} rows up to the first origin: {error}") from None
        fitted, before = copy.fitted_, copy.fitted_.rows_before_holdout()
        held = held_out_loops(fitted.early, before, fitted.held, steps, level)
        calibration = Calibration.of(held, before, steps, level)
        train = before.followed_by(fitted.held)
        later = Runs.of(values[after], known[after], [0] * (len(train.lengths) - 1) + [len(after)])
        loops = Loops.run(fitted.model, train, later, places - places[0], min(steps, len(after)))
        found = [
            each._replace(truth=truth[first:][: len(each.truth)])  # as given, and never filled
            for each, first in zip(attempts(loops, train, calibration), loops.first, strict=True)
        ]

        lowest = np.vstack([each.lower for each in found])
        warn_of_band(calibration.shortcomings, lowest, train.values, layout)
        if diverged := int(np.sum((loops.held_from > 0) & (loops.held_from <= loops.room))):
            message = f"{diverged} of {len(found)} forecasts diverged, and are held near the data."
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        labels = pd.Index(run) if index is None else index[run].to_flat_index()
        table = backtest_table(found, labels[places], series_names(layout))
        scores = band_scores(found, train, fitted.model.reduction.scale, level)
        table.attrs = scores._asdict() | {"diverged": diverged / len(found)}
        table.attrs["coverage"] = float(table.truth.between(table.lower, table.upper).mean())
        return table

    def save(self, path: str | Path) -> None:
        """Write one HDF5 file. It holds the fitted rows too, to forecast from."""
        check_is_fitted(self)
        warn_of_lost_frequency(self.fitted_.index)
        parameters = self.get_params(deep=False) | {"model": self.fitted_.definition.name}
        plain = json.dumps(parameters, default=lambda number: number.tolist())
        saving.write(path, json.loads(plain), self.fitted_)

    @classmethod
    @one_thread()
    def load(cls, path: str | Path, model: Any = None) -> Self:
        """A circuit or a Hamiltonian is saved whole.

        A file holds no code, so any other reservoir of your own must be given again as `model`.
        One that gives other features is refused.
        """
        parameters, fitted = saving.read(path, model)
        return cls(**parameters)._adopt(fitted)

    def _adopt(self, fitted: saving.Fitted) -> Self:
        self.fitted_, self.settings_ = fitted, as_choices(as_settings(fitted.tuned.committee))
        self.validation_error_, self.n_trials_ = fitted.tuned.error, fitted.tuned.trials
        self.horizon_, self.n_features_in_ = fitted.tuned.horizon, fitted.held.values.shape[1]
        self.n_components_ = fitted.model.series.values.shape[1]
        self.__dict__.pop("feature_names_in_", None)
        if (names := fitted.layout.columns) and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, object)
        return self

    def _layout_like(self, history: Any) -> Layout:
        return self.fitted_.layout if history is None else self.fitted_.layout.like(history)

    def _one_step(self, X: Any, exog: Any, groups: Any) -> tuple[Array, Array]:
        """The predictions of X, and its values."""
        check_is_fitted(self)
        fitted, model = self.fitted_, self.fitted_.model
        before = gap = 0
        if groups is None:
            X, exog, gap = search_fold.completed(self, fitted.layout, X, exog)
        values, known, order, lengths = _rows(fitted.layout, fitted.known_layout, X, exog, groups)
        if groups is None:
            reduced = model.reduction.project(values)
            before = rows_before(index_of(X), reduced, fitted.index, model.series.last.values)
        if before:
            _require_later_inputs(fitted, exog, known)
        past, last = _fitted_rows(fitted, before)
        runs, predictions = Runs.of(values[order], known[order], lengths), np.empty_like(values)
        predictions[order] = np.vstack([model.one_step(past, last, run) for run in runs.each()])
        return predictions[gap:], values[gap:]

    @one_thread()
    def _roll(self, steps: int, history: Any, exog: Any) -> tuple[Outlook, Any, Array | None]:
        """The forecast, its index, and the values of `history`."""
        check_is_fitted(self)
        fitted, model = self.fitted_, self.fitted_.model
        steps = whole_number("steps", steps, 1, MOST_STEPS)
        require_memory(100.0 * steps * self.n_features_in_, f"A forecast of {steps:,} steps")
        if history is None:
            values, index = None, fitted.index
            known = given.known_values(fitted.known_layout, exog, steps, "the steps to forecast")
            _require_later_inputs(fitted, exog, known)
            past, last = _fitted_rows(fitted, model.series.lengths[-1])
        else:
            values = fitted.layout.values(history, "`history`")
            values = treat_outliers(values, fitted.layout, self.outliers, "`history`")
            index = None if (labels := index_of(history)) is None else as_times(labels)
            rows, both = len(values) + steps, "the rows of `history` and then the steps"
            known = given.known_values(fitted.known_layout, exog, rows, both)
            past, last = model.reduction.reduce(Runs.of(values, known[:-steps])), values[-1]
        future = None if index is None else future_index(index, steps)
        if (labels := index_of(exog)) is not None and not given.counts_from_zero(labels):
            given.require_same_times(labels[:-steps], None if history is None else index)
            # Labels that do not rise are no times, so nothing says which ones come next.
            if index is not None and index.is_monotonic_increasing:
                given.require_same_times(labels[-steps:], future)
        found = model.forecast(past, last, known[-steps:])
        if diverged := found.held_from:
            message = (
                f"The forecast diverged at step {diverged}, and is held near the data's range."
            )
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        return found, future, values


def _require_level(level: Any) -> None:
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise QrcflowError(f"`level` must be between 0 and 1, not {level!r}.")


def _rows(
    layout: Layout, known_layout: Layout | None, X: Any, exog: Any, groups: Any
) -> tuple[Array, Array, Array, list[int]]:
    """The values, the known inputs, the order that sorts them into runs, and their lengths."""
    index = index_of(X)
    if groups is not None and index is not None:
        given.run_order(groups, len(index))  # The check of the times relies on the labels.
    values = layout.values(X, "X", groups)
    order, lengths = given.run_order(groups, len(values))
    known = given.known_values(known_layout, exog, len(values), "the rows of X", groups)
    given.require_same_times(index_of(exog), index)
    return values, known, order, lengths


def _require_later_inputs(fitted: saving.Fitted, exog: Any, known: Array) -> None:
    if exog is not None and len(fitted.model.series.lengths) == 1:
        scaled = fitted.model.reduction.scale_known(known)
        given.require_later_rows(index_of(exog), scaled, fitted.model.series.known)


def _fitted_rows(fitted: saving.Fitted, count: int) -> tuple[Runs | None, Array]:
    """The first `count` rows of the last run, as `SeriesModel.one_step` takes them."""
    model, run, held = fitted.model, fitted.model.series.last, fitted.held.last.values
    # With no row before it, a series starts from the mean.
    mean = Runs.of(run.values.mean(axis=0, keepdims=True), run.known[:1])
    past, later = run.rows(slice(count)) if count else mean, len(run.values) - count
    last = held[-1 - later] if later < len(held) else model.reduction.reconstruct(past.values[-1])
    return past if later else None, last


def _warn_of_unused(space: Space, chosen: Point, model: str) -> None:
    for key, values in space.items():
        if key == "readout.alphas" or chosen.get(key, ...) in values:
            continue
        if key in chosen and not key.startswith("readout."):
            outcome = f"became {chosen[key]}: each component needs a qubit, and delays get the rest"
        else:
            outcome = f"has no effect on the model {model}"
        warnings.warn(f"Setting {key} {outcome}.", stacklevel=4)
