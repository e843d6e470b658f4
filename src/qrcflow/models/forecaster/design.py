"""A model before its training: how it draws its reservoir and fits its readout."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array, Settings
from qrcflow.models.forecaster.custom import as_reservoir
from qrcflow.models.forecaster.delays import Delayed, reach
from qrcflow.models.forecaster.spaces import CUSTOM, Point, settings_at
from qrcflow.models.forecasting import Problem
from qrcflow.readouts import Linear

# Rows that a reservoir with memory takes in before it is trained on, and before a rollout.
WASHOUT = 100
BURN_IN = 300
# The readout learns from at most this many of the latest rows, which bounds the memory.
MOST_TRAINED_ROWS = 100_000
REFINED_UP_TO_ALPHA = 1e-20


@dataclass(frozen=True)
class Design:
    """Everything about a model but its training."""

    name: str
    seed: int
    point: Point
    custom: Any = None  # the user's reservoir, if `name` is custom

    @cached_property
    def settings(self) -> Settings:
        return settings_at(self.name, self.point)

    @property
    def window(self) -> int:
        return self.point["readout.window"]

    @property
    def target(self) -> str:
        return self.point["readout.target"]

    @property
    def lookback(self) -> int:
        """The rows before the latest that the delays and the window draw on."""
        return reach(self.settings["inputs"]) + self.window - 2

    def first_row(self, rows: int) -> int:
        """Earlier rows of the training series have an invented past, and are not trained on."""
        return max(self.lookback, min(WASHOUT, rows // 10))

    def burn_in(self, history: Array) -> Array:
        """The last rows that still matter, with the first repeated if there are too few."""
        missing = max(0, self.window - len(history))
        return np.pad(history[-(BURN_IN + self.lookback) :], ((missing, 0), (0, 0)), "edge")

    def reservoir(self, train: Array) -> reservoirs.Reservoir:
        train = train[-MOST_TRAINED_ROWS:]
        if self.name == CUSTOM:
            return as_reservoir(self.custom, train, self.seed)
        settings = self.settings
        width = reservoirs.module(settings).cost(settings, train.shape[1]).width
        require_memory(32.0 * len(train) * width, f"Features of {len(train):,} rows")
        return Delayed(
            settings["inputs"], train, lambda u: reservoirs.build(settings, u, self.seed)
        )

    def train(self, features: Array, series: Array) -> Linear:
        """From the features of the training series, (T, d), and the series, (T, K)."""
        first = self.first_row(len(series)) - self.window + 1
        problem = Problem(series[first:], np.arange(first, len(series)), len(series) - first)
        known, targets = problem.training_rows(features[first:], self.window, self.target)
        readout = self._solve(known, targets)
        if self.point["readout.alpha"] > REFINED_UP_TO_ALPHA:
            return readout
        # Rounding in the solve leaves a bias, which a closed loop adds up. A second solve ends it.
        correction = self._solve(known, targets - readout.predict(known))
        return Linear(readout.weights + correction.weights, readout.bias + correction.bias)

    def _solve(self, features: Array, targets: Array) -> Linear:
        readout = readouts.train(features, targets, self.settings, self.seed).readout
        assert isinstance(readout, Linear)
        return readout
