"""Judge one point of a search on every block of rows, with a readout that has not seen the block.

One step ahead, every row counts. In closed loop, all starts and several α run as one batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.models.folds import Folds
from qrcflow.models.gram_limits import precise_penalties
from qrcflow.models.model import Bounds, Model, Position
from qrcflow.models.rows import first_row, over_window, training_rows
from qrcflow.readouts import Linear, Readout, ReadoutChoice, Rows
from qrcflow.readouts.linear.treatment import Scaling, treat
from qrcflow.reservoirs import Reservoir, join, take
from qrcflow.tasks.problem import Problem

if TYPE_CHECKING:
    from qrcflow.readouts.linear.left_out import LeftOutRidge

# Steps along the rising list of α. Leaving out single rows favours too small an α, since their
# neighbours stay. Closed loops often prefer a smaller one than single steps do.
AROUND_ONE_ROW_BEST, AROUND_ONE_STEP_BEST = (-2, 0, 1, 2, 4, 6), (0, -2, -4, 2)
# On clean data, single steps are best at an α so small that the loop is unstable. So loops are
# also run near each of these that lies further up.
STEADY_ALPHAS = (1e-18, 1e-15, 1e-12, 1e-9, 1e-6)
SLOW_FROM_SECONDS = 1e-3  # a sample; such a reservoir runs closed loops at one α only
ROUNDING = 1e-17
# Of a longer series, a readout is judged on a random sample of the rows. That covers the attractor
# far better than as many consecutive rows do.
MOST_ROWS = 2500


class Outcome(NamedTuple):
    target: str
    alpha: float
    step_error: float  # the MSE one step ahead
    loop_error: float | None  # each loop's mean absolute error, averaged geometrically, if run


@dataclass(frozen=True)
class OnePerRun:
    """A linear readout of its own for each run of a batch."""

    weights: Array  # (B, w d, O)
    bias: Array  # (B, 1, O)
    window: int

    def predict(self, features: Array) -> Array:
        return features.reshape(len(features), 1, -1) @ self.weights + self.bias


@dataclass(frozen=True)
class OnePerShare:
    """Any readouts, each for its share of the runs of a batch."""

    readouts: list[Readout]
    shares: list[slice]
    window: int

    def predict(self, features: Array) -> Array:
        pairs = zip(self.readouts, self.shares, strict=True)
        return np.concatenate([readout.predict(features[runs]) for readout, runs in pairs])


class Trial:
    """`recorded` holds each sequence's features, if no reservoir is to be run."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        seed: int,
        folds: Folds,
        targets: Sequence[str],
        recorded: Sequence[Array] | None = None,
    ) -> None:
        self.problem, self.settings, self.seed, self.folds = problem, settings, seed, folds
        self.targets, self.window = targets, settings[Rows].window
        # A physical model can start only from the last training field.
        self.has_loops = bool(problem.fed_back) and not recorded and "residual" not in targets
        self.has_loops &= folds.horizon > 1
        self.positions: list[Position] = []
        self.rows = training_rows(problem, recorded or self._run(), settings, targets)
        places = folds.among_training_rows(problem, first_row(settings, problem.washout))
        self.is_ridge = settings[ReadoutChoice].kind == "ridge"
        self.kept = np.arange(len(self.rows.targets))
        if len(places) > MOST_ROWS:
            self.kept = np.sort(np.random.default_rng(0).permutation(places)[:MOST_ROWS])
        self.blocks = [np.flatnonzero(np.isin(self.kept, places[block])) for block in folds.blocks]
        self.fits: dict[float, list[Readout]] = {}  # one for each block
        self.errors: dict[float, float] = {}

    def judge(self, alphas: Sequence[float], seeks_stability: bool) -> list[Outcome]:
        """At the promising α, with the target that does best when single rows are left out."""
        alphas = sorted(precise_penalties(alphas, self.rows.features, self.rows.settings))
        tried, chosen = alphas, 0

        def around(alpha: float, steps: Sequence[int]) -> list[float]:
            places = np.clip(alphas.index(alpha) + np.array(steps), 0, len(alphas) - 1)
            return [alphas[place] for place in dict.fromkeys(places.tolist())]

        if self.is_ridge:
            errors = self._ridge.one_row_errors(alphas[::-1])
            errors = errors.reshape(len(alphas), len(self.targets), -1).mean(axis=2)
            place, chosen = divmod(int(np.nan_to_num(errors, nan=np.inf).argmin()), errors.shape[1])
            if len(alphas) > len(AROUND_ONE_ROW_BEST):
                tried = around(alphas[-1 - place], AROUND_ONE_ROW_BEST)
        width = self.rows.targets.shape[1] // len(self.targets)
        columns = slice(chosen * width, (chosen + 1) * width)
        self._fit(tried, columns)
        loops = {}
        if self.has_loops:
            best = min(sorted(tried, reverse=True), key=self.errors.__getitem__)
            cost = reservoirs.cost(self.settings, self.problem.sequences[0].inputs.shape[1])
            is_slow = cost.seconds_per_sample >= SLOW_FROM_SECONDS
            rolled = [best] if is_slow else around(best, AROUND_ONE_STEP_BEST)
            steady = [min(alphas, key=lambda a: abs(np.log(a / each))) for each in STEADY_ALPHAS]
            further = sorted({a for a in steady if a > 10 * max(rolled) and seeks_stability})
            rolled += further[len(further) // 2 :][:1] if is_slow else further
            self._fit([alpha for alpha in rolled if alpha not in self.fits], columns)
            loops = dict(zip(rolled, self._loop_errors(rolled, self.targets[chosen]), strict=True))
        return [
            Outcome(self.targets[chosen], alpha, self.errors[alpha], loops.get(alpha))
            for alpha in sorted(self.errors, reverse=True)
        ]

    @cached_property
    def reservoir(self) -> Reservoir:
        return reservoirs.build(self.settings, self.problem.training_inputs(), self.seed)

    def _run(self) -> list[Array]:
        """Each sequence's features. On the way, note the reservoir's state at each start."""
        starts, found = np.concatenate(self.folds.starts), []
        fresh = self.reservoir.start(len(self.problem.sequences))
        for k, sequence in enumerate(self.problem.sequences):
            ends = 1 + self.folds.row[starts[(self.folds.sequence[starts] == k) & self.has_loops]]
            state, parts, states = take(fresh, [k]), [], []
            for begin, end in pairwise(np.unique([0, *ends, sequence.train])):
                features, state = self.reservoir.advance(sequence.inputs[None, begin:end], state)
                parts.append(features[0])
                states.append(state)
            found.append(np.vstack(parts) if parts else sequence.inputs[:0])
            self.positions += [
                Position(at, found[-1][None, end - self.window : end], sequence.inputs[[end - 1]])
                for at, end in zip(states, ends, strict=False)
            ]
        return found

    @cached_property
    def _ridge(self) -> "LeftOutRidge":
        from qrcflow.readouts.linear.left_out import LeftOutRidge  # SciPy would slow every plan.

        features, targets, settings = self.rows
        window = settings[Rows].window
        if window == 1:
            self.treated = treat(features[self.kept], settings, self.seed)
            self.matrix = self.treated.features
        else:
            self.treated = treat(features, settings, self.seed)
            self.matrix = np.hstack([self.treated.features[self.kept + j] for j in range(window)])
        return LeftOutRidge(self.matrix, targets[self.kept], settings[Scaling].intercept)

    def _fit(self, alphas: list[float], columns: slice) -> None:
        if not alphas:
            return
        fit = self._ridge_without if self.is_ridge else self._any_without
        fits, misses = zip(*(fit(block, alphas, columns) for block in self.blocks), strict=True)
        errors = np.mean(np.concatenate(misses, axis=1) ** 2, axis=(1, 2))
        for place, alpha in enumerate(alphas):
            self.fits[alpha] = [over_window(each[place], self.window) for each in fits]
            self.errors[alpha] = float(errors[place]) if np.isfinite(errors[place]) else np.inf

    def _ridge_without(
        self, block: Array, alphas: list[float], columns: slice
    ) -> tuple[Sequence[Readout], Array]:
        """The readout at each α, and its errors in the block, (A, rows, O)."""
        weights, biases = (part[..., columns] for part in self._ridge.without(block, alphas))
        outputs = np.tensordot(self.matrix[block], weights, (1, 1)).swapaxes(0, 1) + biases[:, None]
        shape = len(alphas), -1, self.treated.features.shape[1], biases.shape[1]
        weights = self.treated.pull_back(weights.reshape(shape))
        biases = biases - self.treated.shift @ weights.sum(axis=1)
        misses = outputs - self.rows.targets[self.kept[block], columns]
        return list(map(Linear, weights, biases)), misses

    def _any_without(
        self, block: Array, alphas: list[float], columns: slice
    ) -> tuple[Sequence[Readout], Array]:
        features, targets, settings = self.rows
        matrix = np.hstack([features[self.kept + lag] for lag in range(settings[Rows].window)])
        targets, flat = targets[self.kept], {"readout.window": 1}
        rest = np.delete(matrix, block, axis=0), np.delete(targets, block, axis=0)
        fits = list(map(readouts.module(settings).fit(*rest, settings.at(flat), self.seed), alphas))
        return fits, np.array([each.predict(matrix[block]) - targets[block] for each in fits])

    def _loop_errors(self, alphas: list[float], target: str) -> list[float]:
        folds, problem = self.folds, self.problem
        starts = np.concatenate(folds.starts)
        pieces = [
            (problem.sequences[k], slice(row, row + folds.horizon))
            for k, row in zip(folds.sequence[starts], folds.row[starts], strict=True)
        ]
        truth = np.array([sequence.targets[rows] for sequence, rows in pieces])
        known = np.array([sequence.inputs[rows][1:] for sequence, rows in pieces])
        seen = np.vstack([each.targets[: each.train] for each in problem.sequences])
        positions = join([tuple(position) for position in self.positions])

        def roll_out(readout: Readout, runs: Array) -> Array:
            model = Model(problem, self.settings.at({"readout.target": target}), 0, readout, 0.0)
            model.reservoir = self.reservoir
            bounds = Bounds.around(seen, seen[:0], [0] * len(runs))
            start = Position(*take(positions, runs))
            return model.roll_out(start, folds.horizon, known[runs], bounds).predictions

        # The runs are those of each α, and within it those of each block.
        runs = np.tile(np.arange(len(starts)), len(alphas))
        counts = [len(own) for _ in alphas for own in folds.starts if len(own)]
        fits = [
            fit
            for alpha in alphas
            for fit, own in zip(self.fits[alpha], folds.starts, strict=True)
            if len(own)
        ]
        shares = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]))]
        if not self.reservoir.is_batched:
            loops = np.vstack([roll_out(fit, runs[k]) for fit, k in zip(fits, shares, strict=True)])
        elif linear := [fit for fit in fits if isinstance(fit, Linear)]:
            weights = np.repeat(
                [fit.weights.reshape(-1, len(fit.bias)) for fit in linear], counts, 0
            )
            biases = np.repeat([fit.bias[None] for fit in linear], counts, 0)
            loops = roll_out(OnePerRun(weights, biases, self.window), runs)
        else:
            loops = roll_out(OnePerShare(fits, shares, self.window), runs)
        errors = np.abs(loops.reshape(len(alphas), *truth.shape) - truth).mean(axis=(2, 3))
        return np.exp(np.log(errors + ROUNDING).mean(axis=1)).tolist()
