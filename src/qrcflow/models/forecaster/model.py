"""A reservoir with its trained readout, between the user's rows and the next ones."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.design import MOST_TRAINED_ROWS, Design
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecasting import ADVANCES, Problem, closed_loop, teacher_forced
from qrcflow.readouts import Linear
from qrcflow.reservoirs import Reservoir


class Rollout(NamedTuple):
    states: Array  # a row for each step
    diverged: int | None  # the first lead at which it was held back


@dataclass(frozen=True)
class Model:
    design: Design
    reduction: Reduction
    series: Array  # the reduced training rows, (T, K), which fix the reservoir's scaling
    reservoir: Reservoir
    readout: Linear

    @classmethod
    def fit(cls, design: Design, reduction: Reduction, series: Array) -> "Model":
        if design.name == "persistence":
            # What the modes leave out persists as well.
            reduction = replace(reduction, memory=1.0)
        reservoir, recent = design.reservoir(series), series[-MOST_TRAINED_ROWS:]
        return cls(
            design, reduction, series, reservoir, design.train(reservoir.run(recent), recent)
        )

    def one_step(self, past: Array, values: Array) -> Array:
        """Rows 1 … of (T, C), each predicted from the true rows before it: (T − 1, C).

        `past` is the reduced series up to row 0, that row included.
        """
        states, later = [], self.reduction.project(values[1:])
        for part in np.split(later, range(MOST_TRAINED_ROWS, len(later), MOST_TRAINED_ROWS)):
            past = self.design.burn_in(past)
            series = np.concatenate([past, part])
            problem = Problem(series, np.arange(len(series)), len(past))
            self.reservoir.reset()
            features = self.reservoir.run(series)
            states.append(teacher_forced(problem, features, self.readout, self.design.target))
            past = series
        return self.reduction.restorer(values[:-1])(np.concatenate(states), 1)

    def rollout(self, history: Array, steps: int) -> Rollout:
        """The closed loop after the reduced rows (T, K), held within reach of the values so far.

        That is their range, widened on each side by its width and by four times their mean drift.
        """
        seen = np.concatenate([self.series[-MOST_TRAINED_ROWS:], history[-MOST_TRAINED_ROWS:]])
        low, high = seen.min(axis=0), seen.max(axis=0)
        width = np.maximum(high - low, 1.0)
        lead, diverged = 0, None

        def advance(state: Array, output: Array) -> Array:
            nonlocal lead, diverged
            lead += 1
            room = width * (1 + 4 * lead / len(self.series))
            free = ADVANCES[self.design.target](state, output)
            held = np.fmin(np.fmax(free, low - room), high + room)
            if diverged is None and (held != free).any():
                diverged = lead
            return held

        burn_in = self.design.burn_in(history)
        return Rollout(closed_loop(self.reservoir, self.readout, burn_in, steps, advance), diverged)

    def forecast(self, history: Array, last: Array, steps: int) -> Rollout:
        """The rollout in the user's units, (steps, C). `last`, (C,), ends the history."""
        states, diverged = self.rollout(history, steps)
        return Rollout(
            self.reduction.restorer(last[None])(states, np.arange(1, steps + 1)[:, None]), diverged
        )
