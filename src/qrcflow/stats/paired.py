"""Tests and effect sizes for values paired by seed. A diverged run has the value +∞."""

from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array

SIGNIFICANT = 0.05
# Values that agree this closely differ by rounding alone, and count as a tie.
TIE = 1e-12
# A difference has fewer exact digits than its two values, so sizes of differences tie sooner.
TIED_SIZES = 1e-9
FEWEST_VALUES = 3  # for an interval
# In a ratio, a diverged run counts as this large.
DIVERGED = 1e60


class Interval(NamedTuple):
    value: float
    low: float = np.nan
    high: float = np.nan

    def as_columns(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}

    def inverted(self) -> "Interval":
        """Of a ratio: the same for its reciprocal."""
        return Interval(1 / self.value, 1 / self.high, 1 / self.low)


def mean_and_std(values: Array) -> tuple[float, float]:
    """With ddof 0. One diverged run makes the mean infinite and the spread undefined."""
    if not np.isfinite(values).all():
        return float(values.mean()), np.nan
    # Scaled by a power of two, which rounds nothing, since κ − 1 can be too small to be squared.
    exponent = np.frexp(np.abs(values).max(initial=0))[1]
    scaled = np.ldexp(values, -exponent)
    return float(np.ldexp(scaled.mean(), exponent)), float(np.ldexp(scaled.std(), exponent))


def differences(first: Array, second: Array) -> Array:
    """first − second, and exactly 0 for ties, two diverged runs among them."""
    tied = np.isclose(first, second, rtol=TIE, atol=0)
    return np.subtract(first, second, out=np.zeros(np.shape(first)), where=~tied)


def wilcoxon(differences: Array) -> float:
    """The exact two-sided signed-rank p.

    Zeros are dropped, and sizes that are equal but for rounding share their mean rank. The
    distribution is that of those very ranks under all 2^n choices of sign. With nothing left,
    p = 1. (scipy.stats takes a second to import, and is not exact with ties.)
    """
    differences = differences[differences != 0]
    differences = differences[np.argsort(np.abs(differences))]
    sizes = np.abs(differences)
    is_new = ~np.isclose(sizes, np.r_[0, sizes][:-1], rtol=TIED_SIZES, atol=0)
    groups = is_new.cumsum()
    doubled_ranks = groups.searchsorted(groups) + groups.searchsorted(groups, "right") + 1
    chances = _rank_sum_chances(doubled_ranks)
    smaller = min(doubled_ranks[differences > 0].sum(), doubled_ranks[differences < 0].sum())
    return float(min(1.0, 2 * chances[: smaller + 1].sum()))


def _rank_sum_chances(ranks: Array) -> Array:
    """The chance of each sum 0, 1, … of the positive ranks, if every sign is a coin toss."""
    chances = np.eye(1, ranks.sum() + 1)[0]
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return np.asarray(chances)


def hodges_lehmann(values: Array, level: float = SIGNIFICANT) -> Interval:
    """The centre of the values, with the shifts that the exact signed-rank test accepts.

    The centre is the median of all means of two values. At 5 %, five values give no interval.
    """
    first, second = np.triu_indices(len(values))
    return _accepted((values[first] + values[second]) / 2, len(values), level)


def _accepted(of_pairs: Array, count: int, level: float) -> Interval:
    """From the effect that each pair of `count` values shows, a value with itself among them."""
    means = np.sort(of_pairs)
    tails = 2 * np.cumsum(_rank_sum_chances(np.arange(1, count + 1)))
    rejected = int(np.sum(tails < level))
    bounds = (means[rejected - 1], means[-rejected]) if rejected else ()
    return Interval(float(np.median(means)), *map(float, bounds))


def centre_of(values: Array, level: float = SIGNIFICANT) -> Interval:
    """The centre of independent values, with an interval that misses it with the chance `level`.

    Where the values are too few for the signed-rank test to reach that level, Student's t stands
    in. Two values say too little about their spread for any interval.
    """
    count, ranked = len(values), hodges_lehmann(values, level)
    if count < FEWEST_VALUES or not np.isnan(ranked.low):
        return ranked
    from scipy.special import stdtrit

    mean, error = float(values.mean()), values.std(ddof=1) / np.sqrt(count)
    half = float(stdtrit(count - 1, 1 - level / 2) * error)
    return Interval(mean, mean - half, mean + half)


def holm(p_values: Array) -> Array:
    """Holm's step-down correction: the k-th smallest of m is max_{j ≤ k} (m − j + 1) p_j."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def effect_sizes(first: Array, second: Array) -> tuple[Interval, Interval]:
    """The shifts d and factors r that `wilcoxon` accepts in first − second − d, first − r · second.

    So an interval holds d = 0, or r = 1, exactly when p ≥ 5 %.

    The test's statistic counts the pairs of seeds whose summed differences are positive, so it
    changes where d is a pair's mean difference, or r the ratio of its sums. Tied seeds are dropped,
    as the test drops them. Fewer than 6 others give no interval, a diverged run no effect size, and
    a value ≤ 0 no ratio.
    """
    if not np.isfinite([first, second]).all():
        return Interval(np.nan), Interval(np.nan)
    gaps, has_ratio = differences(first, second), min(first.min(), second.min()) > 0
    if not gaps.any():
        return Interval(0.0), Interval(1.0 if has_ratio else np.nan)
    first, second, gaps = (values[gaps != 0] for values in (first, second, gaps))
    (i, j), is_significant = np.triu_indices(len(gaps)), wilcoxon(gaps) < SIGNIFICANT

    def agreeing(found: Interval, null: float) -> Interval:
        """Differences of equal size can put an end on the null, and so leave it undecided."""
        return found if (found.low <= null <= found.high) != is_significant else Interval(found[0])

    difference = agreeing(hodges_lehmann(gaps), 0)
    if not has_ratio:
        return difference, Interval(np.nan)
    ratios = (first[i] + first[j]) / (second[i] + second[j])
    return difference, agreeing(_accepted(ratios, len(gaps), SIGNIFICANT), 1)
