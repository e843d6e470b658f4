"""One model against its strongest rivals, over all points of a study."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.metrics import Metric, metric_named
from qrcflow.metrics.benchmarks import wrong_symbols
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import group, where
from qrcflow.stats import rule
from qrcflow.stats.paired import DIVERGED
from qrcflow.stats.rule import Duel, Errors, duel, typical
from qrcflow.tasks import systems


class NotRunError(LookupError):
    """A study lacks the scores that were asked of it. Users may change any study."""


class Contrast(NamedTuple):
    test: Duel  # over all points
    rivals: list[str]  # the strongest at each point
    won: list[Row]  # the points where the model wins
    lost: list[Row]


def points_of(study: Study, **wanted: object) -> list[Row]:
    """Each combination of swept values and size, in the study's order."""
    keys = [*study.swept, "size"]
    found = group([row for row in study.summary if wanted.items() <= row.items()], keys)
    if not found:
        raise NotRunError
    return [dict(zip(keys, point, strict=True)) for point in found]


def scores_at(study: Study, metric: str, model: str, points: Sequence[Row]) -> Array:
    """(points, seeds)"""
    rows = where(study.scores, metric=metric, model=model)
    values = [[row["value"] for row in rows if point.items() <= row.items()] for point in points]
    if not (values and all(values)):
        raise NotRunError
    return np.array(values)


def errors_at(study: Study, metric: str, models: Sequence[str], points: Sequence[Row]) -> Errors:
    """For the rule: the errors of one of `models` at each of `points`."""
    kind, totals, by_row = metric_named(metric), [], []
    for model, point in zip(models, points, strict=True):
        wanted = point | {"model": model}
        cells = [cell for cell in study.cells if wanted.items() <= cell.labels.items()]
        least = _half_a_mistake(kind, cells)
        errors = kind.as_errors(scores_at(study, metric, model, [point])[0])
        totals.append(np.where(errors == 0, least, errors))
        for curves in (cell.curves for cell in cells if kind.by_row_name in cell.curves):
            parts = kind.as_errors(curves[kind.by_row_name])
            by_row.append(np.where(parts.any(axis=-1, keepdims=True), parts, least))
    return Errors.of(np.array(totals), by_row if len(by_row) == len(points) else None)


def _half_a_mistake(metric: Metric, cells: Sequence[Cell]) -> float:
    """What a seed without a wrong class or symbol counts as, since 0 has no ratio."""
    if not (cells and (metric.values == "share" or metric.parts is wrong_symbols)):
        return 0.0
    train, total = systems.load(cells[0].settings).samples()
    return 0.5 / (total - train)


def _by_model(study: Study, metric: str, models: Sequence[str], point: Row) -> dict[str, Errors]:
    return {model: errors_at(study, metric, [model], [point]) for model in models}


def contrast(
    study: Study, metric: str, model: str, rivals: Sequence[str], points: Sequence[Row]
) -> Contrast:
    """At each point the rival with the best typical score counts."""
    rivals = [rival for rival in rivals if rival in study.distinct("model", metric=metric)]
    if not (rivals and points):
        raise NotRunError
    strongest, signs = [], []
    for point in points:
        errors = _by_model(study, metric, [model, *rivals], point)
        strongest.append(min(rivals, key=lambda rival: typical(errors[rival].totals[0])))
        signs.append(duel(errors[model], errors[strongest[-1]]).sign)
    sides = [model] * len(points), strongest
    return Contrast(
        duel(*(errors_at(study, metric, side, points) for side in sides)),
        strongest,
        [point for point, sign in zip(points, signs, strict=True) if sign < 0],
        [point for point, sign in zip(points, signs, strict=True) if sign > 0],
    )


def leaders(study: Study, metric: str, models: Sequence[str], point: Row) -> list[str]:
    """The model with the best score at a point, and those that it does not beat."""
    return rule.leaders(_by_model(study, metric, models, point))


def duel_over_seeds(first: Array, second: Array) -> Duel:
    """Of quantities that are no errors on test rows, each (seeds,)."""
    return duel(Errors.of(first[None]), Errors.of(second[None]))


def swing(values: Array) -> Array:
    """The largest over the smallest along the first axis: 1 for a flat curve."""
    values = np.clip(values, 1 / DIVERGED, DIVERGED)
    return np.asarray(values.max(axis=0) / values.min(axis=0))


def growth(values: Array, sizes: Sequence[int]) -> Duel:
    """The factor per unit of size, from a line through each seed's log values, (sizes, seeds)."""
    if len(sizes) < 2:
        raise NotRunError
    slopes = np.polyfit(sizes, np.log(np.clip(values, 1 / DIVERGED, DIVERGED)), 1)[0]
    return duel_over_seeds(np.exp(slopes), np.ones(len(slopes)))
