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


def lead_mse(found: Predictions) -> Array:
    """At each lead, averaged over the starts: (L,)."""
    return errors_by_step(found.closed_loop, found.closed_loop_truth).mean(axis=0)


def lead_nmse(found: Predictions) -> Array:
    errors = found.closed_loop - found.closed_loop_truth
    return normalized(errors, found.truth, found.groups).mean(axis=0)


def teacher_mse(found: Predictions) -> float:
    return errors_by_step(found.teacher_forced, found.truth)[found.skip :].mean()


def nmse(found: Predictions) -> float:
    errors = (found.teacher_forced - found.truth)[found.skip :]
    return normalized(errors, found.truth, found.groups).mean()


def _valid_steps(found: Predictions) -> list[int]:
    loops = zip(found.closed_loop, found.closed_loop_truth, strict=True)
    return [valid_steps(loop, truth, found.scale) for loop, truth in loops]


def valid_time(found: Predictions) -> float:
    """The time that `valid_steps` covers, as the median over the starts."""
    return float(np.median(np.r_[0, found.elapsed][_valid_steps(found)]))


def smape(found: Predictions) -> float:
    """200 · mean(|y − ŷ| / (|y| + |ŷ|)) in closed loop. A diverged step counts as the worst."""
    truth, loops = found.closed_loop_truth, found.closed_loop
    sizes = np.abs(truth) + np.abs(loops)
    shares = np.abs(truth - loops) / np.where(sizes, sizes, 1)
    return 200 * float(np.nan_to_num(shares, nan=1).mean())


def diverged(found: Predictions) -> float:
    return float(np.mean(found.held_back | np.isnan(found.closed_loop).any(axis=(1, 2))))


_of_loops = partial(Metric, closed_loop=True)
_of_horizon = partial(_of_loops, better="higher", logarithmic=False)

METRICS = [
    Metric("teacher_mse", "teacher-forced test MSE", teacher_mse),
    Metric("nmse", "teacher-forced test NMSE", nmse),
    _of_loops("lead1_mse", "MSE at lead 1", lambda found: lead_mse(found)[0]),
    _of_loops("rollout_mse", "mean MSE over the rollout", lambda found: lead_mse(found).mean()),
    _of_loops("rollout_nmse", "mean NMSE over the rollout", lambda found: lead_nmse(found).mean()),
    _of_horizon("valid_time", "valid prediction time", valid_time, units="the series' time unit"),
    _of_horizon("valid_steps", "valid steps", lambda found: float(np.median(_valid_steps(found)))),
    _of_loops("smape", "sMAPE over the rollout (%)", smape),
    _of_loops("diverged", "share of loops that diverge", diverged, better=None, logarithmic=False),
]
