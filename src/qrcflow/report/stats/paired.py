"""Tests and effect sizes for values paired by seed. A diverged run has the value +∞."""

from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array

SIGNIFICANT = 0.05
RESAMPLES = 10_000
# Values that agree this closely differ by rounding alone, and count as a tie.
TIE = 1e-12


class Interval(NamedTuple):
    value: float
    low: float = np.nan
    high: float = np.nan


def mean_and_std(values: Array) -> tuple[float, float]:
    """With ddof 0. One diverged run makes the mean infinite and the spread undefined."""
    return float(values.mean()), float(values.std()) if np.isfinite(values).all() else np.nan


def differences(first: Array, second: Array) -> Array:
    """first − second, and exactly 0 for ties, two diverged runs among them."""
    tied = np.isclose(first, second, rtol=TIE, atol=0)
    return np.subtract(first, second, out=np.zeros(np.shape(first)), where=~tied)


def wilcoxon(differences: Array) -> float:
    """The exact two-sided signed-rank p.

    Zeros are dropped and equal sizes share their mean rank; the distribution is that of those
    very ranks under all 2^n choices of sign. With nothing left, p = 1. (scipy.stats takes a
    second to import, and is not exact with ties.)
    """
    differences = differences[differences != 0]
    sizes = np.abs(differences)[:, None]
    doubled_ranks = 2 * (sizes > sizes.T).sum(axis=1) + (sizes == sizes.T).sum(axis=1) + 1
    chances = np.eye(1, doubled_ranks.sum() + 1)[0]
    for rank in doubled_ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    smaller = min(doubled_ranks[differences > 0].sum(), doubled_ranks[differences < 0].sum())
    return float(min(1.0, 2 * chances[: smaller + 1].sum()))


def holm(p_values: Array) -> Array:
    """Holm's step-down correction: the k-th smallest of m is max_{j ≤ k} (m − j + 1) p_j."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def effect_sizes(first: Array, second: Array) -> tuple[Interval, Interval]:
    """The difference and the ratio of the means, with 95 % percentile intervals over paired seeds.

    One seed gives no interval, a diverged run no effect size, and a value ≤ 0 no ratio.
    """
    if not np.isfinite([first, second]).all():
        return Interval(np.nan), Interval(np.nan)
    picks = np.random.default_rng(0).integers(0, len(first), (RESAMPLES, len(first)))
    ours, theirs = first[picks].mean(axis=1), second[picks].mean(axis=1)

    def interval(value: float, resampled: Array) -> Interval:
        bounds = np.quantile(resampled, [0.025, 0.975]) if len(first) > 1 else np.empty(0)
        return Interval(float(value), *map(float, bounds))

    difference = interval(first.mean() - second.mean(), ours - theirs)
    if min(first.min(), second.min()) <= 0:
        return difference, Interval(np.nan)
    return difference, interval(first.mean() / second.mean(), ours / theirs)
