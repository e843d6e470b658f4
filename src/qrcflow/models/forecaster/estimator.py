"""Forecaster: the scikit-learn face of the package."""

import json
import warnings
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from qrcflow.core.checks import one_thread, row_count, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array, Nested, Point
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.future import future_index
from qrcflow.metrics.errors import normalized
from qrcflow.models.forecaster import saving
from qrcflow.models.forecaster.band import LEVEL, calibrate
from qrcflow.models.forecaster.cautions import treat_outliers, warn_of_y
from qrcflow.models.forecaster.choices import checked_space, definition_of
from qrcflow.models.forecaster.layout import Layout, index_of, times_of
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.series_model import SeriesModel, tune_series
from qrcflow.models.forecaster.spaces import BUDGET, FEWEST_HELD, FEWEST_ROWS, Space
from qrcflow.models.forecaster.time_index import as_times, rows_before, warn_of_gaps
from qrcflow.models.rows import lookback
from qrcflow.simulators.quantum_reservoir import QuantumReservoir


class Band(NamedTuple):
    lower: Any
    upper: Any
    coverage: float  # measured on held-out errors that did not set the band
    coverage_by_lead: Array  # as far ahead as the rows allow; beyond, the band is extrapolated


class Forecaster(BaseEstimator):
    """Learns x_{t+1} from x_t, x_{t−1}, … by a reservoir and a readout.

    X has a row for each time, oldest first: an array (T,), (T, C) or (T, *grid), a pandas or
    polars table, or an xarray DataArray. Results come back in the same form.

    Parameters
    ----------
    model : str, QuantumReservoir, or your own reservoir
        Any model that a study takes, such as qrc, esn, linear, polynomial or persistence.
    seed : int
        Draws the reservoir, and fixes the result. A QuantumReservoir brings its own.
    budget : int
        Settings to try, by validation in time order.
    settings : dict, optional
        Dotted key → a value, or a list to choose from, in place of the usual values.
    modes : int, optional
        POD modes to keep. By default, POD is used only above 10 columns.
    holdout : float or int
        The share or number of last rows whose errors calibrate and test the band.
    outliers : {"warn", "fill", "keep"}
        For a reading far from all others: name its row, repeat the value before it, or keep it.

    Attributes
    ----------
    settings_, validation_error_, n_trials_
        What the search chose, its error, and the number of its trials.
    n_components_, n_features_in_, feature_names_in_
        The components after POD, the columns, and their names if they have any.

    Examples
    --------
    >>> wave = np.sin(np.arange(110) / 4)
    >>> model = Forecaster("polynomial", budget=3).fit(wave[:100])
    >>> bool(np.abs(model.forecast(10) - wave[100:]).max() < 0.01)
    True
    """

    def __init__(
        self,
        model: Any = "qrc",
        *,
        seed: int = 0,
        budget: int = BUDGET,
        settings: Nested | None = None,
        modes: int | None = None,
        holdout: float = 0.3,
        outliers: str = "warn",
    ) -> None:
        self.model, self.seed, self.budget = model, seed, budget
        self.settings, self.modes, self.holdout = settings, modes, holdout
        self.outliers = outliers

    @one_thread()
    def fit(self, X: Any, y: None = None) -> Self:
        """Choose the settings and train on X. `y` is not used, and a warning says so."""
        warn_of_y(y, X)
        layout = Layout.of(X)
        values = treat_outliers(layout.values(X, "X"), layout, self.outliers, "X")
        warn_of_gaps(index_of(X), "X")
        given = checked_space({} if self.settings is None else self.settings)
        definition = definition_of(self.model).given(given)
        seed = self.model.seed if isinstance(self.model, QuantumReservoir) else self.seed
        tuned, reduction = tune_series(
            values, layout.groups, definition, seed, self.budget, self.modes
        )
        _warn_of_unused(given, tuned.point, definition.name)
        settings = definition.at(tuned.point)
        split = len(values) - row_count("holdout", self.holdout, len(values))
        if not max(lookback(settings) + 3, FEWEST_ROWS // 2) <= split <= len(values) - FEWEST_HELD:
            raise QrcflowError(
                f"`holdout` is {self.holdout}; of {len(values)} rows it must take at least "
                f"{FEWEST_HELD}, and leave enough to train on."
            )
        early = Reduction.fit(values[:split], layout.groups, reduction.count)
        fitted = saving.Fitted(
            layout,
            times_of(X),
            definition,
            tuned,
            SeriesModel.fit(settings, seed, reduction, reduction.project(values)),
            SeriesModel.fit(settings, seed, early, early.project(values[:split])),
            values[split:].copy(),
        )
        return self._adopt(fitted)

    @one_thread()
    def predict(self, X: Any) -> Any:
        """Each row of X, predicted from the true rows before it.

        X follows the fitted rows with no gap, or overlaps them. Its index tells which.
        """
        predictions = self._one_step(X)
        return self.fitted_.layout.like(X).dress(predictions, index_of(X))

    @one_thread()
    def score(self, X: Any, y: None = None) -> float:
        """R² of `predict(X)`, which is 1 − NMSE."""
        warn_of_y(y, X)
        predictions, layout = self._one_step(X), self.fitted_.layout
        values = layout.values(X, "X")
        return float(1 - normalized(predictions - values, values, layout.groups).mean())

    def forecast(self, steps: int, history: Any = None) -> Any:
        """The `steps` rows after `history`, or after the fitted rows, each fed back as input.

        A loop that runs away is held near the range of the data, with a RuntimeWarning.
        """
        predictions, index = self._roll(steps, history)
        return self._layout_like(history).dress(predictions, index)

    @one_thread()
    def band(self, steps: int, history: Any = None, level: float = LEVEL) -> Band:
        """Bounds around `forecast(steps, history)` that should hold a share `level` of values."""
        if not (isinstance(level, Real) and 0 < level < 1):
            raise QrcflowError(f"`level` must be between 0 and 1, not {level!r}.")
        centre, index = self._roll(steps, history)
        widths, coverage = calibrate(self.fitted_.early, self.fitted_.held, steps, level)
        lower, upper = (
            self._layout_like(history).dress(centre + s * widths, index) for s in (-1, 1)
        )
        return Band(lower, upper, float(coverage.mean()), coverage)

    def save(self, path: str | Path) -> None:
        """Write one HDF5 file. It holds the fitted rows too, to forecast from."""
        check_is_fitted(self)
        parameters = self.get_params(deep=False) | {"model": self.fitted_.definition.name}
        plain = json.dumps(parameters, default=lambda number: number.tolist())
        saving.write(path, json.loads(plain), self.fitted_)

    @classmethod
    @one_thread()
    def load(cls, path: str | Path, model: Any = None) -> Self:
        """A file holds no code, so a reservoir of your own must be given again as `model`."""
        parameters, fitted = saving.read(path, model)
        return cls(**parameters)._adopt(fitted)

    def _adopt(self, fitted: saving.Fitted) -> Self:
        self.fitted_, self.settings_ = fitted, dict(fitted.tuned.point)
        self.validation_error_, self.n_trials_ = fitted.tuned.error, fitted.tuned.trials
        self.n_features_in_, self.n_components_ = fitted.held.shape[1], fitted.model.series.shape[1]
        self.__dict__.pop("feature_names_in_", None)
        if (names := fitted.layout.columns) and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, object)
        return self

    def _layout_like(self, history: Any) -> Layout:
        return self.fitted_.layout if history is None else self.fitted_.layout.like(history)

    def _one_step(self, X: Any) -> Array:
        check_is_fitted(self)
        fitted, model = self.fitted_, self.fitted_.model
        values, series = fitted.layout.values(X, "X"), model.series
        before = rows_before(index_of(X), model.reduction.project(values), fitted.index, series)
        if before == len(series):
            after, last = model.end, fitted.held[-1]
        else:
            # With no row before it, X starts from the mean.
            past = series[:before] if before else np.zeros_like(series[:1])
            after, last = model.model.read(past), model.reduction.reconstruct(past[-1])
            if len(series) - before < len(fitted.held):
                last = fitted.held[before - len(series) - 1]
        return model.one_step(after, np.vstack([last, values]))

    @one_thread()
    def _roll(self, steps: int, history: Any) -> tuple[Array, pd.Index | None]:
        check_is_fitted(self)
        fitted, model = self.fitted_, self.fitted_.model
        steps = whole_number("steps", steps, 1)
        require_memory(40.0 * steps * self.n_features_in_, f"A forecast of {steps:,} steps")
        values, index = None, fitted.index
        if history is not None:
            values = fitted.layout.values(history, "`history`")
            values = treat_outliers(values, fitted.layout, self.outliers, "`history`")
            index = None if (labels := index_of(history)) is None else as_times(labels)
        predictions, diverged = model.forecast(values, fitted.held[-1], steps)
        if diverged:
            message = (
                f"The forecast diverged at step {diverged}, and is held near the data's range."
            )
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        return predictions, None if index is None else future_index(index, steps)


def _warn_of_unused(given: Space, chosen: Point, model: str) -> None:
    for key, values in given.items():
        if key == "readout.alphas" or chosen.get(key, ...) in values:
            continue
        if key in chosen and not key.startswith("readout."):
            outcome = f"became {chosen[key]}: each component needs a qubit, and delays get the rest"
        else:
            outcome = f"has no effect on the model {model}"
        warnings.warn(f"Setting {key} {outcome}.", stacklevel=4)
