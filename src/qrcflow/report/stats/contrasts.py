"""One model against its strongest rivals, over all points of a study."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group, where
from qrcflow.stats.paired import DIVERGED, SweepTest, sweep_test


class NotRunError(LookupError):
    """A study lacks the scores that were asked of it. Users may change any study."""


class Contrast(NamedTuple):
    test: SweepTest  # over all points
    rivals: list[str]  # the strongest at each point
    won: list[Row]  # the points where the model is significantly the lower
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


def typical(values: Array) -> Array:
    """The geometric mean over the last axis. Errors span decades, so one seed would rule a mean."""
    return np.asarray(np.exp(np.log(np.clip(values, 1 / DIVERGED, DIVERGED)).mean(axis=-1)))


def contrast(
    study: Study, metric: str, model: str, rivals: Sequence[str], points: Sequence[Row]
) -> Contrast:
    """For a metric where lower is better. At each point the rival with the lowest score counts."""
    rivals = [rival for rival in rivals if rival in study.distinct("model", metric=metric)]
    ours = scores_at(study, metric, model, points)
    if not rivals:
        raise NotRunError
    panel = np.array([scores_at(study, metric, rival, points) for rival in rivals])
    strongest = typical(panel).argmin(axis=0)
    theirs = panel[strongest, np.arange(len(points))]
    signs = [sweep_test(a[None], b[None]).sign for a, b in zip(ours, theirs, strict=True)]
    return Contrast(
        sweep_test(ours, theirs),
        [rivals[index] for index in strongest],
        [point for point, sign in zip(points, signs, strict=True) if sign < 0],
        [point for point, sign in zip(points, signs, strict=True) if sign > 0],
    )


def leaders(study: Study, metric: str, models: Sequence[str], point: Row) -> list[str]:
    """The model with the lowest score at a point, and those that it does not beat significantly."""
    scores = {model: scores_at(study, metric, model, [point]) for model in models}
    ranked = sorted(models, key=lambda model: typical(scores[model])[0])
    return [model for model in ranked if sweep_test(scores[ranked[0]], scores[model]).sign >= 0]


def swing(values: Array) -> Array:
    """The largest over the smallest along the first axis: 1 for a flat curve."""
    values = np.clip(values, 1 / DIVERGED, DIVERGED)
    return np.asarray(values.max(axis=0) / values.min(axis=0))


def growth(values: Array, sizes: Sequence[int]) -> SweepTest:
    """The factor per unit of size, from a line through each seed's log values, (sizes, seeds)."""
    if len(sizes) < 2:
        raise NotRunError
    slopes = np.polyfit(sizes, np.log(np.clip(values, 1 / DIVERGED, DIVERGED)), 1)[0]
    return sweep_test(np.exp(slopes)[None], np.ones((1, len(slopes))))
