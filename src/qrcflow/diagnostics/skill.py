"""A diagnostic that scale cannot fool: what the centred features span, and what they predict."""

from dataclasses import dataclass

import numpy as np

from qrcflow import readouts
from qrcflow.core.types import Array, Settings
from qrcflow.readouts.linear.factorization import factorize
from qrcflow.readouts.linear.treatment import treat

# Penalties per training row. The features have unit norm by then, so these suit any scale.
RELATIVE_ALPHAS = np.logspace(-12, 2, 29)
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


@dataclass(frozen=True)
class Assessment:
    spectrum: Array  # singular values of the centred training rows, over the largest
    effective_rank: float
    degrees_of_freedom: float
    over_blind: Skill
    over_persistence: Skill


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


def assess(
    features: Array, targets: Array, persistence: Array, train: int, readout: Settings, seed: int
) -> Assessment:
    """Row t of `features`, (T, d), goes with row t of `targets` and `persistence`, (T, K).

    The first `train` rows fit a ridge with an intercept, on features centred and scaled to unit
    norm, at an α validated on the last of them. Given the same, a blind reservoir predicts the
    training mean at every α. `readout` gives the window, validation, shuffle and directions.
    """
    window = readout["window"]
    known = targets[window - 1 : train]
    alphas = list(len(known) * RELATIVE_ALPHAS)
    readout = readout | {
        "kind": "ridge",
        "scaling": "equal_norm",
        "intercept": True,
        "alphas": alphas,
    }
    fitted, alpha = readouts.train(features[:train], known, {"readout": readout}, seed)
    values = factorize(
        treat(features[:train], readout, seed).features, known, 0, True
    ).singular_values

    def errors(predictions: Array) -> Array:
        return np.mean((predictions - targets[train:]) ** 2, axis=1)

    ours = errors(fitted.predict(features[train - window + 1 :]))
    return Assessment(
        values / (values[0] or 1.0),
        effective_rank(values),
        float(np.sum(values**2 / (values**2 + alpha))),
        skill(ours, errors(known.mean(axis=0)), seed),
        skill(ours, errors(persistence[train:]), seed),
    )
