"""Forecasts and bands from rolling origins, beside the truth that followed."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.band import Calibration, halves, interval_score, quantiles
from qrcflow.models.forecaster.loops import Loops
from qrcflow.models.forecaster.runs import Runs

MOST_TESTED_LOOPS = 100


class Attempt(NamedTuple):
    """From one origin, as far as the true rows go. Each is (steps, C)."""

    truth: Array
    forecast: Array
    lower: Array
    upper: Array


class BandScores(NamedTuple):
    coverage: Array  # the share of the values inside the band, by lead
    interval_score: float  # in the data's units; several columns are weighted to count alike
    quantile_score: float  # the same, of the training rows' quantiles


def attempts(loops: Loops, train: Runs, calibration: Calibration) -> Iterator[Attempt]:
    """One for each loop. Its band reads no row after its origin, and none of another run's test."""
    pasts, laters = list(train.each()), list(loops.later.each())
    for k, (run, given) in enumerate(zip(loops.run_of, loops.given, strict=True)):
        seen, unseen = np.split(laters[run].values, [given])
        truth = unseen[: min(loops.leads, len(calibration.widths))]
        forecast, spread = (part[: len(truth)] for part in loops.with_spread(k))
        recent, rows = np.vstack([pasts[run].values, seen]), np.vstack([train.values, seen])
        yield Attempt(truth, forecast, *calibration.limits(forecast, spread, recent, rows))


def band_scores(found: Iterable[Attempt], train: Runs, scale: Array, level: float) -> BandScores:
    """`scale` is each column's, (C,)."""
    (low, high), weights = quantiles(train.values, level), scale.mean() / scale / len(scale)
    leads, inside, own, plain = [], [], [], []
    for truth, _, lower, upper in found:
        leads.append(np.arange(len(truth)))
        inside.append(np.mean((lower <= truth) & (truth <= upper), axis=1))
        own.append(interval_score(lower, upper, truth, level) @ weights)
        plain.append(interval_score(low, high, truth, level) @ weights)
    lead, *scores = map(np.concatenate, (leads, inside, own, plain))
    coverage = np.bincount(lead, scores[0]) / np.bincount(lead)
    return BandScores(coverage, float(scores[1].mean()), float(scores[2].mean()))


def scores_in_holdout(loops: Loops, train: Runs, steps: int, level: float) -> BandScores:
    """The first half of the held-out rows sets a band, and the second half tests it."""
    early, late = halves(loops)
    leads = min(steps, max(1, max(loops.later.lengths) // 4))
    calibration = Calibration.of(early.up_to(leads), train, leads, level)
    tested = late.only(np.s_[:: 1 + len(late.first) // MOST_TESTED_LOOPS])
    scale = loops.model.reduction.scale
    return band_scores(attempts(tested, train, calibration), train, scale, level)
