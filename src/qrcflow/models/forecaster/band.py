"""A band around a closed-loop forecast, from errors on rows that the readout never saw."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.series_model import SeriesModel

LEVEL = 0.9
STEPS_PER_HALF, FEWEST_STARTS, MOST_STARTS = 10_000, 20, 200


class Calibration(NamedTuple):
    widths: Array  # half-widths, (steps, C)
    coverage: Array  # the share of the later errors that fell inside, (measured leads,)


def _error_sizes(model: SeriesModel, held: Array, starts: Array, leads: int) -> Iterator[Array]:
    """|forecast − truth| from each start, (starts, C), a lead at a time: C can be a whole field."""
    later = model.reduction.project(held)
    loops = model.roll_out(model.end, later, (starts + 1).tolist(), leads).predictions
    restore = model.reduction.restorer(held[starts])
    for lead, states in enumerate(loops.swapaxes(0, 1), 1):
        yield np.abs(restore(states, lead) - held[starts + lead])


def calibrate(model: SeriesModel, held: Array, steps: int, level: float) -> Calibration:
    """The first half of the held-out rows, (n, C), sets the widths, and the second tests them.

    At each lead the width is the ⌈level · (m + 1)⌉-th smallest of m absolute errors (split
    conformal prediction), smoothed so that it never shrinks with the lead.
    """
    from scipy.optimize import isotonic_regression

    half = len(held) // 2
    leads = min(steps, max(1, half // 2))
    count = min(half - leads, np.clip(STEPS_PER_HALF // leads, FEWEST_STARTS, MOST_STARTS))
    # Drawn at random, since evenly spaced starts can all fall on one phase of a cycle.
    rng = np.random.default_rng([model.model.seed, 7])
    starts = rng.choice(half - leads, count, replace=False)
    rank = min(count, math.ceil(level * (count + 1))) - 1
    earlier = _error_sizes(model, held, starts, leads)
    widths = np.array([np.partition(sizes, rank, axis=0)[rank] for sizes in earlier])
    widths = np.column_stack([isotonic_regression(column).x for column in widths.T])
    later = _error_sizes(model, held, starts + len(held) - half, leads)
    coverage = [np.mean(sizes <= width) for sizes, width in zip(later, widths, strict=True)]
    return Calibration(_extended(widths, steps), np.array(coverage))


def _extended(widths: Array, steps: int) -> Array:
    """Past the measured leads, go on by the power of the lead that the last half grew by."""
    leads, middle = len(widths), len(widths) // 2
    power = np.full(widths.shape[1], 0.5)
    if middle:
        earlier = widths[middle - 1]
        growth = np.divide(widths[-1], earlier, out=np.ones_like(earlier), where=earlier > 0)
        power = (np.log(growth) / np.log(leads / middle)).clip(0, 1)
    beyond = np.arange(leads + 1, steps + 1)[:, None] / leads
    return np.vstack([widths, widths[-1] * beyond**power])
