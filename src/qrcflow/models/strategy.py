"""What the tuner asks of a strategy, and the plain one: random points of the grid."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Point
from qrcflow.readouts import Penalty, Target, Validation
from qrcflow.tasks.problem import Problem


class Choice(NamedTuple):
    point: Point
    alpha: float
    error: float  # on the validation rows
    cost: float  # what choices are ranked by


class Strategy(ABC):
    def __init__(self, problem: Problem, settings: Settings, seed: int) -> None:
        self.problem, self.settings, self.seed = problem, settings, seed
        self.space = settings.search
        self.rows = sum(sequence.train for sequence in problem.sequences)
        self.trials: list[tuple[Point, list[Choice]]] = []  # both levels are sorted by cost

    @abstractmethod
    def proposals(self) -> Iterator[Point]:
        """Each is recorded before the next is asked for."""

    def targets(self, settings: Settings) -> Sequence[str]:
        return [settings[Target].target]

    def alphas(self, settings: Settings) -> Sequence[float]:
        return settings[Penalty].candidates

    def edges(self, settings: Settings, rows: int) -> list[int]:
        """Of the validation folds, among the `rows` that are left after the washout."""
        return settings[Validation].edges(self.rows, rows)

    def record(self, point: Point, choices: list[Choice]) -> None:
        self.trials.append((point, sorted(choices, key=lambda choice: choice.cost)))
        self.trials.sort(key=lambda trial: trial[1][0].cost)

    def winner(self) -> Choice:
        return self.trials[0][1][0]


class RandomGrid(Strategy):
    """Different points of the grid, each judged by its one-step error on the last training rows."""

    def proposals(self) -> Iterator[Point]:
        keys = sorted(self.space)
        points = list(product(*(self.space[key] for key in keys)))
        for index in np.random.default_rng([self.seed, 5]).permutation(len(points)):
            yield dict(zip(keys, points[index], strict=True))
