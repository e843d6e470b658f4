"""Check the time axis of a user's table, and find where new rows stand among the fitted ones."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.names import TIME, is_named
from qrcflow.io.readers.times.cadence import find_cadence
from qrcflow.io.readers.times.date_spellings import looks_like_time
from qrcflow.io.readers.times.dates import parse_dates
from qrcflow.io.readers.times.future import future_index
from qrcflow.io.readers.wording import time_text
from qrcflow.io.reading_options import ReadingOptions

DATED = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)
FEWEST_MATCHING = 8
"""So many different rows in a row do not equal the fitted ones by chance."""


def as_times(index: pd.Index, day_first: bool | None = None) -> pd.Index:
    """Dates for an index that spells them, unless the day and the month could be swapped."""
    if index.inferred_type in ("date", "datetime"):
        return pd.DatetimeIndex(index)
    if index.inferred_type != "string" or index.hasnans or not all(map(looks_like_time, index[:3])):
        return index
    try:
        times = parse_dates(index.to_numpy(object), "", ReadingOptions(day_first=day_first))
    except ValueError:
        return index
    return index if times.hasnans else times.rename(index.name)


def check_order(index: pd.Index, what: str, runs: Any = None) -> None:
    """Times must rise, within each run if `runs` labels the rows. Other labels are not checked."""
    levels = [as_times(index.get_level_values(level)) for level in range(index.nlevels)]
    # Dates that are even both ways round also rise both ways round.
    levels = [as_times(level, day_first=True) for level in levels]
    named = [i for i in levels if i.dtype.kind in "iuf" and is_named(str(i.name), TIME, "t|year")]
    times = next((i for i in levels if isinstance(i, DATED)), None)
    if times is None and not (named and index.nlevels == 1):
        return
    times = named[0] if times is None else times
    if times.hasnans:
        raise QrcflowError(f"The time of {what} is missing in row {times.isna().argmax()}.")
    codes = np.zeros(len(times), int) if runs is None else pd.factorize(np.asarray(runs))[0]
    rows = np.argsort(codes, kind="stable")
    is_inside, times = np.diff(codes[rows]) == 0, times[rows]
    repeats = pd.MultiIndex.from_arrays([codes[rows], times]).duplicated()
    if repeats.any():
        raise QrcflowError(
            f"The time of {what} repeats {time_text(times[repeats.argmax()])} in row "
            f"{rows[repeats.argmax()]} (counted from 0). Give each series a column of its own, "
            "or label separate runs with `groups`."
        )
    if len(back := np.flatnonzero(is_inside & (times[1:] < times[:-1]))):
        raise QrcflowError(
            f"The time of {what} goes back in row {rows[back[0] + 1]} (counted from 0), to "
            f"{time_text(times[back[0] + 1])}. Sort the rows by time, oldest first."
        )


def warn_of_gaps(index: pd.Index | None, what: str, stacklevel: int = 4) -> None:
    """For one run. Numbers may be mere labels, so only dates count."""
    times = None if index is None else as_times(index)
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 3 or not _rises(times):
        return
    if not (times.freq or pd.infer_freq(times)) and not (cadence := find_cadence(times)).is_even:
        row = cadence.breaks[0]
        warnings.warn(
            f"The time of {what} jumps from {time_text(times[row - 1])} to "
            f"{time_text(times[row])} in row {row} (counted from 0), where the usual step is "
            f"{cadence.step}. Each row counts as one step; resample if that is wrong.",
            stacklevel=stacklevel,
        )


def rows_before(
    index: pd.Index | None, rows: Array, fitted_index: pd.Index | None, fitted_rows: Array
) -> int:
    """How many of the fitted rows come before X. Both are given as index and as rows, (T, K).

    That is all of them if X follows them, and 0 if X starts with them. The index decides. An
    array has none, so there the values decide.
    """
    warn_of_gaps(index, "X", stacklevel=6)
    if index is None or fitted_index is None:
        return _by_values(rows, fitted_rows)
    times, known = as_times(index), fitted_index
    is_dated = isinstance(times, DATED) and isinstance(known, DATED)
    is_numeric = times.dtype.kind in "iuf" and known.dtype.kind in "iuf"
    if not (is_dated or is_numeric) or not all(map(_rises, (times, known))):
        return _by_values(rows, fitted_rows)
    try:
        before = int((known < times[0]).sum())
    except (TypeError, ValueError):
        raise QrcflowError(
            f"The time of X is {times.dtype}, but that of the fitted rows is {known.dtype}."
        ) from None
    if before == len(known):
        _require_no_gap(times, known)
    elif (
        times.dtype.kind in "iu"
        and not times.name
        and _share_equal(rows, fitted_rows[before:]) < 0.5
    ):
        # Row numbers may start again, as after reset_index, and then they are not the time.
        return _by_values(rows, fitted_rows)
    return before


def _rises(index: pd.Index) -> bool:
    return index.is_monotonic_increasing and index.is_unique


def _require_no_gap(times: pd.Index, known: pd.Index) -> None:
    due = future_index(known, 1)
    first, expected, past = (
        index.asi8 if isinstance(index, pd.PeriodIndex) else index for index in (times, due, known)
    )
    # A pause that the fitted rows have too, such as a long weekend, is no gap.
    longest = max(1.5 * (expected[0] - past[-1]), (past[1:] - past[:-1]).max())
    if first[0] - past[-1] > longest:
        raise QrcflowError(
            f"X starts at {time_text(times[0])}, which leaves a gap after the fitted rows: the "
            f"next time is {time_text(due[0])}. Each row is predicted from the rows just before "
            "it, so include the rows of the gap in X, and drop their predictions afterwards."
        )


def _share_equal(rows: Array, others: Array) -> float:
    count = min(len(rows), len(others))
    return float(np.isclose(rows[:count], others[:count], 1e-10, 1e-10).all(axis=1).mean())


def _by_values(rows: Array, fitted: Array) -> int:
    total, head = len(fitted), rows[:FEWEST_MATCHING]
    # Filled outliers differ from the given rows, so a few may be unequal.
    is_whole = len(rows) >= total and _share_equal(rows, fitted) >= 0.98
    if is_whole:
        # After a whole number of periods, the next rows look the same, and have a true past.
        periods = (p for p in range(1, total // 2 + 1) if total % p == 0)
        return total if any(_share_equal(fitted[p:], fitted) == 1 for p in periods) else 0
    if len(np.unique(head, axis=0)) < FEWEST_MATCHING:
        return total
    starts = np.arange(total - FEWEST_MATCHING + 1)
    for lag, row in enumerate(head):
        starts = starts[np.isclose(fitted[starts + lag], row, 1e-10, 1e-10).all(axis=1)]
    last = [int(start) for start in starts[-2:] if _share_equal(rows, fitted[start:]) >= 0.98]
    is_in_phase = len(last) == 2 and (total - last[1]) % (last[1] - last[0]) == 0
    return last[-1] if last and not is_in_phase else total
