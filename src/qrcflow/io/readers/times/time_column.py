"""Find the column or columns that give each row's time."""

import re

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.names import COUNTER, MAYBE_TIME, TIME, find_name, is_named, matches
from qrcflow.io.readers.remedies import Refusal, choices, no_time_unless_repeated
from qrcflow.io.readers.table import Column, Table, spread_sample
from qrcflow.io.readers.times.calendar_parts import (
    SECONDS,
    calendar_columns,
    dates_from_parts,
    time_of_day,
)
from qrcflow.io.readers.times.date_spellings import CLOCK, looks_like_time
from qrcflow.io.readers.times.dates import parse_dates
from qrcflow.io.readers.times.numeric_dates import dates_from_digits, decode_numeric_time
from qrcflow.io.readers.times.stated_step import time_from_settings
from qrcflow.io.readers.wording import quoted
from qrcflow.io.reading_options import ReadingOptions

ROWS_TO_OVERRULE_A_NAME = 8
"""In fewer rows, a measurement may rise evenly by chance."""
SUMMER_TIME = re.compile(r"(A[CEK]|NZ|[ACEMNP])DT|[CEW]EST|BST|MESZ")
DOTTED_CLOCK = re.compile(r"[0-2]\d\.[0-5]\d\.[0-5]\d")


def find_time(
    table: Table, options: ReadingOptions, by_steps: bool = True
) -> tuple[pd.Index | None, list[Column]]:
    """The times in the file's order, and the columns that they came from.

    With `by_steps`, a first column of any name is the time if it changes in even steps.
    """
    if options.time is False:
        return None, []
    columns = [column for column in table.columns if not column.grid]
    texts = [c for c in columns if c.cells.dtype == object and c.numbers is None]
    for column in texts:
        _mend_dotted_clock(column)
    chosen: Column | None
    if columns and columns[0].is_time:
        chosen = columns[0]
    elif isinstance(options.time, str):
        chosen = columns[find_name(options.time, [column.name for column in columns], "time")]
    else:
        dated = [column for column in columns if holds_dates(column)]
        dated.sort(key=lambda c: (_is_clock(c), not is_named(c.name, TIME, MAYBE_TIME)))
        if all(map(_is_clock, dated)) and (assembled := dates_from_parts(table, options)):
            return assembled
        chosen = dated[0] if dated else _numeric_time(table, options, by_steps)
        if chosen and _is_clock(chosen):
            chosen = next((c for c in columns if _is_compact_date(c)), chosen)
    if chosen is None:
        return time_from_settings(table, options), []
    used = [chosen]
    # A date without a clock time may have one in another column.
    if chosen.cells.dtype == object and not CLOCK.search(str(_sample(chosen)[:1])):
        clocks = [column for column in columns if _is_clock(column)]
        used += clocks[:1] if holds_dates(chosen) or _is_compact_date(chosen) else []
    times = _parse(table, used, options)
    if isinstance(times, pd.DatetimeIndex) and times.tz is None:
        if times.has_duplicates and times.is_normalized and not options.time:
            parts = calendar_columns([column for column in columns if column not in used])
            parts = {p: c for p, c in parts.items() if p in SECONDS and "hour" in parts}
            times, used = times + time_of_day(parts), [*used, *parts.values()]
        times = _in_standard_time(times, texts, options)
    if times.hasnans:
        position = int(np.argmax(times.isna()))
        raise Refusal(
            f"{table.cell(position, chosen)}, which is not a time. Mend the row.",
            [*choices("day_first", [True, False]), *no_time_unless_repeated(times)],
        )
    return times.rename(next((c.name for c in used if c.has_name), chosen.name)), used


def _mend_dotted_clock(column: Column) -> None:
    """18.00.00 is a clock time, since no month is 00."""
    sample = _sample(column)
    if all(map(DOTTED_CLOCK.fullmatch, sample)) and any(".00." in cell for cell in sample):
        column.cells = np.array([cell.replace(".", ":") for cell in column.cells], object)


def _in_standard_time(times: pd.Index, texts: list[Column], options: ReadingOptions) -> pd.Index:
    """Undo summer time where a column of zones, such as EST and EDT, shows the clocks change."""
    for column in texts:
        if is_named(column.name, r"tz.*|(time ?)?zone") and not times.is_normalized:
            is_summer = np.array([bool(SUMMER_TIME.fullmatch(c.strip())) for c in column.cells])
            if is_summer.any() and not is_summer.all():
                options.notes.append(f"The times are in standard time, by {quoted(column.name)}.")
                return times - pd.to_timedelta(is_summer.astype(int), "h")
    return times


def holds_dates(column: Column) -> bool:
    if column.cells.dtype != object or column.numbers is not None:
        return column.cells.dtype.kind == "M"
    sample = _sample(column)
    return sum(map(looks_like_time, sample)) >= max(len(sample) / 2, 1)


def is_row_counter(column: Column, is_first: bool) -> bool:
    numbers = column.numbers
    if numbers is None or column.grid:
        return False
    steps = np.diff(numbers)
    if column.has_name and is_named(column.name, COUNTER):
        # A single letter may as well be a current or a population.
        is_plain = len(column.name) > 1 or (np.abs(steps) == 1).all()
        # A logger starts to count again when its program changes.
        counts = is_one_way(steps) or np.mean(steps == 1) > 0.9
        return bool(counts and is_plain and (numbers % 1 == 0).all())
    is_telling = not column.has_name or len(numbers) >= ROWS_TO_OVERRULE_A_NAME
    return bool(is_first and is_telling and numbers[0] in (0, 1) and (steps == 1).all())


def _sample(column: Column) -> list[str]:
    cells = (column.cells[i].strip() for i in spread_sample(len(column.cells), 30))
    return [cell for cell in cells if cell]


def _is_clock(column: Column) -> bool:
    if column.cells.dtype != object or column.numbers is not None:
        return False
    sample = _sample(column)
    return sum(CLOCK.fullmatch(cell) is not None for cell in sample) > len(sample) / 2


def _is_compact_date(column: Column) -> bool:
    numbers = column.numbers
    return numbers is not None and is_named(column.name, TIME) and 1e7 < numbers[0] < 1e8


def _numeric_time(table: Table, options: ReadingOptions, by_steps: bool) -> Column | None:
    """A column of numbers that is the time: by its name, its digits, or its even steps."""
    asked_for = {i for name in options.columns or [] for i in matches(name, table.names)}
    numeric = [c for c in table.columns if c.numbers is not None and np.isfinite(c.numbers).any()]
    free = [c for i, c in enumerate(table.columns) if i not in asked_for and not c.grid]
    for column in free:
        if is_named(column.name, TIME) and (column.numbers is None or len(numeric) > 1):
            has_digits = column.numbers is None and any(map(str.isdigit, str(column.cells[0])))
            if has_digits or (column.numbers is not None and np.isfinite(column.numbers).any()):
                return column
    for column in free[:4] if len(numeric) > 1 else []:
        # Digits that always spell a day are a date, under any name.
        dates = dates_from_digits(column)
        if dates is not None and dates.nunique() > 3 and (dates.day > 1).any():
            return column
    steps_of = {c: _steps(c.numbers) for c in free if c.numbers is not None}
    if len(numeric) < 2 or not steps_of:
        return None
    for column, steps in steps_of.items():
        if not is_named(column.name, MAYBE_TIME) or not _is_mostly_one_way(steps):
            continue
        # T is a temperature more often than a time.
        if not column.name.startswith("T") or column is numeric[0] or _is_mostly_even(steps):
            return column
    if not by_steps:
        return None
    first = numeric[1] if is_row_counter(numeric[0], is_first=True) else numeric[0]
    least = ROWS_TO_OVERRULE_A_NAME if first.has_name else 3
    if first in steps_of and first is not numeric[-1] and len(table.rows) >= least:
        if _is_mostly_even(steps_of[first]):
            options.notes.append(
                f"Took {quoted(first.name)} as the time, since it changes in even steps; "
                "`time: false` makes it a series."
            )
            return first
        if (steps_of[first] > 0).all():
            options.notes.append(f"{quoted(first.name)} only rises; if it is the time, set `time`.")
    return None


def _steps(numbers: Array) -> Array:
    return np.diff(numbers[np.isfinite(numbers)])


def is_one_way(steps: Array) -> bool:
    return bool((steps > 0).all() or (steps < 0).all())


def _is_mostly_one_way(steps: Array) -> bool:
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    return bool(max(rises, falls) > 0 and min(rises, falls) <= (len(steps) + 5) // 10)


def _is_mostly_even(steps: Array) -> bool:
    usual = np.median(steps)
    if not usual or (steps * usual < 0).sum() > len(steps) // 200:
        return False
    ratios = steps / usual
    # Rounding in print leaves exactly two sizes of step.
    is_rounded = len(steps) >= 20 and np.ptp(ratios) < 0.4 and len(set(ratios.round(4))) == 2
    return bool(is_rounded or np.mean(np.abs(ratios - 1) < 0.05) >= 0.8)


def _parse(table: Table, used: list[Column], options: ReadingOptions) -> pd.Index:
    column = used[0]
    if column.cells.dtype.kind == "M":
        return pd.DatetimeIndex(column.cells).as_unit("us")
    if column.numbers is not None and len(used) == 1:
        return decode_numeric_time(table, column, options)
    cells = column.cells if len(used) == 1 else column.cells + " " + used[1].cells
    times = parse_dates(cells, table.place(0, column), options)
    if not isinstance(times, pd.DatetimeIndex):
        column.unit = "s"
        options.notes.append("The clock times have no date, so they count seconds from midnight.")
    return times
