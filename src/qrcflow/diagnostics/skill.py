"""The skill of one predictor over another, and the effective rank of a spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array

SMALLEST_USEFUL_SKILL = 0.05
RESAMPLES = 2000


@dataclass(frozen=True)
class Skill:
    """1 − MSE / the reference's MSE on held-out rows, with a 95 % block-bootstrap interval."""

    value: float
    low: float
    high: float

    @property
    def real(self) -> bool:
        """Whether it is clearly above 0, and large enough to matter."""
        return self.low > 0 and self.value >= SMALLEST_USEFUL_SKILL


def effective_rank(singular_values: Array) -> float:
    """exp(−Σ p ln p) with p = σ / Σ σ, and 0 for constant features."""
    shares = singular_values[singular_values > 0] / (singular_values.sum() or 1.0)
    return float(np.exp(-np.sum(shares * np.log(shares)))) if len(shares) else 0.0


def skill(errors: Array, reference: Array, seed: int) -> Skill:
    """From both models' errors by row, (n,). Blocks of √n rows keep their serial correlation."""
    count = len(errors)
    length = round(count**0.5)
    blocks = math.ceil(count / length)
    starts = np.random.default_rng([seed, 6]).integers(0, count, (RESAMPLES, blocks))

    def resampled_sums(values: Array) -> Array:
        # A block that starts near the end goes on with the first rows.
        block_sums = np.convolve(np.r_[values, values[: length - 1]], np.ones(length), "valid")
        return block_sums[starts].sum(axis=1)

    resampled = np.sort(_one_minus_ratio(resampled_sums(errors), resampled_sums(reference)))
    low, high = resampled[[RESAMPLES // 40, -1 - RESAMPLES // 40]]  # 2.5 % from each end
    return Skill(float(_one_minus_ratio(errors.sum(), reference.sum())), float(low), float(high))


def _one_minus_ratio(ours: Array, theirs: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(ours == theirs, 0.0, 1 - ours / theirs)
