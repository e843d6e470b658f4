"""What the tuner asks of a strategy, and the plain one: random points of the grid."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.settings import Count, Section, Settings
from qrcflow.core.types import Array, Point
from qrcflow.models.rows import features_of, training_rows
from qrcflow.readouts import Penalty, Target, Validation
from qrcflow.tasks.problem import Problem


@dataclass(frozen=True)
class Tuning(Section):
    KEY = "tuning"

    budget: Count = 12
    """Points of its `search` that each tuned model may try."""
    strategy: Literal["random", "descent"] = "random"
    """Draw the points at random, or change one key at a time, as `Forecaster` does."""
    horizon: Count | None = None
    """Steps of the closed loops that judge a descent. Null is a tenth of the rows, up to 100."""
    widest: Count = 4096
    """A descent adds no features beyond so many, unless qubits set their number."""

    def unused(self, settings: Settings) -> dict[str, str]:
        return (
            {}
            if self.strategy == "descent"
            else dict.fromkeys(("horizon", "widest"), "tuning.strategy")
        )


class Choice(NamedTuple):
    point: Point  # α and the target are among its keys
    error: float  # one step ahead, on the validation rows
    cost: float  # what choices are ranked by
    step_cost: float  # the same, if only the first step mattered


class Committee(NamedTuple):
    """The points whose median is the forecast, best first."""

    closed_loop: list[Point]
    one_step: list[Point]

    @property
    def members(self) -> list[Point]:
        """Each point once."""
        points = self.closed_loop + self.one_step
        return [point for place, point in enumerate(points) if point not in points[:place]]


class Strategy(ABC):
    horizon = 1  # the steps that it judges a point by

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        seed: int,
        features: Sequence[Array] | None = None,
    ) -> None:
        self.problem, self.settings, self.seed, self.features = problem, settings, seed, features
        self.space = settings.search
        self.rows = sum(sequence.train for sequence in problem.sequences)
        self.trials: list[tuple[Point, list[Choice]]] = []  # both levels are sorted by cost

    @abstractmethod
    def proposals(self) -> Iterator[Point]:
        """Each is recorded before the next is asked for."""

    @abstractmethod
    def validate(self, point: Point) -> list[Choice]:
        """The point with several α."""

    def record(self, point: Point, choices: list[Choice]) -> None:
        self.trials.append((point, sorted(choices, key=lambda choice: choice.cost)))
        self.trials.sort(key=lambda trial: trial[1][0].cost)

    def winner(self) -> Choice:
        return self.trials[0][1][0]

    def committee(self, members: int) -> Committee:
        return Committee([self.winner().point], [self.winner().point])

    def with_readout(self, point: Point, target: str, alpha: float) -> Point:
        settings, point = self.settings.at(point), point | {"readout.target": target}
        if not (readouts.has_penalty(settings) or "readout.alpha" in self.space):
            return point
        is_listed = settings[Penalty].alphas
        return point | ({"readout.alphas": [alpha]} if is_listed else {"readout.alpha": alpha})


class RandomGrid(Strategy):
    """Different points of the grid, each judged by its one-step error on the last training rows."""

    def proposals(self) -> Iterator[Point]:
        keys = sorted(self.space)
        points = list(product(*(self.space[key] for key in keys)))
        for index in np.random.default_rng([self.seed, 5]).permutation(len(points)):
            yield dict(zip(keys, points[index], strict=True))

    def validate(self, point: Point) -> list[Choice]:
        problem, settings, features = self.problem, self.settings.at(point), self.features
        if features is None:
            reservoir = reservoirs.build(settings, problem.training_inputs(), self.seed)
            features = features_of(problem, reservoir, training=True)
        target = settings[Target].target
        alphas = settings[Penalty].candidates if readouts.has_penalty(settings) else [1.0]
        rows = training_rows(problem, features, settings.at({"readout.alphas": alphas}), [target])
        alphas = rows.settings[Penalty].candidates  # A Gram matrix rules the smallest out.
        edges = settings[Validation].edges(self.rows, len(rows.targets))
        errors = readouts.validate(*rows, self.seed, edges).mean(axis=1)
        return [
            Choice(self.with_readout(point, target, alpha), error, error, error)
            for alpha, error in zip(alphas, errors, strict=True)
        ]
