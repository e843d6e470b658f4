"""The skill of one predictor over another, and the effective rank of a spectrum."""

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
        return self.low > 0 and self.value >= SMALLEST_USEFUL_SKILL


def effective_rank(singular_values: Array) -> float:
    """exp(−Σ p ln p) with p = σ / Σ σ, and 0 for constant features."""
    shares = singular_values[singular_values > 0] / (singular_values.sum() or 1.0)
    return float(np.exp(-np.sum(shares * np.log(shares)))) if len(shares) else 0.0


def skill(errors: Array, reference: Array, seed: int) -> Skill:
    """From both models' errors by row, (n,). Blocks of √n rows keep their serial correlation."""
    count = len(errors)
    length = round(count**0.5)
    starts = np.random.default_rng([seed, 6]).integers(0, count, (RESAMPLES, -(-count // length)))
    ours, theirs = (
        np.convolve(np.r_[values, values[: length - 1]], np.ones(length), "valid")[starts].sum(1)
        for values in (errors, reference)
    )
    resampled = np.sort(_one_minus_ratio(ours, theirs))
    low, high = resampled[[RESAMPLES // 40, -1 - RESAMPLES // 40]]
    return Skill(float(_one_minus_ratio(errors.sum(), reference.sum())), float(low), float(high))


def _one_minus_ratio(ours: Array, theirs: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(ours == theirs, 0.0, 1 - ours / theirs)
