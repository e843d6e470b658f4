"""Errors of forecasts, one step ahead and in closed loop."""

from functools import partial

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics import Metric, Predictions

VALID_ERROR = 0.3


def errors_by_step(predictions: Array, truth: Array) -> Array:
    """MSE over the components, infinite after a divergence: (…, steps, O) → (…, steps)."""
    errors = np.mean((predictions - truth) ** 2, axis=-1)
    return np.where(np.isnan(errors), np.inf, errors)


def valid_steps(predictions: Array, truth: Array, scale: Array) -> int:
    """Steps before the RMS error, in units of `scale`, (O,), first passes 0.3."""
    scale = np.where(scale > 0, scale, 1.0)
    lost = errors_by_step(predictions / scale, truth / scale) > VALID_ERROR**2
    return int(lost.argmax()) if lost.any() else len(lost)


def pooled_variance(values: Array, groups: Array) -> Array:
    """Each column's variance, averaged within its group: (T, O) → (O,). 0 where constant."""
    variance = np.where(np.ptp(values, axis=0) > 0, values.var(axis=0), 0.0)
    return (np.bincount(groups, variance) / np.bincount(groups).clip(1))[groups]


def normalized(errors: Array, test: Array, groups: Array) -> Array:
    """The mean, over the columns that vary, of error² / test variance: (…, O) → (…)."""
    variance = pooled_variance(test, groups)
    if not (varies := variance > 0).any():
        return np.full(errors.shape[:-1], np.nan)
    weights = np.divide(1 / varies.sum(), variance, out=np.zeros_like(variance), where=varies)
    return np.nan_to_num(errors**2 @ weights, nan=np.inf, posinf=np.inf)


def _loop_mse(found: Predictions) -> Array:
    """(starts, leads)"""
    return errors_by_step(found.closed_loop, found.closed_loop_truth)


def _loop_nmse(found: Predictions) -> Array:
    return normalized(found.closed_loop - found.closed_loop_truth, found.truth, found.groups)


def _by_loop(errors: Array) -> Array:
    """(starts, leads) → each loop's mean, or the leads of a lone loop."""
    return errors.mean(axis=1) if len(errors) > 1 else errors[0]


def lead_mse(found: Predictions) -> Array:
    """At each lead, averaged over the starts: (L,)."""
    return _loop_mse(found).mean(axis=0)


def lead_nmse(found: Predictions) -> Array:
    return _loop_nmse(found).mean(axis=0)


def mse_by_row(found: Predictions) -> Array:
    return errors_by_step(found.teacher_forced, found.truth)[found.skip :]


def nmse_by_row(found: Predictions) -> Array:
    return normalized((found.teacher_forced - found.truth)[found.skip :], found.truth, found.groups)


def _valid_steps(found: Predictions) -> Array:
    loops = zip(found.closed_loop, found.closed_loop_truth, strict=True)
    return np.array([valid_steps(loop, truth, found.scale) for loop, truth in loops])


def valid_time(found: Predictions) -> float:
    """The time that `valid_steps` covers, as the median over the starts."""
    return float(np.median(np.r_[0, found.elapsed][_valid_steps(found)]))


def smape_by_loop(found: Predictions) -> Array:
    """200 · mean(|y − ŷ| / (|y| + |ŷ|)) in closed loop. A diverged step counts as the worst."""
    truth, loops = found.closed_loop_truth, found.closed_loop
    sizes = np.abs(truth) + np.abs(loops)
    shares = np.abs(truth - loops) / np.where(sizes, sizes, 1)
    return _by_loop(200 * np.nan_to_num(shares, nan=1).mean(axis=2))


def diverged(found: Predictions) -> Array:
    return np.asarray(found.held_back | np.isnan(found.closed_loop).any(axis=(1, 2)))


_of_loops = partial(Metric.mean_of, closed_loop=True)
_of_horizon = partial(
    Metric, closed_loop=True, better="higher", logarithmic=False, parts=_valid_steps
)

METRICS = [
    Metric.mean_of("teacher_mse", "teacher-forced test MSE", mse_by_row),
    Metric.mean_of("nmse", "teacher-forced test NMSE", nmse_by_row),
    _of_loops("lead1_mse", "MSE at lead 1", lambda found: _loop_mse(found)[:, 0]),
    _of_loops("rollout_mse", "mean MSE over the rollout", lambda f: _by_loop(_loop_mse(f))),
    _of_loops("rollout_nmse", "mean NMSE over the rollout", lambda f: _by_loop(_loop_nmse(f))),
    _of_horizon("valid_time", "valid prediction time", valid_time, units="the series' time unit"),
    _of_horizon("valid_steps", "valid steps", lambda found: float(np.median(_valid_steps(found)))),
    _of_loops("smape", "sMAPE over the rollout (%)", smape_by_loop),
    _of_loops("diverged", "share of loops that diverge", diverged, better=None, logarithmic=False),
]
