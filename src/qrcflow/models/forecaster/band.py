"""A band around a closed-loop forecast, from errors on rows that the readouts never saw.

At each lead, the half-width is a quantile of the absolute errors (split conformal prediction).
Two things break that method's promise on a time series, and each has its correction here: errors
from neighbouring starts are not independent, and a series may grow wilder as it goes. Where the
errors grow as large as the series' own swings, the band gives way to the series' quantiles.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.loops import Loops
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import SeriesModel
from qrcflow.stats.shares import independent_rows

LEVEL = 0.9
STEPS_IN_ALL, FEWEST_STARTS, USUAL_STARTS, MOST_STARTS = 10_000, 40, 400, 20_000
FEWEST_INDEPENDENT = 2
SHORTEST_VOLATILITY_WINDOW = 10
# Errors that grow faster than this power of the lead are taken to grow exponentially.
CHAOTIC_POWER = 1.5
RANGE_IN_DEVIATIONS = 3.5
# The band is no narrower than that of a normal deviation of this share of the members' spread.
SPREAD_SHARE = 0.7
# The quantiles begin to take over at this value of `unexplained` × the band's width / theirs.
HANDOVER_FROM = 0.4
# Volatility varies so much by chance. Only what goes beyond widens the quantiles.
USUAL_VOLATILITY = 1.2
# A series comes back to its old values if it has crossed its middle half so many times,
FEWEST_SWINGS = 6
# or if its quantiles score this many times better on the held-out rows than the errors' band.
CLEAR_GAIN = 2
MOST_QUANTILE_VALUES = 2_000_000


def interval_score(lower: Array, upper: Array, truth: Array, level: float) -> Array:
    """The width, plus 2 / (1 − level) times the miss. The true quantiles have the lowest mean.

    Gneiting and Raftery, J. Am. Stat. Assoc. 102, 359 (2007).
    """
    return upper - lower + 2 / (1 - level) * np.maximum(lower - truth, truth - upper).clip(0)


def quantiles(rows: Array, level: float) -> Array:
    """The band that ignores time, of (T, C): (2, C). A large table gives a sample of its rows."""
    if rows.size > MOST_QUANTILE_VALUES:
        count = max(USUAL_STARTS, MOST_QUANTILE_VALUES // rows.shape[1])
        rows = rows[np.random.default_rng(0).integers(len(rows), size=count)]
    return np.quantile(rows, [(1 - level) / 2, (1 + level) / 2], axis=0)


def volatility(series: Array, window: int) -> Array:
    """The mean size of the last `window` changes of (T, K), after each row: (T,)."""
    total = np.r_[0, np.abs(np.diff(series, axis=0)).mean(axis=1).cumsum()]
    rows = np.arange(len(series))
    return (total - total[(rows - window).clip(0)]) / rows.clip(1, window)


def held_out_loops(model: SeriesModel, train: Runs, held: Runs, steps: int, level: float) -> Loops:
    """From random origins, since evenly spaced ones can all fall on one phase of a cycle."""
    leads = min(steps, max(1, max(held.lengths) // 2))
    count = max(np.clip(STEPS_IN_ALL // leads, FEWEST_STARTS, USUAL_STARTS), 3 * _needed(level))
    drawn = np.random.default_rng([model.models[0].seed, 7]).permutation(len(held.values))
    return Loops.run(model, train, held, np.sort(drawn[: min(count, MOST_STARTS)]), leads)


@dataclass(frozen=True)
class Calibration:
    """What held-out errors say about forecasts of a given length."""

    model: SeriesModel
    level: float
    widths: Array  # half-widths, (steps, C)
    unexplained: Array  # the squared errors over those of the mean, up to 1: (steps, C)
    window: int  # of the volatility
    volatility: float  # before the errors, on average
    reverts: Array  # whether each column comes back to its old values, (C,)
    shortcomings: list[str]  # what the rows are too few for

    @classmethod
    def of(cls, loops: Loops, train: Runs, steps: int, level: float) -> "Calibration":
        """From the loops' errors. `train` holds the rows before theirs."""
        model, held, room = loops.model, loops.later, loops.room
        found, shares, gain = [], [], 0.0
        (low, high), mean = quantiles(train.values, level), train.values.mean(axis=0)
        for lead, (forecasts, truth) in enumerate(loops.by_lead(), 1):
            found.append(width := _width(np.abs(forecasts - truth), level, len(truth) / lead))
            misses, swings = (np.hypot.reduce(truth - v, initial=0) for v in (forecasts, mean))
            shares.append(_at_least_one(swings, misses) ** -2)
            own = interval_score(forecasts - width, forecasts + width, truth, level)
            gain += np.mean(own - CLEAR_GAIN * interval_score(low, high, truth, level), axis=0)
        widths = _rising(found)
        unexplained = np.pad(_rising(shares), ((0, steps - len(found)), (0, 0)), constant_values=1)

        window = max(SHORTEST_VOLATILITY_WINDOW, max(held.lengths) // 2)
        whole = train.followed_by(held)
        by_run = [volatility(model.reduction.project(r.values), window) for r in whole.each()]
        at_origins = zip(loops.run_of, loops.given, strict=True)
        typical = float(np.mean([by_run[k][train.lengths[k] + n - 1] for k, n in at_origins]))
        spread = np.maximum(np.ptp(held.values, 0), RANGE_IN_DEVIATIONS * model.reduction.scale)
        extended = _extended(widths, steps, spread, whole.lengths[-1])
        reverts = (_swings(whole) >= FEWEST_SWINGS) | (gain > 0)
        shortcomings = _shortcomings(int(np.sum(room >= len(widths))), len(widths), steps, level)
        return cls(model, level, extended, unexplained, window, typical, reverts, shortcomings)

    def limits(self, forecast: Array, spread: Array, recent: Array, rows: Array) -> Array:
        """(2, steps, C), for a forecast that follows `recent`, with the quantiles of `rows`.

        `spread` is that of the committee's members, (steps, C).
        """
        from scipy.special import ndtri

        now = volatility(self.model.reduction.project(recent[-self.window - 1 :]), self.window)[-1]
        wilder = _at_least_one(now, self.volatility)
        by_members = ndtri((1 + self.level) / 2) * SPREAD_SHARE * spread
        by_errors = wilder * self.widths[: len(forecast)]
        widths = np.maximum(by_errors, by_members)
        band = forecast + np.array([-widths, widths])

        usual = quantiles(rows, self.level)
        usual += (_at_least_one(wilder, USUAL_VOLATILITY) - 1) * (usual - usual.mean(axis=0))
        low, high = usual = usual.clip(rows.min(axis=0), rows.max(axis=0))
        # There are no quantiles to give way to in a nearly constant column, or in too few rows.
        applies = self.reverts & (high > low) & (len(rows) > 2 * _needed(self.level))
        doubt = np.maximum(self.unexplained[: len(forecast)] * by_errors, by_members)
        ratio = 2 * doubt / np.where(applies, high - low, np.inf)
        weight = np.clip((ratio - HANDOVER_FROM) / (1 - HANDOVER_FROM), 0, 1)
        lower, upper = (1 - weight) * band + weight * usual[:, None]
        return self.model.reduction.clip(np.array([lower.clip(max=forecast), upper.clip(forecast)]))


def halves(loops: Loops) -> tuple[Loops, Loops]:
    """The loops within the first half of each run's held-out rows, and those after them."""
    lengths = np.array(loops.later.lengths)
    middles = lengths // 2
    is_early = loops.given < middles[loops.run_of]
    if is_early.all() or not is_early.any():
        # The runs are too short to halve, so the earlier runs take the place of first halves.
        middles = lengths * (np.cumsum(lengths) <= lengths.sum() / 2)
        is_early = loops.given < middles[loops.run_of]
    pairs = zip(loops.later.each(), middles, strict=True)
    first_halves = Runs.joined([run.rows(slice(middle)) for run, middle in pairs])
    early = loops.only(is_early)
    first = (np.cumsum(middles) - middles)[early.run_of] + early.given
    return replace(early, later=first_halves, first=first), loops.only(~is_early)


def _rising(by_lead: list[Array]) -> Array:
    """The nearest values that never fall with the lead, (leads, C)."""
    from scipy.optimize import isotonic_regression

    return np.column_stack([isotonic_regression(column).x for column in np.transpose(by_lead)])


def _swings(runs: Runs) -> Array:
    """How often each column goes from its lowest quarter to its highest, or back: (C,)."""
    low, high = quantiles(runs.values, 0.5)
    count = np.zeros(len(low), int)
    for run in runs.each():
        side = (run.values >= high).astype(np.int8) - (run.values <= low)
        rows = np.arange(len(side), dtype=np.int32)[:, None]
        latest = np.take_along_axis(side, np.maximum.accumulate(rows * (side != 0)), axis=0)
        count += np.sum(latest[1:] * latest[:-1] < 0, axis=0)
    return count


def _needed(level: float) -> int:
    return math.ceil(level / (1 - level) - 1e-9)


def _shortcomings(errors: int, leads: int, steps: int, level: float) -> list[str]:
    found = []
    if errors < _needed(level):
        found.append(
            f"Too few rows for a band at level {level:g}: that takes {_needed(level):,} held-out "
            f"errors, and there are {errors:,}. The band is extrapolated to that level, and may "
            "not hold it."
        )
    if leads < steps:
        found.append(
            f"Too few rows to calibrate the band past step {leads:,}. From there on it is "
            "extrapolated, and may not hold its level."
        )
    return found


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
    ranks = sizes.mean(axis=1).argsort().argsort()
    independent = max(FEWEST_INDEPENDENT, apart, independent_rows(ranks))
    resolved = min(level, count / (count + 1))
    factor = stdtrit(independent, (1 + level) / 2) / ndtri((1 + resolved) / 2)
    return factor * np.partition(sizes, rank - 1, axis=0)[rank - 1]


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
