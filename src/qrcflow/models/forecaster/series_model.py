"""A model between the user's rows and the next ones. It works on their scaled, reduced form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.checks import whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.spaces import FEWEST_ROWS, MOST_MODES, Definition
from qrcflow.models.model import Bounds, Model, Position, Rollout
from qrcflow.models.tuning import Tuned, tune
from qrcflow.readouts import ReadoutChoice, Target
from qrcflow.tasks.problem import Problem

WASHOUT = 100
# The search and the readout take at most so many of the latest rows, which bounds time and memory.
MOST_SEARCHED_ROWS, MOST_TRAINED_ROWS = 10_000, 100_000


def series_problem(series: Array, train: int | None = None) -> Problem:
    """Of the reduced rows, (T, K), of which the first `train` are for training."""
    train = train or len(series)
    first = max(0, train - MOST_TRAINED_ROWS)
    return Problem.of_series(series[first:], train - first, min(WASHOUT, (train - first) // 10))


def tune_series(
    values: Array, groups: Array, definition: Definition, seed: int, budget: int, modes: int | None
) -> tuple[Tuned, Reduction]:
    """The settings that predict the later rows of (T, C) best. Forecaster explains the rest."""
    rows, columns = values.shape
    if rows < FEWEST_ROWS:
        raise QrcflowError(f"Too few rows to train on: {rows}, and {FEWEST_ROWS} are needed.")
    if modes is not None:
        whole_number("modes", modes, 1, min(MOST_MODES, columns, rows // 2))
    reduction = Reduction.fit(values, groups, modes)
    series = reduction.project(values[-MOST_SEARCHED_ROWS:])
    settings = definition.searching(series.shape[1], whole_number("budget", budget, 1))
    _require_room(settings.at({key: v[0] for key, v in settings.search.items()}), series)
    return tune(series_problem(series), settings, whole_number("seed", seed, 0)), reduction


def _require_room(settings: Settings, series: Array) -> None:
    rows, width = (
        min(len(series), MOST_TRAINED_ROWS),
        reservoirs.cost(settings, series.shape[1]).width,
    )
    require_memory(32.0 * rows * width, f"Features of {rows:,} rows")


@dataclass
class SeriesModel:
    model: Model
    reduction: Reduction
    series: Array  # the reduced training rows, (T, K)

    @classmethod
    def fit(
        cls, settings: Settings, seed: int, reduction: Reduction, series: Array
    ) -> "SeriesModel":
        if (settings[ReadoutChoice].kind, settings[Target].target) == ("zero", "delta"):
            # With persistence, what the modes leave out persists as well.
            reduction = replace(reduction, memory=1.0)
        _require_room(settings, series)
        return cls(Model.fit(series_problem(series), settings, seed), reduction, series)

    @cached_property
    def end(self) -> Position:
        """The reservoir's true state after the training rows."""
        return self.model.read(self.series[-MOST_TRAINED_ROWS:])

    def one_step(self, after: Position, values: Array) -> Array:
        """Rows 1 … of (T, C), each from the true rows before it. `after` ends with row 0."""
        inputs = self.reduction.project(values[1:-1])
        update = self.model.problem.update(self.model.settings[Target].target)
        states = update(np.vstack([after.inputs, inputs]), self.model.outputs(after, inputs))
        return self.reduction.restorer(values[:-1])(states, 1)

    def roll_out(
        self, after: Position | None, later: Array, ends: Sequence[int], steps: int
    ) -> Rollout:
        """Closed loops in reduced form, from `after` and the first `ends` of the `later` rows."""
        positions = self.model.positions(later, ends, after)
        return self.model.roll_out(positions, steps, bounds=Bounds.around(self.series, later, ends))

    def forecast(self, history: Array | None, last: Array, steps: int) -> tuple[Array, int]:
        """The rows after `history`, (T, C), or after the training rows, which end with `last`.

        Also the lead from which the loop was held at its bounds, or 0.
        """
        later = self.series[:0] if history is None else self.reduction.project(history)
        after = self.end if history is None else None
        states, held_from = self.roll_out(after, later, [len(later)], steps)
        restore = self.reduction.restorer((last if history is None else history[-1])[None])
        return restore(states[0], np.arange(1, steps + 1)[:, None]), int(held_from[0])
