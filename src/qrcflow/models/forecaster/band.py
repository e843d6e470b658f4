"""A band around a closed-loop forecast, from errors on rows that the readouts never saw.

At each lead, the half-width is a quantile of the absolute errors (split conformal prediction).
Two things break that method's promise on a time series, and each has its correction here: errors
from neighbouring starts are not independent, and a series may grow wilder as it goes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import SeriesModel

LEVEL = 0.9
STEPS_IN_ALL, FEWEST_STARTS, USUAL_STARTS, MOST_STARTS = 10_000, 40, 400, 20_000
FEWEST_INDEPENDENT = 2
SHORTEST_VOLATILITY_WINDOW = 10
# Errors that grow faster than this power of the lead are taken to grow exponentially.
CHAOTIC_POWER = 1.5
RANGE_IN_DEVIATIONS = 3.5


class Calibration(NamedTuple):
    widths: Array  # half-widths, (steps, C)
    coverage: Array  # the share of the later errors that the earlier ones' band held, by lead
    shortcomings: list[str]  # what the rows are too few for


def volatility(series: Array, window: int) -> Array:
    """The mean size of the last `window` changes of (T, K), after each row: (T,)."""
    total = np.r_[0, np.abs(np.diff(series, axis=0)).mean(axis=1).cumsum()]
    rows = np.arange(len(series))
    return (total - total[(rows - window).clip(0)]) / rows.clip(1, window)


@dataclass(frozen=True)
class HeldOutLoops:
    """From S starts in the held-out rows. A loop near the end of a run has fewer true leads."""

    model: SeriesModel
    held: Array  # (n, C)
    starts: Array  # the last row that each loop was given, (S,)
    room: Array  # the rows of its run after that one
    to_middle: Array  # those of them in the first half of the run's held-out rows
    volatility: Array  # before each start
    states: Array  # (S, leads, K)

    @classmethod
    def run(
        cls, model: SeriesModel, held: Runs, leads: int, count: int, window: int
    ) -> "HeldOutLoops":
        runs = np.repeat(np.arange(len(held.lengths)), held.lengths)
        lengths, room = np.array(held.lengths)[runs], np.cumsum(held.lengths)[runs] - 1
        room -= np.arange(len(runs))
        # Drawn at random, since evenly spaced starts can all fall on one phase of a cycle.
        rng = np.random.default_rng([model.models[0].seed, 7])
        starts = np.sort(rng.permutation(np.flatnonzero(room))[:count])
        states, sizes = [], []
        pairs = zip(model.series.each(), model.reduction.reduce(held).each(), strict=True)
        for k, (past, later) in enumerate(pairs):
            if len(ends := (lengths - room)[starts[runs[starts] == k]]):
                states.append(model.roll_out(past, later, ends.tolist(), leads).predictions)
                found = volatility(np.vstack([past.values, later.values]), window)
                sizes.append(found[len(past.values) - 1 + ends])
        to_middle = (room - (lengths + 1) // 2)[starts]
        if to_middle.max() < 1:
            # The runs are too short to halve, so the earlier runs take the place of first halves.
            to_middle = room[starts] * (np.arange(len(starts)) < len(starts) // 2)
        volatilities, loops = np.concatenate(sizes), np.vstack(states)
        return cls(model, held.values, starts, room[starts], to_middle, volatilities, loops)

    def sizes(self, room: Array) -> Iterator[tuple[Array, Array]]:
        """A lead at a time, the loops with `room` for it and |forecast − truth|, (loops, C)."""
        restore = self.model.reduction.restorer(self.held[self.starts])
        for lead in range(1, min(self.states.shape[1], room.max()) + 1):
            loops = np.flatnonzero(room >= lead)
            forecasts = restore(self.states[:, lead - 1], lead)[loops]
            yield loops, np.abs(forecasts - self.held[self.starts[loops] + lead])

    def widths(self, room: Array, now: float, level: float) -> Array:
        """(leads, C), never shrinking with the lead. `now` is the volatility to scale errors to."""
        from scipy.optimize import isotonic_regression

        factors = _at_least_one(now, self.volatility)[:, None]
        found = [
            _width(factors[loops] * sizes, level, np.sum(self.room[loops] > 0) / lead)
            for lead, (loops, sizes) in enumerate(self.sizes(room), 1)
        ]
        return np.column_stack([isotonic_regression(column).x for column in np.transpose(found)])

    def coverage(self, leads: int, level: float) -> Array:
        """The first half of each run's held-out rows sets a band, and the second half tests it."""
        is_late = self.to_middle <= 0
        then = float(self.volatility[is_late][0])
        widths = self.widths(self.to_middle.clip(max=leads), then, level)
        factors = _at_least_one(self.volatility, then)[:, None]
        tests = zip(self.sizes(np.where(is_late, self.room, 0)), widths, strict=False)
        return np.array([np.mean(sizes <= factors[loops] * w) for (loops, sizes), w in tests])


def _at_least_one(above: Array | float, below: Array | float) -> Array:
    return np.maximum(1, np.divide(above, np.where(np.greater(below, 0), below, np.inf)))


def _width(sizes: Array, level: float, apart: float) -> Array:
    """From m errors in time order, (m, C), of which at least `apart` share no row.

    The ⌈level · (m + 1)⌉-th smallest is widened from the normal quantile to Student's, by the
    number of independent errors. That also carries it to levels that m errors cannot resolve.
    """
    from scipy.special import ndtri, stdtrit

    count = len(sizes)
    rank = min(count, math.ceil(level * (count + 1)))
    ranks = sizes.mean(axis=1).argsort().argsort() - (count - 1) / 2
    correlation = max(0.0, ranks[1:] @ ranks[:-1] / (ranks @ ranks or 1.0))
    independent = max(FEWEST_INDEPENDENT, apart, count * (1 - correlation) / (1 + correlation))
    resolved = min(level, count / (count + 1))
    factor = stdtrit(independent, (1 + level) / 2) / ndtri((1 + resolved) / 2)
    return factor * np.partition(sizes, rank - 1, axis=0)[rank - 1]


def calibrate(
    model: SeriesModel, held: Runs, history: Array | None, steps: int, level: float
) -> Calibration:
    """`model` was trained without the `held` rows. The forecast follows them, or `history`."""
    longest = max(held.lengths)
    leads, window = min(steps, longest // 2), max(SHORTEST_VOLATILITY_WINDOW, longest // 2)
    needed = math.ceil(level / (1 - level) - 1e-9)
    count = max(np.clip(STEPS_IN_ALL // leads, FEWEST_STARTS, USUAL_STARTS), 3 * needed)
    loops = HeldOutLoops.run(model, held, leads, min(count, MOST_STARTS), window)
    if history is None or len(history) <= SHORTEST_VOLATILITY_WINDOW:
        recent = np.vstack([model.series.last.values, model.reduction.project(held.last.values)])
    else:
        recent = model.reduction.project(history)
    widths = loops.widths(loops.room, volatility(recent, window)[-1], level)
    shortcomings = []
    if (found := int(np.sum(loops.room >= len(widths)))) < needed:
        shortcomings.append(
            f"Too few rows for a band at level {level:g}: that takes {needed:,} held-out errors, "
            f"and there are {found:,}. The band is extrapolated to that level, and may not hold it."
        )
    if len(widths) < steps:
        shortcomings.append(
            f"Too few rows to calibrate the band past step {len(widths):,}. From there on it is "
            "extrapolated, and may not hold its level."
        )
    spread = np.maximum(np.ptp(held.values, axis=0), RANGE_IN_DEVIATIONS * model.reduction.scale)
    coverage = loops.coverage(min(steps, max(1, longest // 4)), level)
    return Calibration(_extended(widths, steps, spread, len(recent)), coverage, shortcomings)


def _extended(widths: Array, steps: int, spread: Array, rows: int) -> Array:
    """Past the measured leads, go on as the last half of them grew, up to the data's `spread`.

    That limit widens by itself every so many `rows`, to leave room for a trend.
    """
    leads, middle = len(widths), len(widths) // 2
    beyond = np.arange(leads + 1, steps + 1)[:, None]
    growth = (beyond / leads) ** 0.5
    if middle:
        logarithm = np.log(_at_least_one(widths[-1], widths[middle - 1]))
        power = logarithm / np.log(leads / middle)
        exponential = np.exp((logarithm * (beyond - leads) / (leads - middle)).clip(max=100))
        growth = np.where(power > CHAOTIC_POWER, exponential, (beyond / leads) ** power)
    limit = np.maximum(widths[-1], spread) * (1 + beyond / rows)
    return np.vstack([widths, np.minimum(widths[-1] * growth, limit)])
