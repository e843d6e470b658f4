"""Do predictions follow the targets themselves, or only a trend or a cycle that both share?

A clock predicts a trend, and one random walk often seems to predict another. So each series is
first filtered to leave its surprises (prewhitening). The predictions' surprises are then slid
back along the targets' surprises. If the features know nothing of this series, the best match is
as likely at any shift as at another. If they do, it is at a shift near 0.
"""

import numpy as np

from qrcflow.core.types import Array

# The share of the shifts that count as near 0, and so the chance of a pass by luck.
NEAR_SHIFTS = 0.025
# The best match must also be this many standard deviations of the matches at later shifts.
SMALLEST_MATCH = 3.0
LONGEST_AUTOREGRESSION = 8
# Surprises this far below a series' spread are rounding.
ROUNDING = 1e-11


def follows_targets(predictions: Array, targets: Array) -> bool:
    """`predictions`, (n, K), are those of the last n rows of `targets`, (T, K)."""
    order = min(LONGEST_AUTOREGRESSION, max(1, len(predictions) // 10))
    weights = targets.var(axis=0)
    # Shift 1 always counts: a feature that holds the last target matches there.
    near = max(2, int(NEAR_SHIFTS * (len(targets) - len(predictions))))
    # Changes suit smooth series without noise; an autoregression also removes cycles.
    matches = np.maximum(
        _matches(_changes(predictions), _changes(targets), weights, near),
        _matches(_residuals(predictions, order), _residuals(targets, order), weights, near),
    )
    return bool(matches[:near].max() > max(SMALLEST_MATCH, matches[near:].max() + 1e-6))


def _changes(series: Array) -> Array:
    return _ranks(np.diff(series, axis=0), series)


def _residuals(series: Array, order: int) -> Array:
    """What a constant, a trend and the last `order` values leave of each column: (T − order, K)"""
    time = np.linspace(-1, 1, len(series) - order)
    residuals = []
    for column in (series - series.mean(axis=0)).T:
        rows = np.lib.stride_tricks.sliding_window_view(column / (column.std() or 1.0), order + 1)
        past = np.column_stack([np.ones_like(time), time, rows[:, :-1]])
        fitted = past @ np.linalg.lstsq(past, rows[:, -1], rcond=None)[0]
        residuals.append(column.std() * (rows[:, -1] - fitted))
    return _ranks(np.transpose(residuals), series)


def _ranks(surprises: Array, series: Array) -> Array:
    """Centred ranks by column, so that a few large surprises cannot decide. Ties share a rank."""
    ranks = np.zeros(surprises.shape)
    for k, step in enumerate(ROUNDING * np.abs(series).max(axis=0)):
        if np.ptp(surprises[:, k]) > step:
            values = np.round(surprises[:, k] / step)
            ordered = np.sort(values)
            ranks[:, k] = ordered.searchsorted(values) + ordered.searchsorted(values, "right")
    return ranks - ranks.mean(axis=0)


def _matches(ours: Array, theirs: Array, weights: Array, near: int) -> Array:
    """The correlation at shifts 0, 1, … into the past, over its root mean square beyond `near`."""
    count, total = len(ours), np.zeros(len(theirs) - len(ours) + 1)
    for weight, short, long in zip(weights, ours.T, theirs.T, strict=True):
        sums, squares = (np.cumsum(np.r_[0, long**power]) for power in (1, 2))
        scatter = squares[count:] - squares[:-count] - (sums[count:] - sums[:-count]) ** 2 / count
        norms = np.sqrt(scatter.clip(0)) * np.linalg.norm(short)
        total += weight * np.correlate(long, short) / np.where(norms > 0, norms, np.inf)
    return np.asarray(total[::-1] / (np.sqrt(np.mean(total[:-near] ** 2)) or 1.0))
