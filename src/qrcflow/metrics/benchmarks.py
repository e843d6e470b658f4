"""Scores of the benchmarks in which a signal drives the reservoir."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics import Metric, Predictions


def capacities(found: Predictions) -> Array:
    """Each target's squared correlation with its prediction: (O,). A constant scores 0."""
    truth, guess = found.truth[found.skip :], found.teacher_forced[found.skip :]
    varies = (np.ptp(truth, axis=0) > 0) & (np.ptp(guess, axis=0) > 0)
    pairs = zip(truth.T, guess.T, varies, strict=True)
    return np.array([np.corrcoef(y, z)[0, 1] ** 2 if counts else 0.0 for y, z, counts in pairs])


def summed_capacity(found: Predictions) -> float:
    return float(sum(capacities(found)))


def wrong_symbols(found: Predictions) -> Array:
    """By row, the share of predictions that lie nearest to a wrong one of the target's values."""
    wrong = []
    for truth, guess in zip(found.truth.T, found.teacher_forced.T, strict=True):
        values = np.unique(truth)
        nearest = values[np.searchsorted((values[1:] + values[:-1]) / 2, guess)]
        wrong.append((nearest != truth) | np.isnan(guess))
    return np.asarray(np.mean(wrong, axis=0)[found.skip :])


METRICS = [
    Metric("memory_capacity", "memory capacity", summed_capacity, "higher", logarithmic=False),
    Metric("parity_capacity", "parity capacity", summed_capacity, "higher", logarithmic=False),
    Metric.mean_of("error_rate", "symbol error rate", wrong_symbols),
]
