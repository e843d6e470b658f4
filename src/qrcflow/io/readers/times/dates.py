"""Parse a column of dates, without guessing between day and month."""

import re
from statistics import mode

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.remedies import Refusal, choices
from qrcflow.io.readers.table import spread_sample
from qrcflow.io.readers.times.cadence import find_cadence
from qrcflow.io.readers.times.date_spellings import CLOCK, formats_of, reduce_date
from qrcflow.io.readers.wording import quoted
from qrcflow.io.reading_options import ReadingOptions

SECONDS_PER_DAY = 86_400
LATEST_SHORT_YEAR = 2049
SHORT_YEARS_NOTE = f"Two-digit years are taken to end by {LATEST_SHORT_YEAR}."
ISO_DATE = re.compile(r"\d{4}-\d\d")


def parse_dates(cells: Array, place: str, options: ReadingOptions) -> pd.Index:
    """Dates, or seconds for clock times alone; NaT or NaN where a cell is neither.

    `place` names the first cell in messages.
    """
    texts = [cell.strip() for cell in cells]
    if (dates := _parse_plain_iso(texts)) is not None:
        return dates
    clocks = [CLOCK.search(text) for text in texts]
    days = [
        text[: clock.start()] + " " + text[clock.end() :] if clock else text
        for text, clock in zip(texts, clocks, strict=True)
    ]
    codes, distinct = pd.factorize(np.array([c[0] if c else "" for c in clocks], dtype=object))
    seconds, offsets = np.array([clock_seconds(text) for text in distinct])[codes].T
    if sum(not day.strip() for day in days) > len(days) / 2:
        known = np.array([clock is not None for clock in clocks])
        if seconds.max() < SECONDS_PER_DAY:
            seconds[known] = np.unwrap(seconds[known], period=SECONDS_PER_DAY)
        return pd.Index(np.where(known, seconds, np.nan))
    readings = [day + duration(seconds) for day in _readings_of(days, options)]
    local = _choose_reading(readings, f"{place} is {quoted(texts[0])}", options)
    if np.isnan(offsets).all():
        return local
    universal = (local - duration(offsets)).tz_localize("UTC")
    # Local midnights are 23 or 25 hours apart when the clocks change.
    if np.nanmin(offsets) < np.nanmax(offsets) and np.ptp(seconds) == 0:
        options.notes.append("The times are local clock times, without their offsets from UTC.")
        return local
    options.notes.append("The times are given in UTC.")
    return universal


def _parse_plain_iso(texts: list[str]) -> pd.DatetimeIndex | None:
    clock = CLOCK.search(texts[0])
    if not ISO_DATE.match(texts[0]) or (clock and clock["zone"]):
        return None
    try:
        return pd.to_datetime(texts, format="ISO8601").as_unit("us")
    except ValueError:
        return None


def duration(seconds: Array) -> pd.TimedeltaIndex:
    return pd.TimedeltaIndex(np.round(seconds * 1e6).astype("timedelta64[us]"))


def clock_seconds(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC in seconds (NaN with none)."""
    clock = CLOCK.search(text)
    if not clock:
        return 0, np.nan
    hour = int(clock["hour"]) + 24 * int(clock["days"] or 0)
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"][0] in "pP")
    second = float((clock["second"] or "0").replace(",", "."))
    offset = 0 if clock["zone"] else np.nan
    if zone := re.search(r"([-+])(\d\d):?(\d\d)?", clock["zone"] or ""):
        offset = int(zone[1] + "1") * (3600 * int(zone[2]) + 60 * int(zone[3] or 0))
    return 3600 * hour + 60 * int(clock["minute"]) + second, offset


def _readings_of(days: list[str], options: ReadingOptions) -> list[pd.DatetimeIndex]:
    """The dates under each format that their spelling allows."""
    codes, distinct = pd.factorize(np.array(days, dtype=object))
    reduced = [reduce_date(day).removesuffix(" z") for day in distinct]
    shapes = [formats_of(reduced[i]) for i in spread_sample(len(reduced), 50)]
    formats = mode([shape for shape in shapes if shape] or [("%Y %m %d",)])
    if len(formats) == 2 and options.day_first is not None:
        formats = formats[:1] if options.day_first else formats[1:]
    readings = [pd.to_datetime(reduced, format=f, errors="coerce").as_unit("us") for f in formats]
    # Nobody writes the month first between points, unless the dates say so.
    if len(formats) == 2 and "." in distinct[0] and not readings[0].hasnans:
        readings = readings[:1]
    if "%y" in formats[0]:
        options.notes.append(SHORT_YEARS_NOTE)
        readings = [dates if dates.hasnans else _settle_century(dates) for dates in readings]
    return [dates[codes] for dates in readings]


def full_years(short: Array) -> Array:
    """98, 99, 0, 1 → 1998, 1999, 2000, 2001."""
    years = np.unwrap(short % 100, period=100)
    return years + (LATEST_SHORT_YEAR - years.max()) // 100 * 100


def _settle_century(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    years = full_years(dates.year.to_numpy(dtype=int))
    parts = pd.DataFrame({"year": years, "month": dates.month, "day": dates.day})
    return pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce")).as_unit("us")


def _choose_reading(
    readings: list[pd.DatetimeIndex], found: str, options: ReadingOptions
) -> pd.DatetimeIndex:
    """Of day first and month first: the one with more valid dates, or else with even steps."""
    failures = [dates.isna().sum() for dates in readings]
    if len(readings) == 1 or failures[0] != failures[1] or failures[0]:
        return readings[int(np.argmin(failures))]
    if readings[0].equals(readings[1]):
        return readings[0]
    day_first, month_first = map(_is_even, readings)
    if day_first == month_first:
        raise Refusal(
            f"{found}, and the day or the month could come first.",
            choices("day_first", [True, False]),
        )
    options.notes.append(
        f"Read the dates with the {'day' if day_first else 'month'} first, since only that gives "
        "even steps; `day_first` decides."
    )
    return readings[0] if day_first else readings[1]


def _is_even(dates: pd.DatetimeIndex) -> bool:
    distinct = dates.dropna().unique().sort_values()
    return len(distinct) > 1 and find_cadence(distinct).is_even
