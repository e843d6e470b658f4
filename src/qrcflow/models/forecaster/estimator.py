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
from qrcflow.core.types import Array, Settings
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.future import future_index
from qrcflow.models.forecaster import saving
from qrcflow.models.forecaster.band import LEVEL, calibrate
from qrcflow.models.forecaster.layout import Layout, decode_index, encode_index, is_labelled
from qrcflow.models.forecaster.model import Model
from qrcflow.models.forecaster.reduction import Reduction, nmse_weights
from qrcflow.models.forecaster.spaces import BUDGET, FEWEST_HELD, FEWEST_ROWS
from qrcflow.models.forecaster.tuning import tune


class Band(NamedTuple):
    lower: Any
    upper: Any
    coverage: float  # measured on held-out errors that did not set the band
    coverage_by_lead: Array  # as far ahead as the rows allow; beyond, the band is extrapolated


class Forecaster(BaseEstimator):
    """Learns x_{t+1} from x_t, x_{t−1}, … by a reservoir and a ridge readout.

    X has a row for each time, oldest first: an array (T,), (T, C) or (T, *grid), a Series or a
    DataFrame. Results come back in the same form. docs/library.md has examples.

    model     qrc, esn, linear, persistence, or your own reservoir
    seed      draws the reservoir, and fixes the result
    budget    settings to try, by validation in time order
    settings  dotted key → a value, or a list to choose from, in place of the usual values
    modes     POD modes to keep; None uses POD only above 10 columns
    holdout   the share or number of last rows whose errors calibrate and test the band

    `fit` sets `settings_`, `validation_error_`, `n_trials_`, `n_components_`, `n_features_in_`
    and, for named columns, `feature_names_in_`.
    """

    def __init__(
        self,
        model: Any = "qrc",
        *,
        seed: int = 0,
        budget: int = BUDGET,
        settings: Settings | None = None,
        modes: int | None = None,
        holdout: float = 0.3,
    ) -> None:
        self.model, self.seed, self.budget = model, seed, budget
        self.settings, self.modes, self.holdout = settings, modes, holdout

    @one_thread()
    def fit(self, X: Any, y: None = None) -> Self:
        """Choose the settings and train on X. As in scikit-learn, `y` is ignored."""
        layout = Layout.of(X)
        values = layout.values(X, "X")
        design, reduction, error, trials = tune(
            values, layout.groups, self.model, self.seed, self.budget, self.settings, self.modes
        )
        split = len(values) - row_count("holdout", self.holdout, len(values))
        if not max(design.lookback + 3, FEWEST_ROWS // 2) <= split <= len(values) - FEWEST_HELD:
            raise QrcflowError(
                f"`holdout` is {self.holdout}; of {len(values)} rows it must take at least "
                f"{FEWEST_HELD}, and leave enough to train on."
            )
        early = Reduction.fit(values[:split], layout.groups, reduction.count)
        fitted = saving.Fitted(
            layout,
            decode_index(*encode_index(X.index)) if is_labelled(X) else None,
            Model.fit(design, reduction, reduction.project(values)),
            Model.fit(design, early, early.project(values[:split])),
            values[split:].copy(),
            error,
            trials,
        )
        return self._adopt(fitted)

    @one_thread()
    def predict(self, X: Any) -> Any:
        """Each row of X, predicted from the true rows before it.

        X is what follows the fitted rows, or else the whole series with those rows at its start.
        """
        check_is_fitted(self)
        fitted, model = self.fitted_, self.fitted_.model
        values, rows = fitted.layout.values(X, "X"), len(model.series)
        if np.array_equal(values[rows - len(fitted.held) : rows], fitted.held):
            past, last = np.zeros_like(model.series[:1]), model.reduction.mean
        else:
            past, last = model.series, fitted.held[-1]
        predictions = model.one_step(past, np.vstack([last, values]))
        return fitted.layout.dress(predictions, X.index if is_labelled(X) else None)

    def score(self, X: Any, y: None = None) -> float:
        """R² of `predict(X)`, which is 1 − NMSE."""
        predictions, layout = self.predict(X), self.fitted_.layout
        values = layout.values(X, "X")
        errors = layout.values(predictions, "The prediction") - values
        return float(1 - np.mean(errors**2 @ nmse_weights(values, layout.groups)))

    def forecast(self, steps: int, history: Any = None) -> Any:
        """The `steps` rows after `history`, or after the fitted rows, each fed back as input.

        A loop that runs away is held near the range of the data, with a RuntimeWarning.
        """
        predictions, index = self._roll(steps, history)
        return self.fitted_.layout.dress(predictions, index)

    @one_thread()
    def band(self, steps: int, history: Any = None, level: float = LEVEL) -> Band:
        """Bounds around `forecast(steps, history)` that should hold a share `level` of values."""
        if not (isinstance(level, Real) and 0 < level < 1):
            raise QrcflowError(f"`level` must be between 0 and 1, not {level!r}.")
        centre, index = self._roll(steps, history)
        widths, coverage = calibrate(self.fitted_.early, self.fitted_.held, steps, level)
        lower, upper = (self.fitted_.layout.dress(centre + s * widths, index) for s in (-1, 1))
        return Band(lower, upper, float(coverage.mean()), coverage)

    def save(self, path: str | Path) -> None:
        """Write one HDF5 file. It holds the fitted rows too, to forecast from."""
        check_is_fitted(self)
        parameters = self.get_params(deep=False) | {"model": self.fitted_.model.design.name}
        plain = json.dumps(parameters, default=lambda number: number.item())
        saving.write(path, json.loads(plain), self.fitted_)

    @classmethod
    @one_thread()
    def load(cls, path: str | Path, model: Any = None) -> Self:
        """A file holds no code, so a reservoir of your own must be given again as `model`."""
        parameters, fitted = saving.read(path, model)
        return cls(**parameters)._adopt(fitted)

    def _adopt(self, fitted: saving.Fitted) -> Self:
        self.fitted_, self.settings_ = fitted, dict(fitted.model.design.point)
        self.validation_error_, self.n_trials_ = fitted.validation_error, fitted.trials
        self.n_features_in_, self.n_components_ = fitted.held.shape[1], fitted.model.series.shape[1]
        self.__dict__.pop("feature_names_in_", None)
        if (names := fitted.layout.columns) and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, object)
        return self

    @one_thread()
    def _roll(self, steps: int, history: Any) -> tuple[Array, pd.Index | None]:
        check_is_fitted(self)
        fitted, model = self.fitted_, self.fitted_.model
        steps = whole_number("steps", steps, 1)
        require_memory(40.0 * steps * self.n_features_in_, f"A forecast of {steps:,} steps")
        series, last, index = model.series, fitted.held[-1], fitted.index
        if history is not None:
            values = fitted.layout.values(history, "`history`")
            series, last = model.reduction.project(values), values[-1]
            index = history.index if is_labelled(history) else None
        predictions, diverged = model.forecast(series, last, steps)
        if diverged:
            message = (
                f"The forecast diverged at step {diverged}, and is held near the data's range."
            )
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        return predictions, None if index is None else future_index(index, steps)
