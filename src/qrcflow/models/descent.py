"""Coordinate descent: from the best point so far, try the other values of one key at a time."""

from collections.abc import Iterator, Sequence

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Point
from qrcflow.errors import QrcflowError
from qrcflow.models.finalists import final_choice
from qrcflow.models.rows import first_row, lookback
from qrcflow.models.strategy import Choice, Strategy
from qrcflow.readouts import Penalty, ReadoutChoice
from qrcflow.tasks.problem import Problem

# Each fold trains up to one of these shares of the samples and is judged up to the next.
FOLDS, LONG_FOLDS, LONG_FROM_SAMPLES = (0.4, 0.6, 0.8, 1.0), (0.7, 1.0), 3000
# Among many fits, one can win by chance. So α may drop tenfold only if the validation error
# falls by this / √rows, and a key may leave its first value only for the gain of two such decades.
MIN_GAIN_PER_DECADE, DECADES_PER_CHANGED_KEY = 0.25, 2
MOST_FEATURES = 4096


class Descent(Strategy):
    """Starts from the first value of each key. Errors are divided by the targets' variance."""

    def __init__(self, problem: Problem, settings: Settings, seed: int) -> None:
        super().__init__(problem, settings, seed)
        self.samples, self.components = self.rows + 1, problem.sequences[0].inputs.shape[1]
        folds = FOLDS if self.samples < LONG_FROM_SAMPLES else LONG_FOLDS
        self.ends = [round(self.samples * share) for share in folds]
        targets = np.vstack([each.targets[: each.train] for each in problem.sequences])
        self.variance = targets.var(axis=0).mean() or 1.0
        # A ridge fits each column by itself, so one trial can cover both targets as well.
        is_ridge = settings[ReadoutChoice].kind == "ridge" and "readout.kind" not in self.space
        self.within_trial = ["readout.alpha", *["readout.target"] * is_ridge]
        self.start = {
            k: values[0] for k, values in self.space.items() if k not in self.within_trial
        }
        self.proposed: list[tuple[Point, Point]] = []  # as it takes effect, and as it was asked for

    def proposals(self) -> Iterator[Point]:
        if not self._fits(self._effective(self.start), share=0.9):
            raise QrcflowError(
                f"{self.samples} rows are too few for these delays and this window. "
                "Lower them in `settings`."
            )
        yield self._propose(self.start)
        rank = 0
        while rank < len(self.trials):
            before = len(self.proposed)
            for key in self.start:
                base = next(asked for used, asked in self.proposed if used == self.trials[rank][0])
                for point in (base | {key: value} for value in self.space[key]):
                    used = self._effective(point)
                    is_new = all(used != earlier for earlier, _ in self.proposed)
                    if is_new and self._fits(used) and self._is_affordable(used):
                        yield self._propose(point)
            # With nothing new around the best point, the budget goes to the next best.
            rank = 0 if len(self.proposed) > before else rank + 1

    def targets(self, settings: Settings) -> Sequence[str]:
        shared = self.space.get("readout.target") if "readout.target" in self.within_trial else None
        return shared or super().targets(settings)

    def alphas(self, settings: Settings) -> Sequence[float]:
        penalty = settings[Penalty]
        return penalty.alphas or self.space.get("readout.alpha", [penalty.alpha])

    def edges(self, settings: Settings, rows: int) -> list[int]:
        return [max(1, end - self.samples + rows) for end in self.ends]

    def record(self, point: Point, choices: list[Choice]) -> None:
        usual = self._effective(self.start) | {"readout.target": choices[0].point["readout.target"]}
        largest = max(choice.alpha for choice in choices)
        factor = 1 + MIN_GAIN_PER_DECADE / np.sqrt(self.ends[-1] - self.ends[0])

        def priced(choice: Choice) -> Choice:
            changed = sum(choice.point[key] != value for key, value in usual.items())
            decades = np.log10(largest / choice.alpha) + DECADES_PER_CHANGED_KEY * changed
            error = choice.error / self.variance
            return choice._replace(error=error, cost=error * factor**decades)

        super().record(point, list(map(priced, choices)))

    def winner(self) -> Choice:
        ranked = [choices for _, choices in self.trials]
        return final_choice(ranked, self.problem, self.settings, self.seed)

    def _propose(self, point: Point) -> Point:
        self.proposed.append((self._effective(point), point))
        return self.proposed[-1][0]

    def _effective(self, point: Point) -> Point:
        """Every component needs a qubit, and the delays get those that are left."""
        if not (point.get("circuit.qubits") and "inputs.delays" in point):
            return point
        qubits = max(point["circuit.qubits"], self.components)
        delays = min(point["inputs.delays"], qubits // self.components, max(1, self.samples // 5))
        single = {"inputs.stretch": 1.0} if delays == 1 and "inputs.stretch" in point else {}
        return point | {"circuit.qubits": qubits, "inputs.delays": delays} | single

    def _fits(self, point: Point, share: float = 0.5) -> bool:
        settings = self.settings.at(point)
        has_rows = first_row(settings, self.problem.washout) + 1 < self.ends[0]
        return has_rows and lookback(settings) + 1 < share * self.ends[0]

    def _is_affordable(self, point: Point) -> bool:
        """Polynomial features multiply with the components. Qubits are taken as asked."""
        width = reservoirs.cost(self.settings.at(point), self.components).width
        return "circuit.qubits" in point or width <= MOST_FEATURES
