"""Choose a model's settings by validation in time order, within a budget of trials."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from qrcflow import readouts
from qrcflow.errors import QrcflowError
from qrcflow.forecaster.design import Design
from qrcflow.forecaster.model import Model
from qrcflow.forecaster.reduction import Reduction
from qrcflow.forecaster.spaces import READOUT, Point, space_of
from qrcflow.forecasting import Problem
from qrcflow.progress import Progress
from qrcflow.settings import overlay
from qrcflow.types import Array, Settings

# Each fold trains up to one of these shares of the rows and is judged up to the next.
FOLDS, LONG_FOLDS, LONG_FROM_ROWS = (0.4, 0.6, 0.8, 1.0), (0.7, 1.0), 3000
MOST_ROWS = 10_000
FINALISTS, TRIAL_STARTS, TRIAL_STEPS = 5, 12, 150
LUCK = 0.25  # over √rows, the share of the error that each decade of α must gain
CAUTION = 50  # times the best α
PRICE, NEGLIGIBLE = 1.5, 1e-4  # a stable loop may cost this factor and this term in error
STRAYED = 4  # times the variance, as the mean square distance from the mean


class Choice(NamedTuple):
    point: Point
    error: float  # one-step MSE on the validation rows, over the variance of the series
    cost: float  # the error, raised for a small α


class Search:
    """Coordinate descent: from the best point so far, try the other values of one key at a time."""

    def __init__(
        self, design: Design, settings: Settings, reduction: Reduction, values: Array
    ) -> None:
        self.design, self.reduction = design, reduction
        self.series = reduction.project(values[-MOST_ROWS:])
        self.space = space_of(design.name, settings, self.series.shape[1])
        rows = len(self.series)
        self.edges = [round(rows * x) for x in (FOLDS if rows < LONG_FROM_ROWS else LONG_FOLDS)]
        self.variance = self.series.var(axis=0).mean() or 1.0
        self.trials: list[tuple[Point, list[Choice]]] = []  # each with its readouts, best first

    def run(self, budget: int) -> Choice:
        progress = Progress(budget, "trials")
        for point in islice(self._proposals(), budget):
            self.trials.append((point, self._validate(self._effective(point))))
            self.trials.sort(key=lambda trial: trial[1][0].cost)
            progress.advance()
        finalists = sorted(self._finalists(), key=lambda choice: choice.cost)
        limit = PRICE * finalists[0].error + NEGLIGIBLE
        affordable = [choice for choice in finalists if choice.error <= limit]
        return next(filter(self._is_stable, affordable if affordable[1:] else []), finalists[0])

    def _proposals(self) -> Iterator[Point]:
        keys = [key for key in self.space if key not in READOUT]
        start = {key: self.space[key][0] for key in keys}
        if not self._fits(self._effective(start), share=0.9):
            raise QrcflowError(
                f"{len(self.series)} rows are too few for these delays and this window. "
                "Lower them in `settings`."
            )
        seen, rank = [self._effective(start)], 0
        yield start
        while rank < len(self.trials):
            before = len(seen)
            for key in keys:
                base = self.trials[rank][0]
                for point in (base | {key: value} for value in self.space[key]):
                    if (effective := self._effective(point)) not in seen and self._fits(effective):
                        seen.append(effective)
                        yield point
            # With nothing new around the best point, the budget goes to the next best.
            rank = 0 if len(seen) > before else rank + 1

    def _effective(self, point: Point) -> Point:
        """Every component needs a qubit, and the delays get those that are left."""
        if "circuit.qubits" not in point:
            return point
        rows, components = self.series.shape
        qubits = max(point["circuit.qubits"], components)
        delays = min(point["inputs.delays"], qubits // components, rows // 5)
        single = {"inputs.stretch": 1.0} if delays == 1 and "inputs.stretch" in point else {}
        return point | {"circuit.qubits": qubits, "inputs.delays": delays} | single

    def _fits(self, point: Point, share: float = 0.5) -> bool:
        return replace(self.design, point=point).lookback + 1 < share * self.edges[0]

    def _validate(self, point: Point) -> list[Choice]:
        design, series = replace(self.design, point=point), self.series
        names, alphas = self.space["readout.target"], self.space["readout.alpha"]
        settings = overlay(design.settings, {"readout": {"alphas": alphas}})
        features, first = design.reservoir(series).run(series), design.first_row(len(series))
        problem = Problem(series, np.arange(len(series)), len(series))
        targets = np.hstack([problem.targets(name) for name in names])
        squares, back = np.zeros((len(alphas), len(names))), design.window - 1
        for start, end in zip(self.edges, self.edges[1:], strict=False):
            known = features[first - back : start - 1], targets[first : start - 1]
            path = readouts.module(settings).fit(*known, settings, design.seed)
            for sums, alpha in zip(squares, alphas, strict=True):
                outputs = path(alpha).predict(features[start - 1 - back : end - 1])
                errors = (outputs - targets[start - 1 : end - 1]) ** 2
                sums += errors.sum(axis=0).reshape(len(names), -1).mean(axis=1)
        squares /= (self.edges[-1] - self.edges[0]) * self.variance
        errors = np.nan_to_num(squares, nan=np.inf)
        # Among so many fits, a flexible one can win by luck: less α must buy less error.
        decades = np.log10(max(alphas) / np.array(alphas))[:, None]
        costs = errors * (1 + LUCK / np.sqrt(self.edges[-1] - self.edges[0])) ** decades
        choices = [
            Choice(
                point | {"readout.target": name, "readout.alpha": alpha}, errors[i, j], costs[i, j]
            )
            for i, alpha in enumerate(alphas)
            for j, name in enumerate(names)
        ]
        return sorted(choices, key=lambda choice: choice.cost)

    def _finalists(self) -> Iterator[Choice]:
        """The best readout of the best trials, each with a more cautious one beside it."""
        for _, (best, *others) in self.trials[:FINALISTS]:
            yield best
            alpha = CAUTION * best.point["readout.alpha"]
            yield from islice((c for c in others if c.point["readout.alpha"] >= alpha), 1)

    def _is_stable(self, choice: Choice) -> bool:
        """A good step can still make a bad loop, one that strays further than any guess would."""
        design, series = replace(self.design, point=choice.point), self.series
        model = Model.fit(design, self.reduction, series)
        steps = min(TRIAL_STEPS, len(series) // 2)
        for end in np.linspace(len(series), self.edges[0], TRIAL_STARTS).astype(int):
            states, diverged = model.rollout(series[:end], steps)
            strays = np.mean((states - series.mean(axis=0)) ** 2) > STRAYED * self.variance
            if diverged or (strays and not self._drifts):
                return False
        return True

    @property
    def _drifts(self) -> bool:
        """Whether the series itself moves away from its mean, as one with a trend does."""
        early, late = (part.mean(axis=0) for part in np.array_split(self.series, 2))
        return bool(np.mean((late - early) ** 2) > self.variance)
