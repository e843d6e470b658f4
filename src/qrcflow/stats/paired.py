"""Tests and effect sizes for values paired by seed. A diverged run has the value +∞."""

from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array

SIGNIFICANT = 0.05
RESAMPLES = 10_000
# Values that agree this closely differ by rounding alone, and count as a tie.
TIE = 1e-12
# In a ratio, a diverged run counts as this large.
DIVERGED = 1e60


class Interval(NamedTuple):
    value: float
    low: float = np.nan
    high: float = np.nan


class SweepTest(NamedTuple):
    ratio: Interval  # the typical first / second, with its 95 % interval
    p: float
    lower: int  # the seeds in which first is the lower
    seeds: int

    @property
    def sign(self) -> int:
        """−1 if first is significantly the lower, +1 if the higher, and otherwise 0."""
        return int(np.sign(self.ratio.value - 1)) if self.p < SIGNIFICANT else 0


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
    chances = _rank_sum_chances(doubled_ranks)
    smaller = min(doubled_ranks[differences > 0].sum(), doubled_ranks[differences < 0].sum())
    return float(min(1.0, 2 * chances[: smaller + 1].sum()))


def _rank_sum_chances(ranks: Array) -> Array:
    """The chance of each sum 0, 1, … of the positive ranks, if every sign is a coin toss."""
    chances = np.eye(1, ranks.sum() + 1)[0]
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return np.asarray(chances)


def hodges_lehmann(values: Array) -> Interval:
    """The centre of the values, with the shifts that the exact signed-rank test accepts at 5 %.

    The centre is the median of all means of two values. Five values or fewer give no interval.
    """
    first, second = np.triu_indices(len(values))
    means = np.sort((values[first] + values[second]) / 2)
    tails = 2 * np.cumsum(_rank_sum_chances(np.arange(1, len(values) + 1)))
    rejected = int(np.sum(tails < SIGNIFICANT))
    bounds = (means[rejected - 1], means[-rejected]) if rejected else ()
    return Interval(float(np.median(means)), *map(float, bounds))


def sweep_test(first: Array, second: Array) -> SweepTest:
    """One test of first against second over a whole sweep; both are (cells, seeds) and ≥ 0.

    A seed's cells share random draws, so they are not independent. Each seed therefore gives one
    number, its mean log ratio over the cells, and the signed-rank test is made on those.
    """
    first, second = (np.clip(values, 1 / DIVERGED, DIVERGED) for values in (first, second))
    log_ratios = np.where(differences(first, second) == 0, 0.0, np.log(first / second))
    by_seed = log_ratios.mean(axis=0)
    ratio = Interval(*map(float, np.exp(hodges_lehmann(by_seed))))
    return SweepTest(ratio, wilcoxon(by_seed), int(np.sum(by_seed < 0)), len(by_seed))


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
