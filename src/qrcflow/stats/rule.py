"""The one rule for who won. docs/method.md explains it, and gives its error rates.

The effect is the ratio of two models' errors. Luck can move it in two ways: by the seeds that were
drawn, and by the rows that happened to be the test. Each way gives an interval of the log ratio,
and their distances from the estimate add in quadrature. A model wins if the result leaves out 1.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qrcflow.core.types import Array
from qrcflow.stats.paired import DIVERGED, FEWEST_VALUES, TIE, Interval, centre_of
from qrcflow.stats.shares import independent_rows

MOST_BLOCKS = 10
INDEPENDENT_ROWS_PER_BLOCK = 8
# Neighbouring blocks are never quite independent, so they are held to a stricter level than 5 %.
BLOCK_LEVEL = 0.02
# Errors whose ratio is this close to 1 count as the same.
SAME = 1e-3


class Errors(NamedTuple):
    """One model's errors at each point of a sweep, or at a single point. None is below 0."""

    totals: Array  # (points, seeds). A model without randomness may have a single column.
    # Each point's errors by test row, (seeds, rows). None if each seed has test rows of its own,
    # since the seeds then are the blocks.
    by_row: Sequence[Array] | None = None
    is_random: bool = True

    @classmethod
    def of(cls, totals: Array, by_row: Sequence[Array] | None = None) -> "Errors":
        """Seeds that all gave the same errors are copies of one run, and not samples."""
        are_copies = totals.shape[1] > 1 and not _log_ratios(totals, totals[:, :1]).any()
        return cls(totals, by_row, not are_copies)


class Tally(NamedTuple):
    lower: int  # those in which the first model has the lower error
    of: int


class Duel(NamedTuple):
    ratio: Interval  # the geometric mean of first / second; without enough evidence, no interval
    seeds: Tally | None  # None if no seed changes either model
    blocks: Tally | None  # of the test rows; None if the seeds are the blocks

    @property
    def sign(self) -> int:
        """−1 if the first model wins, +1 if it loses, and 0 if the rule cannot tell."""
        return -1 if self.ratio.high < 1 - TIE else 1 if self.ratio.low > 1 + TIE else 0

    def winner(self, first: str, second: str) -> str:
        return {-1: first, 0: "cannot tell", 1: second}[self.sign]


def duel(first: Errors, second: Errors) -> Duel:
    """One test over all points. They share random draws, so their log ratios are averaged."""
    by_seed = _log_ratios(first.totals, second.totals).mean(axis=0)
    is_random = first.is_random or second.is_random
    parts, seeds, blocks = [], None, None
    if is_random:
        parts.append(centre_of(by_seed))
        seeds = _tally(by_seed)
    if first.by_row is not None and second.by_row is not None:
        by_block = _block_log_ratios(first.by_row, second.by_row)
        parts.append(centre_of(by_block, BLOCK_LEVEL))
        blocks = _tally(by_block)
    value = by_seed.mean()
    _, lows, highs = np.transpose(parts or [Interval(value)])
    below, above = (np.linalg.norm(gaps.clip(0)) for gaps in (value - lows, highs - value))
    with np.errstate(over="ignore"):
        ratio = Interval(*np.exp([value, value - below, value + above]).tolist())
    return Duel(ratio, seeds, blocks)


def leaders(errors: Mapping[str, Errors]) -> list[str]:
    """The model with the lowest typical error, and then those that it does not beat.

    A lone leader has won every duel, so no correction for their number is needed.
    """
    ranked = sorted(errors, key=lambda name: typical(errors[name].totals.ravel()))
    return [name for name in ranked if duel(errors[ranked[0]], errors[name]).sign >= 0]


def typical(values: Array) -> Array:
    """The geometric mean over the last axis. Errors span decades, so one seed would rule a mean."""
    return np.asarray(np.exp(np.log(_clipped(values)).mean(axis=-1)))


def _clipped(errors: ArrayLike) -> Array:
    """So that every ratio is finite. NaN counts as diverged."""
    return np.clip(np.nan_to_num(errors, nan=DIVERGED), 1 / DIVERGED, DIVERGED)


def _log_ratios(first: Array, second: Array) -> Array:
    found = np.log(_clipped(first) / _clipped(second))
    return np.where(np.abs(found) < SAME, 0.0, found)


def _tally(log_ratios: Array) -> Tally:
    return Tally(int(np.sum(log_ratios < 0)), len(log_ratios))


def _block_log_ratios(first: Sequence[Array], second: Sequence[Array]) -> Array:
    """For blocks of consecutive rows, averaged over the points and the seeds: (blocks,)."""
    pairs = [_clipped(np.broadcast_arrays(*pair)) for pair in zip(first, second, strict=True)]
    count, found = min(map(_block_count, pairs)), []
    for pair in pairs:
        sums = np.stack([block.sum(axis=2) for block in np.array_split(pair, count, axis=2)], 2)
        # One more row, with the better model's mean error, gives a block without error a ratio.
        found.append(_log_ratios(*sums + pair.mean(axis=2).min(axis=0)[:, None]).mean(axis=0))
    return np.asarray(np.mean(found, axis=0))


def _block_count(pair: Array) -> int:
    """Fewer and longer blocks where the lead persists from row to row. `pair` is (2, seeds, n)."""
    lead = np.mean((pair[0] - pair[1]) / (pair[0] + pair[1]), axis=0)
    count = independent_rows(lead) // INDEPENDENT_ROWS_PER_BLOCK
    return min(len(lead), int(np.clip(count, FEWEST_VALUES, MOST_BLOCKS)))
