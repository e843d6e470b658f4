"""Among the best trials, choose one that also behaves where one-step validation does not look."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.models.model import Bounds, Model
from qrcflow.models.strategy import Choice
from qrcflow.readouts import Target
from qrcflow.tasks.problem import Problem

FINALISTS, STARTS, STEPS = 6, 12, 150
SAFER_ALPHA_FACTOR = 50
# A stable loop is preferred while its error is at most this factor times the best, plus this term.
MOST_ERROR_RATIO, NEGLIGIBLE_ERROR = 1.5, 1e-4
# A loop has strayed if its mean square distance from the mean is this many times the variance.
STRAYED_VARIANCES = 4


def final_choice(
    trials: list[list[Choice]], problem: Problem, settings: Settings, seed: int
) -> Choice:
    """The trials, and the readouts of each, come best first."""
    finalists = sorted(_finalists(trials), key=lambda choice: choice.cost)
    limit = MOST_ERROR_RATIO * finalists[0].error + NEGLIGIBLE_ERROR
    finalists = [choice for choice in finalists if choice.error <= limit]
    if len(finalists) == 1 or not problem.is_autonomous:
        return finalists[0]

    def is_stable(choice: Choice) -> bool:
        chosen = settings.at(choice.point)
        # A physical model can start only from the last training field.
        return chosen[Target].target == "residual" or _is_stable(Model.fit(problem, chosen, seed))

    return next(filter(is_stable, finalists), finalists[0])


def _finalists(trials: list[list[Choice]]) -> Iterator[Choice]:
    """The best readout of the best trials, each with one at a much larger α beside it."""
    for best, *others in trials[:FINALISTS]:
        yield best
        yield from islice((c for c in others if c.alpha >= SAFER_ALPHA_FACTOR * best.alpha), 1)


def _is_stable(model: Model) -> bool:
    """A good step can still make a bad loop, one that strays further than any guess would."""
    longest = max(model.problem.sequences, key=lambda sequence: sequence.train)
    series = np.vstack([longest.inputs[:1], longest.targets[: longest.train]])
    variance, steps = series.var(axis=0).mean() or 1.0, min(STEPS, len(series) // 2)
    early, late = (part.mean(axis=0) for part in np.array_split(series, 2))
    has_trend = np.mean((late - early) ** 2) > variance
    ends = np.linspace(len(series), len(series) // 2, STARTS, dtype=int).tolist()
    bounds = Bounds.around(series, series[:0], [0] * STARTS)
    loops, held_from = model.roll_out(model.positions(series, ends, None), steps, bounds=bounds)
    distances = np.mean((loops - series.mean(axis=0)) ** 2, axis=(1, 2))
    return not held_from.any() and (has_trend or distances.max() <= STRAYED_VARIANCES * variance)
