"""Among the best trials, choose one that also behaves where one-step validation does not look."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.design import Design
from qrcflow.models.forecaster.model import Model
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.spaces import Point

FINALISTS, STARTS, STEPS = 6, 12, 150
CAUTION = 50  # times the best α
PRICE, NEGLIGIBLE = 1.5, 1e-4  # a stable loop may cost this factor and this term in error
STRAYED = 4  # times the variance, as the mean square distance from the mean


class Choice(NamedTuple):
    point: Point
    error: float  # one-step MSE on the validation rows, over the variance of the series
    cost: float  # the error, raised for a small α and for unusual settings


def final_choice(
    trials: list[list[Choice]], design: Design, reduction: Reduction, series: Array
) -> Choice:
    """The trials, and the readouts of each, come best first. `series` is (T, K), reduced."""
    finalists = sorted(_finalists(trials), key=lambda choice: choice.cost)
    best = finalists[0].error
    finalists = [choice for choice in finalists if choice.error <= PRICE * best + NEGLIGIBLE]
    if len(finalists) == 1:
        return finalists[0]

    def is_stable(choice: Choice) -> bool:
        return _is_stable(Model.fit(replace(design, point=choice.point), reduction, series))

    return next(filter(is_stable, finalists), finalists[0])


def _finalists(trials: list[list[Choice]]) -> Iterator[Choice]:
    """The best readout of the best trials, each with a more cautious one beside it."""
    for best, *others in trials[:FINALISTS]:
        yield best
        alpha = CAUTION * best.point["readout.alpha"]
        yield from islice((c for c in others if c.point["readout.alpha"] >= alpha), 1)


def _is_stable(model: Model) -> bool:
    """A good step can still make a bad loop, one that strays further than any guess would."""
    series = model.series
    variance, steps = series.var(axis=0).mean() or 1.0, min(STEPS, len(series) // 2)
    early, late = (part.mean(axis=0) for part in np.array_split(series, 2))
    has_trend = np.mean((late - early) ** 2) > variance
    for end in np.linspace(len(series), len(series) // 2, STARTS).astype(int):
        states, diverged = model.rollout(series[:end], steps)
        strays = np.mean((states - series.mean(axis=0)) ** 2) > STRAYED * variance
        if diverged or (strays and not has_trend):
            return False
    return True
