"""How every model is judged: tuned and trained on the training rows, for each seed, then tested."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.metrics import Predictions
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.models.tuning import Tuned, tune
from qrcflow.tasks.problem import Problem

Result = TypeVar("Result")


class Tested(NamedTuple):
    tuned: Tuned
    model: Model
    predictions: Predictions


def tune_and_test(
    problem: Problem,
    settings: Settings,
    seed: int,
    features: Sequence[Array] | None = None,
    time: Array | None = None,
) -> Tested:
    """`features` are each sequence's, if they were recorded. `time` is that of the samples."""
    tuned = tune(problem, settings, seed, features)
    model = Model.fit(problem, settings.at(tuned.point), seed, features)
    return Tested(tuned, model, predict(model, features, time))


def each_seed(
    run: Callable[[int], Result], seeds: Sequence[int], errors_of: Callable[[Result], Array]
) -> tuple[list[Result], bool]:
    """The result of each seed, and whether the seed matters. If it does not, only the first.

    Two seeds that give the very same errors show that the model has no randomness. To find out, a
    lone seed is followed by another.
    """
    progress, results = Progress(len(seeds), "seeds"), list[Result]()
    for seed in seeds if len(seeds) > 1 else [seeds[0], seeds[0] + 1]:
        results.append(run(seed))
        if len(results) == 2 and np.array_equal(
            errors_of(results[0]), errors_of(results[1]), equal_nan=True
        ):
            return results[:1], False
        progress.advance()
    return results[: len(seeds)], True
