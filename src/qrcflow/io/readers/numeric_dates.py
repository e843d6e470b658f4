"""Dates that are stored as numbers: in parts, as digits, or counted from an origin."""

import re

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.date_spellings import MONTH_OF, MONTHS
from qrcflow.io.readers.names import CALENDAR_PARTS, DATE, TIME, is_named
from qrcflow.io.readers.options import Options
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.wording import quoted

DIGIT_FORMATS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
PART_RANGES = (("year", 1600, 2200), ("month", 1, 12), ("day", 1, 31))
EPOCH = re.compile(r"epoch|ts|unix.*|.*time ?stamp.*")
# Lowest and highest value, the names that it needs, value at 1970-01-01, seconds per unit.
COUNTS = {
    "spreadsheet days": (1e4, 8e4, (DATE, CALENDAR_PARTS["month"]), 25_569, 86_400),
    "MATLAB days": (6.5e5, 7.7e5, (DATE,), 719_529, 86_400),
    "Unix seconds": (3e8, 4e9, (TIME, EPOCH), 0, 1),
    "Unix milliseconds": (3e11, 4e12, (TIME, EPOCH), 0, 1e-3),
}


def dates_from_parts(table: Table) -> tuple[pd.Index, list[Column]] | None:
    """Dates from columns such as year, month and day, where the file has them."""
    found = _unnamed_parts(table.columns)
    for column in table.columns[:50]:
        for part, pattern in CALENDAR_PARTS.items():
            if not column.grid and is_named(column.name, pattern):
                found.setdefault(part, column)
    if "year" not in found or not found.keys() & {"month", "quarter"}:
        return None
    parts = {part: _part_numbers(column) for part, column in found.items()}
    if quarter := found.get("quarter"):
        parts.setdefault("month", 3 * _part_numbers(quarter) - 2)
        del parts["quarter"]
    dates = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame({"day": 1, **parts}), errors="coerce"))
    if dates.isna().mean() > 0.5:
        return None
    if dates.hasnans:
        place = table.place(int(dates.isna().argmax()), found["year"])
        raise QrcflowError(f"{place} does not start a valid date. Mend the row, or set `time`.")
    decimal_years = [
        column
        for column in table.columns[2:4]
        if column.numbers is not None
        and not column.grid
        and np.array_equal(np.floor(column.numbers), dates.year)
    ]
    used = list(dict.fromkeys([*found.values(), *decimal_years]))
    return dates.as_unit("us").rename("-".join(column.name for column in used)), used


def _unnamed_parts(columns: list[Column]) -> dict[str, Column]:
    """Climate and sunspot files often start with year, month and day, and have no header."""
    found = {}
    for (part, low, high), column in zip(PART_RANGES, columns[:-1], strict=False):
        if column.has_name or column.numbers is None:
            break
        if not np.isin(column.numbers, np.arange(low, high + 1)).all():
            break
        # Years and months step by one; a whole-number measurement does not.
        if np.mean(np.abs(np.diff(column.numbers)) <= 1) < 0.75:
            break
        found[part] = column
    return found if "month" in found else {}


def _part_numbers(column: Column) -> Array:
    if column.numbers is not None:
        return column.numbers
    numbers = {word: list(MONTHS).index(short) + 1 for word, short in MONTH_OF.items()}
    numbers |= {f"q{quarter}": quarter for quarter in range(1, 5)}
    return np.array([numbers.get(str(c).strip(" .").casefold(), np.nan) for c in column.cells])


def decode_numeric_time(column: Column, numbers: Array, options: Options) -> pd.Index:
    """Dates where the unit, or the name and size, say so; else the numbers themselves."""
    if not np.isfinite(numbers).all():
        return pd.Index(np.where(np.isfinite(numbers), numbers, np.nan))
    if " since " in column.unit:
        from qrcflow.io.readers.cf_time import decode_cf_time

        if (dates := decode_cf_time(numbers, column.unit)) is not None:
            return dates
        options.notes.append(f"The times stay numbers, in {quoted(column.unit)}.")
    is_whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**63
    if is_whole and (dates := _from_digits(column, numbers)) is not None:
        options.notes.append(f"Read the digits of {quoted(column.name)} as year, month, ….")
        return dates
    for meaning, (low, high, names, origin, seconds) in COUNTS.items():
        if low < numbers.min() and numbers.max() < high and is_named(column.name, *names):
            options.notes.append(f"Read {quoted(column.name)} as dates, in {meaning}.")
            # Fractions of a day are seldom stored to better than a second.
            elapsed = np.round((numbers - origin) * seconds, 0 if seconds > 1 else 6)
            return pd.DatetimeIndex(np.round(elapsed * 1e6).astype("datetime64[us]"))
    if column.cells.dtype.kind in "iu":
        return pd.Index(column.cells.astype(np.int64))
    return pd.Index(numbers.astype(np.int64) if is_whole else numbers)


def _from_digits(column: Column, numbers: Array) -> pd.DatetimeIndex | None:
    digits = str(int(numbers[0]))
    if len(digits) not in DIGIT_FORMATS or not "1600" <= digits[:4] <= "2200":
        return None
    # Ten digits are Unix seconds too.
    if len(digits) == 10 and not is_named(column.name, DATE):
        return None
    texts = numbers.astype(np.int64).astype(str)
    dates = pd.to_datetime(texts, format=DIGIT_FORMATS[len(digits)], errors="coerce")
    return None if dates.hasnans else dates.as_unit("us")
