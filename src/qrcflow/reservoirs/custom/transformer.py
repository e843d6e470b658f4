"""Any reservoir as a scikit-learn transformer."""

import warnings
import zlib
from contextlib import suppress
from copy import deepcopy
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from qrcflow.core.checks import real_number
from qrcflow.core.machine import within_memory
from qrcflow.core.types import Array
from qrcflow.core.user_code import call
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs.custom.opaque import checked_features, wake
from qrcflow.reservoirs.custom.resolving import is_simulated, is_stateful, resolved
from qrcflow.simulators.estimator import Estimator
from qrcflow.simulators.quantum_reservoir import QuantumReservoir

STATES_AT_ONCE = 2**22  # numbers in the states of independent rows


class ReservoirTransformer(TransformerMixin, BaseEstimator):
    """Any reservoir as a step of a scikit-learn `Pipeline`.

    `fit` learns only the scale of the inputs. `transform` starts from the first state, so the same
    rows give the same features, shots included. Our reservoirs have both methods themselves; wrap
    one only to change the options below.

    Parameters
    ----------
    reservoir
        One of ours, a circuit, a function from a series (T, K) to features (T, d), or an object
        with `run` and `reset`. If it takes another number of inputs than there are columns, the
        columns are repeated or averaged in turn, with a warning.
    scale : "auto", pair of float or None
        Each column's training range is mapped onto this interval. "auto" is the reservoir's
        `fitted_range`, which is mostly (0, 1). None leaves the inputs as they are.
    independent : bool
        Start afresh for each row. Otherwise the rows are a series, which a memory carries along.

    Examples
    --------
    >>> from qrcflow import IsingReservoir
    >>> step = ReservoirTransformer(IsingReservoir(3), scale=(0.2, 0.8), independent=True)
    >>> step.fit_transform([[10.0, 1.0], [30.0, 2.0], [20.0, 3.0]]).shape
    (3, 18)
    """

    def __init__(self, reservoir: Any, *, scale: Any = "auto", independent: bool = False) -> None:
        self.reservoir, self.scale, self.independent = reservoir, scale, independent

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the range of each column of X, (T, K). `y` is not used."""
        if self.independent not in (False, True):
            raise QrcflowError(f"`independent` must be True or False, not {self.independent!r}.")
        X, given = validate_data(self, X, dtype=float), self.reservoir
        with suppress(Exception):  # The handle of a device may allow no copy.
            given = deepcopy(given)
        is_papers = isinstance(given, QuantumReservoir)
        self.reservoir_ = own = given if is_papers else resolved(given, columns=X.shape[1])
        self.gain_, self.offset_ = np.ones(X.shape[1]), np.zeros(X.shape[1])
        if self.scale is not None:
            (low, high), widths = self._interval(), np.ptp(X, axis=0)
            self.gain_ = (high - low) / np.where(widths > 0, widths, 1.0)
            self.offset_ = (low + high) / 2 - self.gain_ * (X.min(axis=0) + widths / 2)
        self.mixing_ = _in_turn(X.shape[1], _inputs_taken(own, X.shape[1]))
        if is_stateful(own) and not is_simulated(own):
            wake(own, self._fed(X))
        self.width_ = self._features(self._fed(X[:1])).shape[1]
        return self

    def transform(self, X: Any) -> Array:
        """The features of the scaled inputs, from the first state: (T, K) → (T, d)."""
        check_is_fitted(self)
        inputs = self._fed(validate_data(self, X, dtype=float, reset=False))
        with within_memory(
            8.0 * len(inputs) * self.width_, f"The features of {len(inputs):,} rows"
        ):
            return self._features(inputs)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """reservoir0, reservoir1, …"""
        check_is_fitted(self)
        return np.array([f"reservoir{k}" for k in range(self.width_)], object)

    def _interval(self) -> tuple[float, float]:
        if isinstance(self.scale, str) and self.scale == "auto":
            return getattr(self.reservoir_, "fitted_range", Estimator.fitted_range)
        if np.shape(self.scale) != (2,):
            raise QrcflowError(f'`scale` must be "auto", two numbers or None, not {self.scale!r}.')
        low, high = (real_number("scale", end, *self._limits()) for end in self.scale)
        return low, high

    def _limits(self) -> tuple[float, float]:
        return self.reservoir_.input_range if is_simulated(self.reservoir_) else (-np.inf, np.inf)

    def _fed(self, X: Array) -> Array:
        """Later rows can leave the training range, and are held to what the reservoir takes."""
        inputs, (low, high) = (self.gain_ * X + self.offset_) @ self.mixing_, self._limits()
        if self.scale is None and (inputs.min() < low or inputs.max() > high):
            raise QrcflowError(f"The reservoir takes inputs in [{low:g}, {high:g}]. Set `scale`.")
        return inputs.clip(low, high)

    def _features(self, inputs: Array) -> Array:
        own = self.reservoir_
        if isinstance(own, QuantumReservoir):
            return own.probabilities(inputs)
        if is_simulated(own):
            return _simulated(own, inputs, self.independent and own.has_memory)
        return np.vstack([_afresh(own, rows) for rows in _runs(inputs, self.independent)])


def _runs(inputs: Array, independent: bool) -> Array:
    """(runs, steps, K)"""
    return inputs[:, None] if independent else inputs[None]


def _simulated(reservoir: Any, inputs: Array, independent: bool) -> Array:
    # Other rows get other shots, or the test rows would repeat the noise of the training rows.
    rng = np.random.default_rng([reservoir.seed, 1, zlib.crc32(inputs.tobytes())])
    simulator, runs = reservoir.simulator(inputs.shape[1]), _runs(inputs, independent)
    count = max(1, STATES_AT_ONCE // max(1, simulator.start(1).size))
    batches = (runs[first : first + count] for first in range(0, len(runs), count))
    found = [simulator.advance(batch, simulator.start(len(batch)), rng)[0] for batch in batches]
    return np.concatenate(found).reshape(len(inputs), -1)


def _afresh(reservoir: Any, rows: Array) -> Array:
    if not is_stateful(reservoir):
        return checked_features(reservoir, rows)
    call("reservoir", reservoir.reset)
    return checked_features(reservoir.run, rows)


def _inputs_taken(reservoir: Any, columns: int) -> int:
    if isinstance(reservoir, QuantumReservoir):
        count = reservoir.qubits
        if columns <= count:  # The paper repeats them too.
            return count
    else:
        try:
            if is_simulated(reservoir):
                reservoir.simulator(columns)
            return columns
        except QrcflowError:
            count = reservoir.columns or min(columns, reservoir.qubits)
    if count != columns:
        how = "repeated in turn" if columns < count else "averaged in turn; a PCA would lose less"
        message = f"The reservoir takes {count} inputs, so the {columns} columns are {how}."
        warnings.warn(message, stacklevel=3)
    return count


def _in_turn(columns: int, inputs: int) -> Array:
    """(columns, inputs). Input i is the mean of the columns k = i modulo the lesser count."""
    period = min(columns, inputs)
    is_fed = np.arange(columns)[:, None] % period == np.arange(inputs) % period
    return is_fed / is_fed.sum(axis=0)
