"""Choose a model's settings on the training rows alone, within a budget of trials.

A strategy proposes points of the model's `search`, says how each is validated, and picks the
winner. One trial covers every α, since one factorization serves them all.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from qrcflow.core.progress import Progress
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Point
from qrcflow.models.descent import Descent
from qrcflow.models.strategy import Committee, RandomGrid, Strategy, Tuning
from qrcflow.tasks.problem import Problem

STRATEGIES: dict[str, type[Strategy]] = {"random": RandomGrid, "descent": Descent}


class Tuned(NamedTuple):
    point: Point  # the winner; α is among its keys
    error: float  # its validation error one step ahead
    trials: int
    committee: Committee
    horizon: int  # the steps that points were judged by
    cost: float  # what the winner won by, lower is better
    varied: tuple[str, ...] = ()  # the keys of which it tried more than one value


def tune(
    problem: Problem,
    settings: Settings,
    seed: int,
    features: Sequence[Array] | None = None,
    members: int = 1,
) -> Tuned:
    """`features` are each sequence's, if they were recorded and no reservoir is to be run."""
    tuning = settings[Tuning]
    strategy = STRATEGIES[tuning.strategy](problem, settings, seed, features)
    progress = Progress(tuning.budget, "trials")
    for point in islice(strategy.proposals(), tuning.budget):
        strategy.record(point, strategy.validate(point))
        progress.advance()
    best, trials, committee = strategy.winner(), len(strategy.trials), strategy.committee(members)
    points = [choice.point for _, choices in strategy.trials for choice in choices]
    varied = tuple(key for key, v in best.point.items() if any(p.get(key) != v for p in points))
    error, cost = float(best.error), float(best.cost)
    return Tuned(best.point, error, trials, committee, strategy.horizon, cost, varied)
