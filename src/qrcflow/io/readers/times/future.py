"""future_index: a time axis continued past its end."""

from itertools import accumulate, repeat

import numpy as np
import pandas as pd

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.times.cadence import find_cadence


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """The next `steps` times, by the index's own step: fixed, in months or in business days.

    An uneven index goes on by its usual step. Labels that are not times go on as row positions.
    """
    if steps < 0:
        raise QrcflowError(f"The number of steps cannot be negative, but it is {steps}.")
    index = pd.Index(index)
    try:
        return _continued(index, steps).rename(index.name)
    except (OverflowError, pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta):
        raise QrcflowError(
            f"{steps:,} steps after {index[-1]} lie past the last date that pandas can hold. Take "
            "fewer steps, or number the rows in place of their dates."
        ) from None


def _continued(index: pd.Index, steps: int) -> pd.Index:
    if len(index) and index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    if not len(index) or index.hasnans:
        return pd.RangeIndex(len(index), len(index) + steps)
    if isinstance(index, pd.RangeIndex):
        first = index[-1] + index.step
        return pd.RangeIndex(first, first + steps * index.step, index.step)
    if isinstance(index, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(
            _continued(pd.Index(index.asi8), steps), freq=index.freq
        )
    if isinstance(index, pd.TimedeltaIndex):
        origin = pd.Timestamp("2000-01-01")
        return _by_cadence(origin + index, steps) - origin
    if isinstance(index, pd.DatetimeIndex):
        return _continued_dates(index, steps)
    if index.dtype.kind in "iuf":
        return _by_cadence(index.astype(float if index.dtype.kind == "f" else np.int64), steps)
    return pd.RangeIndex(len(index), len(index) + steps)


def _continued_dates(index: pd.DatetimeIndex, steps: int) -> pd.Index:
    frequency = index.freq
    local = index.tz_localize(None)
    rising = local.unique().sort_values()
    if frequency is None and len(rising) > 2:
        # pandas also knows business hours and "third Friday of the month".
        inferred = pd.infer_freq(index)
        if inferred and (inferred.startswith("WOM") or not find_cadence(rising).is_even):
            frequency = inferred
    if type(frequency) is pd.DateOffset:
        # n times such an offset may not be n steps of it, which date_range takes for granted.
        dates = accumulate(repeat(frequency, steps), initial=index[-1])
        return pd.DatetimeIndex(list(dates), dtype=index.dtype)[1:]
    if frequency is not None:
        return pd.date_range(index[-1], periods=steps + 1, freq=frequency, unit=index.unit)[1:]
    if index.tz is not None and (local - local.normalize()).nunique() == 1:
        # Daily and slower steps keep their clock time when the clocks change.
        return _by_cadence(local, steps).tz_localize(
            index.tz, ambiguous=np.ones(steps, dtype=bool), nonexistent="shift_forward"
        )
    if index.tz is not None:
        return _by_cadence(index.tz_convert("UTC"), steps).tz_convert(index.tz)
    return _by_cadence(index, steps)


def _by_cadence(index: pd.Index, steps: int) -> pd.Index:
    rising = index.unique().sort_values()
    ahead = np.arange(1, steps + 1)
    if len(rising) == 1:
        is_dated = isinstance(index, pd.DatetimeIndex)
        return rising[0] + (pd.to_timedelta(ahead, "D") if is_dated else pd.Index(ahead))
    cadence = find_cadence(rising)
    falls = index.is_monotonic_decreasing
    return cadence.times_at(-ahead if falls else cadence.positions[-1] + ahead)
