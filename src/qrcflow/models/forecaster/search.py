"""Choose a model's settings by validation in time order, within a budget of trials."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from qrcflow import readouts
from qrcflow.core.progress import Progress
from qrcflow.core.settings import overlay
from qrcflow.core.types import Array, Settings
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.design import Design
from qrcflow.models.forecaster.finalists import Choice, final_choice
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.spaces import READOUT, Point, space_of
from qrcflow.models.forecasting import Problem

# Each fold trains up to one of these shares of the rows and is judged up to the next.
FOLDS, LONG_FOLDS, LONG_FROM_ROWS = (0.4, 0.6, 0.8, 1.0), (0.7, 1.0), 3000
MOST_ROWS = 10_000
LUCK = 0.25  # over √rows, the share of the error that each decade of α must gain
DEPARTURE = 2  # counts as this many decades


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
        ranked = [choices for _, choices in self.trials]
        return final_choice(ranked, self.design, self.reduction, self.series)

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
        # Among so many fits one can win by luck, so each decade less of α must buy less error,
        # and so must each departure from the starting point.
        usual = self._effective({key: self.space[key][0] for key in point})
        departures = sum(point[key] != usual[key] for key in point) + (np.arange(len(names)) > 0)
        decades = np.log10(max(alphas) / np.array(alphas))[:, None] + DEPARTURE * departures
        costs = errors * (1 + LUCK / np.sqrt(self.edges[-1] - self.edges[0])) ** decades
        choices = [
            Choice(
                point | {"readout.target": name, "readout.alpha": alpha}, errors[i, j], costs[i, j]
            )
            for i, alpha in enumerate(alphas)
            for j, name in enumerate(names)
        ]
        return sorted(choices, key=lambda choice: choice.cost)
