"""A reservoir with its trained readout: fit it, and run it on from any point of a sequence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.models.rows import features_of, over_window, training_rows
from qrcflow.readouts import Readout, Rows, Target
from qrcflow.reservoirs import Reservoir, State, join, take
from qrcflow.tasks.problem import Problem

# Beyond this a closed loop has diverged; squares of such values are still finite.
DIVERGED = 1e30
ROWS_AT_ONCE = 10_000


class Position(NamedTuple):
    """Where each of B runs stands, after at least a window of inputs."""

    state: State
    recent: Array  # the last features, (B, w, d)
    inputs: Array  # the last input, (B, I)


class Rollout(NamedTuple):
    predictions: Array  # (B, steps, O), NaN from a divergence on
    held_from: Array  # the first lead at which each run was held at its bounds, or 0: (B,)


@dataclass(frozen=True)
class Bounds:
    """The range of standardised values so far, widened by its width and by four times its drift."""

    low: Array  # (B, O)
    high: Array
    rows: int  # that the range built up over

    @classmethod
    def around(cls, training: Array, later: Array, ends: Sequence[int]) -> "Bounds":
        """For loops that start after the training rows and the first `ends` of the later ones."""
        low = np.minimum.accumulate(np.vstack([training.min(axis=0), later]))
        high = np.maximum.accumulate(np.vstack([training.max(axis=0), later]))
        return cls(low[list(ends)], high[list(ends)], len(training))

    def hold(self, values: Array, lead: int, runs: slice) -> Array:
        low, high = self.low[runs], self.high[runs]
        room = np.maximum(high - low, 1.0) * (1 + 4 * lead / self.rows)
        return np.fmin(np.fmax(values, low - room), high + room)


@dataclass
class Model:
    problem: Problem
    settings: Settings
    seed: int
    readout: Readout
    alpha: float

    @classmethod
    def fit(
        cls,
        problem: Problem,
        settings: Settings,
        seed: int,
        features: Sequence[Array] | None = None,
    ) -> "Model":
        """`features` are those of each sequence, (T, d), if they are known already."""
        reservoir = None
        if features is None:
            reservoir = reservoirs.build(settings, problem.training_inputs(), seed)
            features = features_of(problem, reservoir, training=True)
        rows = training_rows(problem, features, settings, [settings[Target].target])
        readout, alpha = readouts.train(*rows, seed)
        model = cls(problem, settings, seed, over_window(readout, settings[Rows].window), alpha)
        if reservoir is not None:
            model.reservoir = reservoir
        return model

    @cached_property
    def reservoir(self) -> Reservoir:
        """Drawn from the seed only when needed, since stored features can make it needless."""
        return reservoirs.build(self.settings, self.problem.training_inputs(), self.seed)

    def read(self, inputs: Array, after: Position | None = None) -> Position:
        """Feed one run the true inputs, (T, I), from the start or from `after`."""
        memory, window = self.reservoir.memory, self.readout.window
        if memory is not None and len(inputs) >= memory + window:
            inputs, after = inputs[-(memory + window) :], None
        elif after is None:
            inputs = np.pad(inputs, ((max(0, window - len(inputs)), 0), (0, 0)), "edge")
        for _, position in self._chunks(inputs, after):
            after = position
        assert after is not None
        return after

    def positions(self, inputs: Array, ends: Sequence[int], after: Position | None) -> Position:
        """As a batch, the positions after each of the first `ends` inputs, in any order."""
        found, done = {}, 0
        for end in sorted(set(ends)):
            found[end] = after = self.read(inputs[done:end], after)
            done = end
        return Position(*join([tuple(found[end]) for end in ends]))

    def outputs(self, position: Position, inputs: Array) -> Array:
        """The readout's output at `position`, and after each of the true inputs: (T + 1, O)."""
        later = (features[0, 1:] for features, _ in self._chunks(inputs, position))
        return np.vstack([*map(self.readout.predict, [position.recent[0], *later])])

    def roll_out(
        self,
        position: Position,
        steps: int,
        known: Array | None = None,
        bounds: Bounds | None = None,
        progress: Progress | None = None,
    ) -> Rollout:
        """Feed each prediction back, for a batch of runs. Each input enters the reservoir once.

        `known` holds the inputs after the position, (B, steps − 1, I), unless all are fed back.
        `progress` counts B × steps, for a caller whose work has several such loops.
        """
        batch = len(position.inputs)
        progress = progress or Progress(batch * steps, "steps")
        parts = (
            [slice(None)]
            if self.reservoir.is_batched
            else map(slice, range(batch), range(1, batch + 1))
        )
        rollouts = [
            self._roll_out(position, runs, steps, known, bounds, progress) for runs in parts
        ]
        return Rollout(*join([tuple(rollout) for rollout in rollouts]))

    def _roll_out(
        self,
        start: Position,
        runs: slice,
        steps: int,
        known: Array | None,
        bounds: Bounds | None,
        progress: Progress,
    ) -> Rollout:
        (state, recent, inputs), fed_back = take(tuple(start), runs), list(self.problem.fed_back)
        update = self.problem.update(self.settings[Target].target)
        predictions = np.full((len(inputs), steps, len(fed_back)), np.nan)
        held_from, is_alive = np.zeros(len(inputs), int), np.ones(len(inputs), bool)
        for step in range(steps):
            values = free = update(inputs[:, fed_back], self.readout.predict(recent)[:, 0])
            if bounds is not None:
                values = bounds.hold(free, step + 1, runs)
                held_from[(held_from == 0) & (values != free).any(axis=1)] = step + 1
            is_alive &= (np.abs(values) < DIVERGED).all(axis=1)
            predictions[is_alive, step] = values[is_alive]
            if step == steps - 1 or not is_alive.any():
                progress.advance(len(inputs) * (steps - step))
                break
            progress.advance(len(inputs))
            inputs = np.array(inputs if known is None else known[runs, step])
            inputs[:, fed_back] = np.where(is_alive[:, None], values, 0.0)
            features, state = self.reservoir.advance(inputs[:, None], state)
            recent = np.concatenate([recent[:, 1:], features], axis=1)
        return Rollout(predictions, held_from)

    def _chunks(self, inputs: Array, after: Position | None) -> Iterator[tuple[Array, Position]]:
        """Features with the window before them, a part at a time, so that memory stays bounded."""
        for first in range(0, len(inputs), ROWS_AT_ONCE):
            part = inputs[None, first : first + ROWS_AT_ONCE]
            state = self.reservoir.start(1) if after is None else after.state
            features, state = self.reservoir.advance(part, state)
            if after is not None:
                features = np.concatenate([after.recent, features], axis=1)
            after = Position(state, features[:, -self.readout.window :].copy(), part[:, -1])
            yield features, after
