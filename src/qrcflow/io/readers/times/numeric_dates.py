"""Dates that are stored as numbers: as digits, or counted from an origin."""

import re

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.names import DATE, TIME, is_named
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.wording import quoted
from qrcflow.io.reading_options import ReadingOptions

DIGIT_FORMATS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
DAYS_FROM_1900_TO_1904 = 1462
EPOCH = re.compile(r"epoch|ts|unix.*|.*time ?stamp.*")
# Lowest and highest value, the names that it needs, value at 1970-01-01, seconds per unit.
COUNTS = {
    "spreadsheet days": (1e4, 8e4, (DATE, "month"), 25_569, 86_400),
    "MATLAB days": (6.5e5, 7.7e5, (DATE,), 719_529, 86_400),
    "Unix seconds": (3e8, 4e9, (TIME, EPOCH), 0, 1),
    "Unix milliseconds": (3e11, 4e12, (TIME, EPOCH), 0, 1e-3),
}


def decode_numeric_time(table: Table, column: Column, options: ReadingOptions) -> pd.Index:
    """Dates where the unit, or the name and size, say so; else the numbers themselves."""
    numbers = column.numbers
    assert numbers is not None
    if not np.isfinite(numbers).all():
        return pd.Index(np.where(np.isfinite(numbers), numbers, np.nan))
    if " since " in column.unit:
        from qrcflow.io.readers.times.cf_time import decode_cf_time

        if (dates := decode_cf_time(numbers, column.unit)) is not None:
            return dates
        options.notes.append(f"The times stay numbers, in {quoted(column.unit)}.")
        return _as_numbers(column, numbers)
    if (dates := dates_from_digits(column)) is not None:
        options.notes.append(f"Read the digits of {quoted(column.name)} as year, month, ….")
        return dates
    for meaning, (low, high, names, origin, seconds) in COUNTS.items():
        if low < numbers.min() and numbers.max() < high and is_named(column.name, *names):
            options.notes.append(f"Read {quoted(column.name)} as dates, in {meaning}.")
            if meaning == "spreadsheet days" and table.counts_from_1904:
                origin -= DAYS_FROM_1900_TO_1904
            # Fractions of a day are seldom stored to better than a second.
            elapsed = np.round((numbers - origin) * seconds, 0 if seconds > 1 else 6)
            return pd.DatetimeIndex(np.round(elapsed * 1e6).astype("datetime64[us]"))
    return _as_numbers(column, numbers)


def _is_whole(numbers: Array) -> bool:
    return bool((numbers % 1 == 0).all() and np.abs(numbers).max() < 2**63)


def _as_numbers(column: Column, numbers: Array) -> pd.Index:
    if column.cells.dtype.kind in "iu":
        return pd.Index(column.cells.astype(np.int64))
    return pd.Index(numbers.astype(np.int64) if _is_whole(numbers) else numbers)


def dates_from_digits(column: Column) -> pd.DatetimeIndex | None:
    """202401, 20240131 and so on, if every number of the column is such a date."""
    numbers = column.numbers
    if numbers is None or column.grid or not _is_whole(numbers):
        return None
    digits = str(int(numbers[0]))
    if len(digits) not in DIGIT_FORMATS or not "1600" <= digits[:4] <= "2200":
        return None
    # Ten digits are Unix seconds too.
    if len(digits) == 10 and is_named(column.name, EPOCH):
        return None
    texts = numbers.astype(np.int64).astype(str)
    dates = pd.to_datetime(texts, format=DIGIT_FORMATS[len(digits)], errors="coerce")
    return None if dates.hasnans else dates.as_unit("us")
