"""One model's part in a comparison. A job of the workflow does just this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qrcflow.comparison.case import About, Case, Data
from qrcflow.comparison.contestants import Contestant
from qrcflow.comparison.portrait import portrait
from qrcflow.comparison.search import (
    first_point,
    probe,
    recorded_space,
    search_space,
    tuning_settings,
)
from qrcflow.core.checks import one_thread
from qrcflow.core.types import Array, Nested, Point
from qrcflow.errors import QrcflowError
from qrcflow.metrics import Predictions, metric_named, score
from qrcflow.metrics.classes import confusion
from qrcflow.models.catalogue.spaces import FIXED, Space
from qrcflow.models.model import Model
from qrcflow.models.protocol import Tested, each_seed, tune_and_test
from qrcflow.models.scoring import predict
from qrcflow.stats.rule import Errors

# Errors below this share of the targets' variance are rounding, and count as equal.
ROUNDING = 1e-20


@dataclass(frozen=True)
class Record:
    """Plain data, so that JSON can hold it. The lists have an entry for each of `seeds`."""

    name: str
    model: str  # its name in the catalogue, or `custom`
    fixed: Point  # the settings that no search changes
    space: Space
    brought: list[str]  # the keys that the model or the user asked to search
    varied: list[str]  # those of which the budget reached more than one value
    width: int  # the most features that a seed chose
    is_random: bool
    seeds: list[int]  # only the first, for a model without randomness
    chosen: list[Point]
    trials: list[int]
    scores: dict[str, list[float]]
    by_row: list[list[float]] | None  # the parts of the deciding score, if the seeds share the rows
    confusion: list[list[float]] | None  # the mean over the seeds, by true and by predicted class
    portrait: Nested  # of a user's reservoir

    def errors(self, about: About) -> Errors:
        """By the deciding score. With no wrong class at all, half of one is counted."""
        metric = metric_named(about.metrics[0])
        least = 0.5 / about.test_rows if about.classes else ROUNDING
        totals = metric.as_errors(np.array([self.scores[metric.name]])).clip(least)
        by_row = [metric.as_errors(np.array(self.by_row)).clip(least)] if self.by_row else None
        return Errors(totals, by_row, self.is_random)


class _OfSeed(NamedTuple):
    space: Space
    tested: Tested
    predictions: Predictions  # in the user's units


@one_thread()
def take_part(
    contestant: Contestant, case: Case, seeds: Sequence[int], budget: int, is_portrayed: bool
) -> Record:
    """Tune on the training rows, train and test, anew for each seed."""
    definition, metrics = contestant.definition, list(map(metric_named, case.about.metrics))
    fixed = tuning_settings(budget, case.about.shares_rows)
    recorded = _by_sequence(contestant, case)
    done: list[_OfSeed] = []

    def run(seed: int) -> _OfSeed:
        data = case.data(seed)
        seed = seed if contestant.own_seed is None else contestant.own_seed
        if len(done) == 1 and _repeats(done[0].tested, data, seed, recorded):
            return done[0]
        if recorded:
            space = recorded_space(definition, data, recorded[0].shape[1])
        else:
            space = search_space(definition, data, seed)
        settings = definition.at(fixed | first_point(space) | {"search": space})
        tested = tune_and_test(data.problem, settings, seed, recorded)
        done.append(_OfSeed(space, tested, data.restore(tested.predictions)))
        return done[-1]

    results, is_random = each_seed(run, seeds, lambda found: found.predictions.teacher_forced)
    first, scores = results[0], [score(found.predictions, metrics) for found in results]
    by_row = [metrics[0].by_row(found.predictions).tolist() for found in results]
    return Record(
        name=contestant.name,
        model=definition.name,
        fixed=FIXED | fixed,
        space=first.space,
        brought=[key for key, values in definition.space.items() if len(values) > 1],
        width=recorded[0].shape[1] if recorded else max(_width(found.tested) for found in results),
        varied=list(dict.fromkeys(key for found in results for key in found.tested.tuned.varied)),
        is_random=is_random,
        seeds=list(seeds[: len(results)]),
        chosen=[found.tested.tuned.point for found in results],
        trials=[found.tested.tuned.trials for found in results],
        scores={each.name: [found[each.name] for found in scores] for each in metrics},
        by_row=by_row if case.about.shares_rows else None,
        confusion=np.mean([confusion(found.predictions) for found in results], axis=0).tolist()
        if case.about.classes
        else None,
        portrait=portrait(first.tested.model, recorded) if is_portrayed else {},
    )


def _repeats(first: Tested, data: Data, seed: int, recorded: list[Array] | None) -> bool:
    """Whether another seed changes nothing. One fit tells, and spares a whole search."""
    if data.problem is not first.model.problem:
        return False
    again = predict(Model.fit(data.problem, first.model.settings, seed, recorded), recorded)
    return np.array_equal(again.teacher_forced, first.predictions.teacher_forced)


def _width(tested: Tested) -> int:
    return probe(
        tested.model.settings, tested.model.problem.training_inputs(), tested.model.seed
    ).width


def _by_sequence(contestant: Contestant, case: Case) -> list[Array] | None:
    """Features that were measured elsewhere, cut as the rows of the data are."""
    if contestant.recorded is None:
        return None
    if (rows := case.data(0).rows) is None:
        raise QrcflowError("An array of features goes with the series that they are of, as `on`.")
    if len(contestant.recorded) != rows.total:
        raise QrcflowError(
            f"The features of {contestant.name} have {len(contestant.recorded):,} rows and `on` "
            f"{rows.total:,}. Row t of the features must be the response to row t of the data."
        )
    return [contestant.recorded[numbers] for numbers in rows.by_sequence]
