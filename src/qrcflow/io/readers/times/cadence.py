"""The step of a rising time axis: fixed, in months or half months, or in business days."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.wording import counted

JITTER = 0.06
"""Spread of the steps, as a share of one step, that still counts as even."""
COARSEST_ROUNDING = 0.45
"""Beyond this share of a step, rounding cannot be told from a missing row."""
MONTH_DAY_SPREAD = 3


@dataclass(frozen=True)
class Cadence:
    step: str
    positions: Array
    """Each time, in steps since the first."""
    breaks: Array
    """Positions of the times that do not follow the one before by a step."""
    times_at: Callable[[Array], pd.Index]
    """The times at any positions, also past the end."""
    rounding: float = 0.0
    """How far, in steps, printing may have moved a time."""

    @property
    def is_even(self) -> bool:
        return not len(self.breaks)


def find_cadence(times: pd.Index) -> Cadence:
    """The cadence with the fewest breaks, for two or more strictly rising times."""
    if not isinstance(times, pd.DatetimeIndex):
        return _numeric_cadence(times.to_numpy())
    candidates = [_monthly_cadence(times), _clock_cadence(times), _business_cadence(times)]
    candidates.append(_half_monthly_cadence(times))
    return min(filter(None, candidates), key=lambda cadence: len(cadence.breaks))


def without_float_noise(times: Array, step: float) -> Array:
    """Rounding far below the step turns 0.30000000000000004 into 0.3."""
    return np.round(times, 9 - int(np.log10(step)))


def _printed_resolution(values: Array) -> float:
    """The last decimal place that the largest values use."""
    sizes = np.abs(values)
    decade = int(np.floor(np.log10(sizes.max())))
    largest = sizes[sizes >= 10.0**decade]
    probe = (largest if len(largest) >= 5 else sizes)[-1000:]
    is_single_precision = (probe == probe.astype(np.float32)).all()
    single = float(np.spacing(np.float32(sizes.max()))) if is_single_precision else 0.0
    for place in range(min(decade, 0), decade - 13, -1):
        if np.allclose(probe, np.round(probe, -place), rtol=1e-14, atol=0):
            return max(10.0**place, single)
    return single


def _numeric_cadence(values: Array) -> Cadence:
    elapsed = (values - values[0]).astype(float)
    steps = np.diff(elapsed)
    usual = np.quantile(steps, 0.5, method="lower")
    resolution = _printed_resolution(values.astype(float))
    rounding = resolution if resolution <= COARSEST_ROUNDING * usual else 0.0
    allowed = max(JITTER * usual, 1.5 * rounding)
    regular = np.abs(steps - usual) <= allowed
    step = steps[regular].mean()
    breaks = np.flatnonzero(~regular) + 1
    if regular.all():
        drift = np.abs(elapsed - step * np.arange(len(values))).max()
        if np.ptp(steps) > allowed or drift > max(allowed, step / 2):
            breaks = np.array([np.abs(steps - usual).argmax() + 1])
    off_grid = np.abs(elapsed - step * np.round(elapsed / step)).max()
    if np.ptp(steps[regular]) < 1e-6 * step:
        rounding = 0.0
    elif len(breaks) and off_grid > 1.5 * rounding:
        # Truly uneven times get no allowance for rounding, or filling would look ahead.
        step, rounding = usual, 0.0

    def times_at(positions: Array) -> pd.Index:
        if values.dtype.kind == "i" and float(step).is_integer():
            return pd.Index(values[0] + np.round(positions * step).astype(np.int64))
        return pd.Index(without_float_noise(values[0] + positions * step, step))

    return Cadence(f"{step:.6g}", elapsed / step, breaks, times_at, 1.5 * rounding / step)


def _clock_cadence(times: pd.DatetimeIndex) -> Cadence:
    # A coarse unit could not hold a step such as a day and a half.
    times = times if times.unit == "ns" else times.as_unit("us")
    ticks = times.asi8 - times.asi8[0]
    ticks_per_second = 1e9 if times.unit == "ns" else 1e6
    in_seconds = _numeric_cadence(ticks / ticks_per_second)
    step = ticks[-1] / in_seconds.positions[-1]
    # The division leaves an error that would add up over a long span.
    if abs(step - round(step)) < 1e-9 * step:
        step = round(step)

    def times_at(positions: Array) -> pd.Index:
        whole = np.round(positions).astype(int)
        rest = np.where(np.abs(positions - whole) < 1e-6, 0, positions - whole)
        # Nanoseconds over months have more digits than a float.
        elapsed = whole * int(step) + np.round(whole * (step % 1) + rest * step).astype(int)
        return times[0] + pd.TimedeltaIndex(elapsed.astype(f"timedelta64[{times.unit}]"))

    label = str(timedelta(seconds=step / ticks_per_second)).removesuffix(", 0:00:00")
    return replace(in_seconds, step=label, times_at=times_at)


def _counted_cadence(
    times: pd.DatetimeIndex, counts: Array, unit: str, day_of: Callable[[Array], Array]
) -> Cadence:
    """A cadence in whole calendar units, where `day_of` gives the day of each count."""
    step = int(np.quantile(np.diff(counts), 0.5, method="lower"))
    clock = times[-1] - times[-1].normalize()

    def times_at(positions: Array) -> pd.Index:
        days = pd.DatetimeIndex(day_of(counts[0] + np.round(positions * step).astype(int)))
        return (days + clock).as_unit(times.unit).tz_localize(times.tz)

    breaks = np.flatnonzero(np.diff(counts) != step) + 1
    label = counted(step, unit)
    return Cadence(label, (counts - counts[0]) / step, breaks, times_at)


def _days(times: pd.DatetimeIndex) -> Array:
    return times.tz_localize(None).to_numpy().astype("datetime64[D]")


def _nth_day(months: Array, day: int | Array) -> Array:
    """Or the last day, of a month that is shorter."""
    first, following = ((months + k).astype("M8[M]").astype("M8[D]") for k in (0, 1))
    return np.minimum(first + (day - 1), following - 1)


def _monthly_cadence(times: pd.DatetimeIndex) -> Cadence | None:
    days = _days(times)
    months = days.astype("datetime64[M]").astype(int)
    if (np.diff(months) < 1).any():
        return None

    rules: list[Callable[[Array], Array]] = [
        lambda months: _nth_day(months, 31),
        lambda months: _nth_day(months, int(times.day.max())),
        lambda months: np.busday_offset(_nth_day(months, 1), 0, "forward"),
        lambda months: np.busday_offset(_nth_day(months, 31), 0, "backward"),
    ]
    for rule in rules:
        if (rule(months) == days).all():
            return _counted_cadence(times, months, "month", rule)
    # Mid-month stamps and last trading days wander a little; so does a step of 30 days.
    usual_day = int(np.median(times.day))
    wander = np.abs(days - _nth_day(months, usual_day)).astype(int)
    if np.quantile(wander, 0.9) > MONTH_DAY_SPREAD + 1 or wander.max() > 2 * MONTH_DAY_SPREAD:
        return None
    if len(set(np.diff(days))) == 1:
        return None
    return _counted_cadence(times, months, "month", lambda months: _nth_day(months, usual_day))


def _half_monthly_cadence(times: pd.DatetimeIndex) -> Cadence | None:
    """Two days of each month, such as the 1st and the 15th, or the 15th and the last."""
    days, (first, last) = _days(times), (times.day.min(), times.day.max())
    if len(days) < 4 or not 10 <= last - first <= 20 or (np.diff(days).astype(int) < 1).any():
        return None

    def day_of(halves: Array) -> Array:
        months, is_second = np.divmod(halves, 2)
        return _nth_day(months, np.where(is_second, last, first))

    halves = 2 * days.astype("datetime64[M]").astype(int) + np.asarray(times.day > first)
    if (day_of(halves) != days).any():
        return None
    return _counted_cadence(times, halves, "half month", day_of)


def _business_cadence(times: pd.DatetimeIndex) -> Cadence | None:
    days = _days(times)
    if not np.is_busday(days).all() or (times - times.normalize()).nunique() > 1:
        return None
    counts = np.busday_count(days[0], days)
    return _counted_cadence(times, counts, "business day", lambda n: np.busday_offset(days[0], n))
