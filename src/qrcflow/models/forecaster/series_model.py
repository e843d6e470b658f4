"""A committee between the user's rows and the next ones. It works on their scaled, reduced form."""

from collections.abc import Sequence as Several
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Point
from qrcflow.models.catalogue.definition import Definition
from qrcflow.models.folds import typical_length
from qrcflow.models.forecaster.committee import Vote, forecast_and_spread, vote
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.model import Bounds, Model, Position
from qrcflow.models.strategy import Committee
from qrcflow.readouts import ReadoutChoice, Target
from qrcflow.tasks.problem import Problem, Sequence

WASHOUT = 100
MOST_TRAINED_ROWS = 100_000  # the latest ones, which bounds the memory


def usual_washout(series: Runs) -> int:
    return min(WASHOUT, typical_length(list(series.lengths)) // 10)


def series_problem(
    series: Runs, settings: Settings, reduction: Reduction, test: Runs | None = None
) -> Problem:
    """With a washout if the reservoir of these settings needs one."""
    return next_row_problem(series, reduction, test, reservoirs.needs_washout(settings))


def next_row_problem(
    series: Runs, reduction: Reduction, test: Runs | None, has_washout: bool
) -> Problem:
    """Predict each of the reduced rows from those before it. `test` goes on from each run."""
    series = series.latest(MOST_TRAINED_ROWS)
    whole = series
    if test is not None:
        whole = series.followed_by(Runs.joined(list(test.each())[-len(series.lengths) :]))
    sequences = [
        Sequence(run.inputs()[:-1], run.values[1:], train - 1)
        for run, train in zip(whole.each(), series.lengths, strict=True)
    ]
    washout = usual_washout(series) if has_washout else 0
    fed_back = tuple(range(series.values.shape[1]))
    return Problem(tuple(sequences), fed_back, washout, limits=reduction.limits)


def require_room(settings: Settings, series: Runs) -> None:
    rows = min(len(series.values), MOST_TRAINED_ROWS)
    width = reservoirs.cost(settings, series.values.shape[1] + series.known.shape[1]).width
    require_memory(32.0 * rows * width, f"Features of {rows:,} rows")


class Outlook(NamedTuple):
    values: Array  # (steps, C)
    spread: Array  # of the members about them
    held_from: int  # the lead from which the loop was held near the range of the data, or 0


@dataclass
class SeriesModel:
    committee: Committee
    models: list[Model]  # one for each of `committee.members`
    reduction: Reduction
    series: Runs  # the reduced training rows
    _ends: dict[int, Position] = field(default_factory=dict)

    @classmethod
    def fit(
        cls,
        definition: Definition,
        committee: Committee,
        seed: int,
        runs: Runs,
        groups: Array,
        like: Reduction,
    ) -> "SeriesModel":
        """The rows get a reduction of their own, with the bounds and as many modes as `like`."""
        each = [definition.at(point) for point in committee.members]
        return cls._trained(each, committee, seed, runs, groups, like)

    def trained_on(self, runs: Runs, groups: Array) -> "SeriesModel":
        """The same committee, from other rows."""
        each, seed = [model.settings for model in self.models], self.models[0].seed
        return self._trained(each, self.committee, seed, runs, groups, self.reduction)

    @classmethod
    def _trained(
        cls,
        each: list[Settings],
        committee: Committee,
        seed: int,
        runs: Runs,
        groups: Array,
        like: Reduction,
    ) -> "SeriesModel":
        keeps_zero = any(point.get("inputs.symmetric") for point in committee.members)
        reduction = Reduction.fit(runs, groups, like.count, like.bounds, keeps_zero)
        if (each[0][ReadoutChoice].kind, each[0][Target].target) == ("zero", "delta"):
            # With persistence, what the modes leave out persists as well.
            reduction = replace(reduction, memory=1.0)
        series, models = reduction.reduce(runs), []
        for settings in each:
            require_room(settings, series)
            models.append(Model.fit(series_problem(series, settings, reduction), settings, seed))
        return cls(committee, models, reduction, series)

    def models_of(self, points: list[Point]) -> list[Model]:
        return [self.models[self.committee.members.index(point)] for point in points]

    def one_step(self, past: Runs | None, last: Array, rows: Runs) -> Array:
        """Each row of one run, (T, C), from the true rows before it.

        `past` holds the reduced rows before them, or is None for the last training run. `last` is
        its last row as the user has it, (C,).
        """
        later = self.reduction.reduce(rows)
        inputs, states = later.inputs()[:-1], []
        for model in self.models_of(self.committee.one_step):
            position = self._position(model, past, later.known[0])
            before = np.vstack([position.inputs, inputs])[:, : later.values.shape[1]]
            update = model.problem.update(model.settings[Target].target)
            states.append(update(before, model.outputs(position, inputs)))
        starts = np.vstack([last, rows.values[:-1]])
        return self.reduction.restorer(starts)(np.median(states, axis=0), 1)

    def roll_out(self, past: Runs | None, later: Runs, ends: Several[int], steps: int) -> Vote:
        """Closed loops in reduced form, from `past` and the first `ends` of the `later` rows.

        Where the known inputs of `later` run out, the last ones are held.
        """
        seen = self.series.values if past is None else np.vstack([self.series.values, past.values])
        bounds = replace(Bounds.around(seen, later.values, ends), rows=len(self.series.values))
        rows = (np.array(ends)[:, None] + np.arange(steps - 1)).clip(max=len(later.values) - 1)
        known = later.inputs()[rows] if later.known.size else None
        loops = []
        for point, model in zip(self.committee.members, self.models, strict=True):
            after = self._position(model, past, later.known[0])
            positions = model.positions(later.inputs(), ends, after)
            leads = steps if point in self.committee.closed_loop else 1
            loops.append(model.roll_out(positions, leads, known, bounds))
        place = self.committee.members.index
        first = [loops[place(point)].predictions[:, 0] for point in self.committee.one_step]
        return vote(np.median(first, axis=0), [loops[place(p)] for p in self.committee.closed_loop])

    def forecast(self, past: Runs | None, last: Array, known: Array) -> Outlook:
        """The rows after `past` and `last`, as in `one_step`: one for each row of `known`."""
        steps = len(known)
        unknown = np.zeros((steps, self.series.values.shape[1]))
        future = Runs.of(unknown, self.reduction.scale_known(known))
        states, held_from = self.roll_out(past, future, [0], steps)
        return Outlook(*forecast_and_spread(states[:, 0], self.reduction, last), int(held_from[0]))

    def _position(self, model: Model, past: Runs | None, known: Array) -> Position:
        """The true state after `past`, where the next row has the known inputs `known`, (E,)."""
        inputs = (past or self.series.last.latest(MOST_TRAINED_ROWS)).inputs()
        inputs[-1, self.series.values.shape[1] :] = known
        if past is not None or len(inputs) == 1 or model.reservoir.memory is not None:
            return model.read(inputs)
        if (place := [m is model for m in self.models].index(True)) not in self._ends:
            self._ends[place] = model.read(inputs[:-1])
        return model.read(inputs[-1:], self._ends[place])
