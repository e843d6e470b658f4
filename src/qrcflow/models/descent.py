"""Coordinate descent: from the best point so far, try the other values of one key at a time.

Points are judged by cross-validation, in closed loop and one step ahead.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from numbers import Real
from typing import Any

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Point
from qrcflow.errors import QrcflowError
from qrcflow.models.cross_validation import ROUNDING, Trial
from qrcflow.models.folds import Folds, typical_length
from qrcflow.models.rows import first_row
from qrcflow.models.strategy import Choice, Committee, Strategy, Tuning
from qrcflow.readouts import Penalty, ReadoutChoice, Target, has_penalty
from qrcflow.tasks.problem import Problem

# Among many fits, one can win by chance. So α may drop tenfold only if the one-step error
# falls by this / √rows.
MIN_GAIN_PER_DECADE = 0.25
# cost = ln(closed-loop error) + this · ln(one-step RMS error)
ONE_STEP_WEIGHT = 0.3
# Below this RMS error a step is as good as exact, and only the closed loop counts.
EXACT_STEP = 1e-4
# Once a closed loop is this exact, a far larger α has nothing to offer.
EXACT_LOOP = 1e-8
# A point that costs this much more than the best joins no committee, and ends a walk along a key.
MOST_EXTRA_COST = 1.0
MEMBERS_PER_TRIAL = 2
# More qubits cost most, so they are tried last, on the best points, with this share of the budget.
QUBITS, SHARE_FOR_QUBITS = "circuit.qubits", 1 / 6


def most_lookback(rows: int) -> int:
    """How many first rows of a sequence the delays and the window may take."""
    return max(rows // 5, min(rows // 3, 8))


class Descent(Strategy):
    """Starts from the first value of each key. Errors are divided by the targets' variance."""

    def __init__(
        self, problem: Problem, settings: Settings, seed: int, features: Sequence[Array] | None
    ) -> None:
        super().__init__(problem, settings, seed, features)
        self.components = problem.sequences[0].inputs.shape[1]
        targets = np.vstack([s.targets[problem.washout : s.train] for s in problem.sequences])
        self.variance = targets.var(axis=0).mean() or 1.0
        # A ridge fits each column by itself, so one trial can cover both targets as well.
        is_ridge = self.space.get("readout.kind", [settings[ReadoutChoice].kind]) == ["ridge"]
        self.within_trial = ["readout.alpha", "readout.target"] if is_ridge else ["readout.alpha"]
        self.start = {k: v[0] for k, v in self.space.items() if k not in self.within_trial}
        self.proposed: list[tuple[Point, Point]] = []  # as it takes effect, and as it was asked for
        lengths = [sequence.train for sequence in problem.sequences]
        needed = self._first_row(self.start)
        if needed > 0.6 * max(lengths):
            raise QrcflowError(
                f"{max(lengths) + 1} rows are too few for these delays and this window. "
                "Lower them in `settings`."
            )
        furthest = dict(self.start)
        for key in furthest:
            furthest[key] = max(self.space[key], key=lambda v: self._first_row(furthest | {key: v}))
        self.first = max(
            needed, min(self._first_row(furthest), most_lookback(typical_length(lengths) + 1))
        )
        self.folds = Folds.of(problem, self.first, settings[Tuning].horizon)
        self.horizon = self.folds.horizon

    def proposals(self) -> Iterator[Point]:
        budget, descent = self.settings[Tuning].budget, self._descend()
        has_choice = len(self.space.get(QUBITS, [])) > 1
        reserved = max(1, round(SHARE_FOR_QUBITS * budget)) if has_choice else 0
        yield from islice(descent, max(1, budget - reserved))
        yield from islice(self._with_other_qubits(), reserved)
        yield from descent
        yield from self._with_other_qubits()

    def validate(self, point: Point) -> list[Choice]:
        settings = self.settings.at(point)
        shared = self.space.get("readout.target") if "readout.target" in self.within_trial else None
        targets = shared or [settings[Target].target]
        penalty = settings[Penalty] if has_penalty(settings) else Penalty()
        alphas = penalty.alphas or self.space.get("readout.alpha", [penalty.alpha])
        trial = Trial(self.problem, settings, self.seed, self.folds, targets, self.features)
        exact = np.log(EXACT_LOOP) + ONE_STEP_WEIGHT * np.log(EXACT_STEP)
        choices, seeks_stability = [], not self.trials or self.winner().cost > exact
        for target, alpha, step_error, loop_error in trial.judge(alphas, seeks_stability):
            error = step_error / self.variance
            price = MIN_GAIN_PER_DECADE / np.sqrt(len(self.folds.row)) * np.log10(1 / alpha)
            cost = step_cost = (np.log(error + ROUNDING**2) + price) / 2
            if trial.has_loops:
                scaled = np.inf if loop_error is None else loop_error / np.sqrt(self.variance)
                cost = np.log(scaled) + ONE_STEP_WEIGHT * max(step_cost, np.log(EXACT_STEP))
            choices.append(Choice(self.with_readout(point, target, alpha), error, cost, step_cost))
        return choices

    def committee(self, members: int) -> Committee:
        if members == 1:
            return super().committee(members)
        loops = [choice for _, choices in self.trials for choice in choices[:MEMBERS_PER_TRIAL]]
        loops.sort(key=lambda choice: choice.cost)
        steps = self._one_step_leaders()
        return Committee(
            [c.point for c in loops[:members] if c.cost <= loops[0].cost + MOST_EXTRA_COST],
            [
                choice.point
                for choice in steps[:members]
                if choice.step_cost <= steps[0].step_cost + MOST_EXTRA_COST / 2
            ],
        )

    def _descend(self) -> Iterator[Point]:
        """Sweeps over the keys start in turn from the best closed loop and the best single step."""
        yield self._propose(self.start)
        rank, idle = 0, 0
        for sweep in count():
            before = len(self.proposed)
            for key in (key for key in self.start if key != QUBITS):
                yield from self._walk(self._ranked(by_step=sweep % 2 == 1)[rank], key)
            # With nothing new around either best point, the budget goes to the next best.
            idle = 0 if len(self.proposed) > before else idle + 1
            if (rank := idle // 2) >= len(self.trials):
                return

    def _walk(self, base: Point, key: str) -> Iterator[Point]:
        """Numbers are tried outwards from the base's, each way until the cost is far too high."""
        values: list[Any] = self.space[key]
        ways = [[value] for value in values]
        if all(isinstance(value, Real) for value in values):
            above = [value for value in sorted(values) if value > base[key]]
            ways = [above, [value for value in sorted(values)[::-1] if value < base[key]]]
        for way in ways:
            for point in (base | {key: value} for value in way):
                if self._is_open(point):
                    yield (used := self._propose(point))
                    if self._is_hopeless(used):
                        break

    def _with_other_qubits(self) -> Iterator[Point]:
        for bases in zip(self._ranked(by_step=False), self._ranked(by_step=True), strict=True):
            points = [base | {QUBITS: q} for base in bases for q in self.space.get(QUBITS, [])]
            yield from (self._propose(point) for point in points if self._is_open(point))

    def _ranked(self, by_step: bool) -> list[Point]:
        """The points as they were asked for, best first."""
        trials = self.trials
        if by_step and self._one_step_leaders()[0].error > EXACT_STEP**2:
            trials = sorted(trials, key=lambda trial: min(c.step_cost for c in trial[1]))
        return [next(a for used, a in self.proposed if used == point) for point, _ in trials]

    def _one_step_leaders(self) -> list[Choice]:
        best = (min(choices, key=lambda choice: choice.step_cost) for _, choices in self.trials)
        return sorted(best, key=lambda choice: choice.step_cost)

    def _is_hopeless(self, used: Point) -> bool:
        choices = next(choices for point, choices in self.trials if point == used)
        return choices[0].cost > self.trials[0][1][0].cost + MOST_EXTRA_COST

    def _is_open(self, point: Point) -> bool:
        """Polynomial features multiply with the components. Qubits are taken as asked."""
        used = self._effective(point)
        if any(used == earlier for earlier, _ in self.proposed):
            return False
        widest = max(self.settings[Tuning].widest, self._width(self._effective(self.start)))
        fits = QUBITS in used or self._width(used) <= widest
        return fits and self._first_row(point) <= self.first

    def _width(self, point: Point) -> int:
        return reservoirs.cost(self.settings.at(point), self.components).width

    def _propose(self, point: Point) -> Point:
        self.proposed.append((self._effective(point), point))
        return self.proposed[-1][0]

    def _effective(self, point: Point) -> Point:
        """Every component needs a qubit, and the delays get those that are left."""
        if not point.get(QUBITS):
            return point
        if point.get("inputs.history"):
            return point | {QUBITS: max(point[QUBITS], len(self.problem.fed_back))}
        if "inputs.delays" not in point:
            return point
        qubits = max(point[QUBITS], self.components)
        delays = min(point["inputs.delays"], qubits // self.components, max(1, self.rows // 5))
        single = {"inputs.stretch": 1.0} if delays == 1 and "inputs.stretch" in point else {}
        return point | {QUBITS: qubits, "inputs.delays": delays} | single

    def _first_row(self, point: Point) -> int:
        return first_row(self.settings.at(self._effective(point)), self.problem.washout)
