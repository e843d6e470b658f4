"""A time that is spread over columns: year, month, season, week, day, hour and so on."""

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.names import CALENDAR_PARTS, PART, SEASON, is_named, plain
from qrcflow.io.readers.remedies import Refusal, no_time_unless_repeated
from qrcflow.io.readers.table import Column, Table, spread_sample
from qrcflow.io.readers.times.date_spellings import MONTH_OF, MONTHS
from qrcflow.io.readers.times.dates import SHORT_YEARS_NOTE, clock_seconds, duration, full_years
from qrcflow.io.reading_options import ReadingOptions

INITIALS = "djfmamjjasondj"  # of the months, from December to January
# A season of three months is dated by its middle, and one of two months by its second.
MONTH_OF_WORD = (
    {word: list(MONTHS).index(short) + 1 for word, short in MONTH_OF.items()}
    | {INITIALS[i : i + length]: i + 1 for i in range(12) for length in (2, 3)}
    | {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}
    | {f"q{quarter}": 3 * quarter - 2 for quarter in range(1, 5)}
)
RANGES = {
    "year": (0, 9999),
    "month": (1, 12),
    "quarter": (1, 12),
    "week": (1, 53),
    "day": (1, 366),
    "hour": (0, 24),
    "minute": (0, 59),
    "second": (0, 60),
}
SECONDS = {"hour": 3600, "minute": 60, "second": 1}
PROBED_COLUMNS = 50


def part_numbers(column: Column, part: str) -> Array:
    """The column as a count of its part, NaN where it is none. Quarters become months."""
    numbers, (low, high) = _counts(column, part), RANGES[part]
    # A single letter may be a measurement: y needs four digits, and h whole numbers.
    is_letter = len(plain(column.name)) == 1
    low = 1600 if part == "year" and is_letter else low
    is_whole = (numbers % 1 == 0) | (part in ("hour", "second") and not is_letter)
    return np.where((low <= numbers) & (numbers <= high) & is_whole, numbers, np.nan)


def _counts(column: Column, part: str) -> Array:
    numbers = column.numbers
    if numbers is None:
        codes, words = pd.factorize(column.cells, use_na_sentinel=False)
        words = [str(word).strip(" .").casefold() for word in words]
        if part == "hour":
            seconds = [clock_seconds(word)[0] if ":" in word else np.nan for word in words]
            return np.array(seconds)[codes] / 3600
        known = MONTH_OF_WORD if part in ("month", "quarter") else {}
        return np.array([known.get(word, np.nan) for word in words])[codes]
    if part == "hour" and np.median(numbers) >= 100 and (numbers % 100 < 60).all():
        return numbers // 100 + numbers % 100 / 60
    return 3 * numbers - 2 if part == "quarter" else numbers


def is_year(column: Column) -> bool:
    return column.numbers is not None and bool(np.isin(column.numbers, np.arange(1600, 2201)).all())


def calendar_columns(columns: list[Column]) -> dict[str, Column]:
    """Part → column, by name and values. Order settles a name such as mm: month, then minute."""
    found: dict[str, Column] = {}
    for position, column in enumerate(columns[:PROBED_COLUMNS]):
        for part, pattern in CALENDAR_PARTS.items():
            if column.grid or not is_named(column.name, pattern):
                continue
            # Seasons stand in for months only if they are words, and there are no months.
            if part == "month" and column.numbers is not None and is_named(column.name, SEASON):
                continue
            if part in found and not is_named(found[part].name, SEASON):
                continue
            # "min" and "sec" are parts of the time only right after the hour and the minute.
            coarser = {"minute": "hour", "second": "minute"}.get(part)
            follows = not coarser or found.get(coarser) is columns[position - 1]
            is_clear = is_named(column.name, part)
            if (follows or is_clear) and _share_in_range(column, part) > (0.5 if is_clear else 0.9):
                found[part] = column
                break
    return found


def _share_in_range(column: Column, part: str) -> float:
    sample = column.take(spread_sample(len(column.cells), 500))
    return float(np.isfinite(part_numbers(sample, part)).mean())


def _unnamed_columns(columns: list[Column]) -> dict[str, Column]:
    """With no header, the parts follow a column of years for as long as the time repeats."""
    first = next((i for i, c in enumerate(columns[:3]) if is_year(c) and not c.has_name), None)
    if first is None:
        return {}
    found = {"year": columns[first]}
    parts = ["month", "day", "hour", "minute"]
    for column in columns[first + 1 : -1]:
        so_far = pd.DataFrame({part: c.numbers for part, c in found.items()})
        if not parts or column.has_name or column.numbers is None or not so_far.duplicated().any():
            break
        part = parts.pop(0)
        if part == "month" and column.numbers.max() > 12:
            part = parts.pop(0)
        # Parts of a time mostly stay or take one step; a whole-number measurement does not.
        _, counts = np.unique(np.diff(column.numbers), return_counts=True)
        if _share_in_range(column, part) < 1 or np.sort(counts)[-2:].sum() < 0.75 * counts.sum():
            break
        found[part] = column
    return found


def _without_measurements(found: dict[str, Column]) -> dict[str, Column]:
    """A column such as mm or h that varies is no part of a time that is complete without it."""
    kept: dict[str, Column] = {}
    for part in (part for part in RANGES if part in found):
        column = found[part]
        is_clear = column.numbers is None or is_named(column.name, PART, "hh(mm)?|dd|time")
        so_far = pd.DataFrame({name: c.cells for name, c in kept.items()})
        if is_clear or not kept or len(set(column.cells)) <= 3 or so_far.duplicated().any():
            kept[part] = column
    return kept


def dates_from_parts(table: Table, options: ReadingOptions) -> tuple[pd.Index, list[Column]] | None:
    """The dates and the columns that give them, if there is a year and a finer part."""
    found = calendar_columns(table.columns) | _unnamed_columns(table.columns)
    if "year" not in found:
        return None
    found = _without_measurements(found)
    parts = {part: part_numbers(column, part) for part, column in found.items()}
    year, month = parts["year"], parts.get("month", parts.get("quarter"))
    # With one row a year, a day is a measurement, such as the day of the first frost.
    if month is None and (not parts.keys() & {"day", "week"} or pd.Index(year).is_unique):
        return None
    if year.max() < 100:
        options.notes.append(SHORT_YEARS_NOTE)
        year = full_years(year)
    day = parts.get("day", np.ones_like(year))
    # Beside the month, a day or a week may still count from the start of the year.
    if np.mean(day > 31) > 0.1 or ("day" not in parts and np.max(parts.get("week", 0)) > 6):
        month = None
    start = _month_starts(year, np.ones_like(year) if month is None else month, found)
    if month is None and "day" not in parts:
        # Week 1 is the one that holds 4 January.
        day = 7 * (parts["week"] - 1) + 4 - (start + pd.Timedelta(days=3)).dayofweek.to_numpy()
    elif "day" not in parts:
        found = {part: column for part, column in found.items() if part not in SECONDS}
    dates = start + (day - 1).astype("m8[D]")
    is_valid = dates.notna()
    if "day" in parts:
        is_valid &= (dates.year == year) & (month is None or dates.month == month)
    dates += time_of_day(found)
    is_valid &= dates.notna()
    if not is_valid.all():
        place = table.place(int(is_valid.argmin()), found["year"])
        cause = f"{place} does not start a valid date. Mend the row."
        raise Refusal(cause, no_time_unless_repeated(dates))
    decimal_years = [
        column
        for column in table.columns[:8]
        if column.numbers is not None and np.array_equal(np.floor(column.numbers), year)
    ]
    used = [column for column in table.columns if column in [*found.values(), *decimal_years]]
    return dates.as_unit("us").rename("-".join(column.name for column in used)), used


def _month_starts(year: Array, month: Array, found: dict[str, Column]) -> pd.DatetimeIndex:
    months = 12 * (year - 1970) + month - 1
    if "month" in found and is_named(found["month"].name, SEASON):
        # A winter that is listed after the autumn of its year lies in the next year.
        steps = np.diff(months)
        if np.median(steps) > 0:
            months[1:][steps == -9] += 12
    return pd.DatetimeIndex(months.astype("m8[M]") + np.datetime64("1970-01")).as_unit("us")


def time_of_day(found: dict[str, Column]) -> pd.TimedeltaIndex | pd.Timedelta:
    parts = [part_numbers(found[p], p) * size for p, size in SECONDS.items() if p in found]
    if not parts:
        return pd.Timedelta(0).as_unit("us")
    return duration(np.sum(parts, axis=0))
