"""Choose a model's settings on the training rows alone, within a budget of trials.

A strategy proposes points of the model's `search`, says how each is validated, and picks the
winner. One trial covers every α, since one factorization serves them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

from qrcflow import readouts, reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.settings import Count, Section, Settings
from qrcflow.core.types import Array, Point
from qrcflow.models.descent import Descent
from qrcflow.models.rows import features_of, training_rows
from qrcflow.models.strategy import Choice, RandomGrid, Strategy
from qrcflow.readouts import Penalty
from qrcflow.tasks.problem import Problem

STRATEGIES: dict[str, type[Strategy]] = {"random": RandomGrid, "descent": Descent}


@dataclass(frozen=True)
class Tuning(Section):
    KEY = "tuning"

    budget: Count = 12
    """Points of its `search` that each tuned model may try."""
    strategy: Literal["random", "descent"] = "random"
    """Draw the points at random, or change one key at a time, as `Forecaster` does."""


class Tuned(NamedTuple):
    point: Point  # α is among its keys
    error: float
    trials: int


def tune(
    problem: Problem, settings: Settings, seed: int, features: Sequence[Array] | None = None
) -> Tuned:
    """`features` are each sequence's, if they were recorded and no reservoir is to be run."""
    tuning = settings[Tuning]
    strategy = STRATEGIES[tuning.strategy](problem, settings, seed)
    progress = Progress(tuning.budget, "trials")
    for point in islice(strategy.proposals(), tuning.budget):
        strategy.record(point, _validate(strategy, point, features))
        progress.advance()
    best = strategy.winner()
    return Tuned(best.point, float(best.error), len(strategy.trials))


def _validate(strategy: Strategy, point: Point, features: Sequence[Array] | None) -> list[Choice]:
    """The validation MSE of the point with each target and each α."""
    problem, settings = strategy.problem, strategy.settings.at(point)
    if features is None:
        reservoir = reservoirs.build(settings, problem.training_inputs(), strategy.seed)
        features = features_of(problem, reservoir, training=True)
    targets, alphas = strategy.targets(settings), strategy.alphas(settings)
    rows = training_rows(problem, features, settings.at({"readout.alphas": alphas}), targets)
    errors = readouts.validate(*rows, strategy.seed, strategy.edges(settings, len(rows.targets)))
    errors = errors.reshape(len(alphas), len(targets), -1).mean(axis=2)

    def penalty(alpha: float) -> Point:
        return {"readout.alphas": [alpha]} if settings[Penalty].alphas else {"readout.alpha": alpha}

    return [
        Choice(point | {"readout.target": target} | penalty(alpha), alpha, error, error)
        for alpha, row in zip(alphas, errors, strict=True)
        for target, error in zip(targets, row, strict=True)
    ]
