"""A wide table, with a column for each month, quarter, day or hour of one series."""

import re
from dataclasses import replace

import numpy as np

from qrcflow.core.types import Array
from qrcflow.io.readers.names import IDENTIFIER, is_named, matches, plain
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.tables.marks import is_mark, is_usual_mark, marks_of
from qrcflow.io.readers.tables.numerals import check_readable
from qrcflow.io.readers.times.calendar_parts import (
    MONTH_OF_WORD,
    calendar_columns,
    is_year,
    part_numbers,
)
from qrcflow.io.readers.times.time_column import holds_dates
from qrcflow.io.readers.wording import counted, listed, quoted
from qrcflow.io.reading_options import ReadingOptions

# The part of the time, what may stand around its number in a name, and the numbers in order.
RUNS = (
    ("day", "d|day|value", range(1, 32)),
    ("hour", "h|hr|he|hour", range(24)),
    ("hour", "h|hr|he|hour", range(1, 25)),
    ("month", "m|month", range(1, 13)),
    ("month", "", range(1, 13, 3)),
)


def one_row_per_time(table: Table, options: ReadingOptions) -> Table:
    """Unfold the table, unless `time` or `columns` shows that the user wants it as it is."""
    names_a_column = any(matches(name, table.names) for name in options.columns or [])
    if options.time is not None or names_a_column:
        return table
    if not (found := _find_run(table)):
        return table
    part, counts, run = found
    for column in run:
        check_readable(table, column, options)
    rest = [column for column in table.columns if column not in run]
    calendar = _calendar(rest)
    keys = [
        c
        for c in rest
        if c in calendar.values() or c.numbers is None or is_named(c.name, IDENTIFIER)
    ]
    values = np.column_stack([c.numbers for c in run if c.numbers is not None]).ravel()
    rows, places = np.divmod(np.arange(len(values)), len(run))
    kept = np.flatnonzero(_exists(part, calendar, rows, counts[places]))
    kept = kept[_without_padding(values[kept], part, options)]
    rows, parts = rows[kept], counts[places[kept]].astype(float)

    options.notes.append(
        f"Read the columns {quoted(run[0].name)} to {quoted(run[-1].name)} as one series, with a "
        f"value for each {part if len(run) > 4 else 'quarter'}; `time` keeps them apart."
    )
    if left_out := [column.name for column in rest if column not in keys]:
        options.notes.append(f"Left out {listed(left_out)}: not one of those columns.")
    part_of = {column: name for name, column in calendar.items()}
    columns = [replace(c.take(rows), name=part_of.get(c, c.name), has_name=True) for c in keys]
    if counts[0] > counts[-1]:
        options.notes.append("Each row's year is taken to be that of its last month.")
        year = next(column for column in columns if column.name == "year")
        year.cells = year.numbers = part_numbers(year, "year") - (parts > counts[-1])
    columns += [
        Column(part, parts, numbers=parts),
        Column("value", values[kept], run[0].unit, numbers=values[kept]),
    ]
    return replace(table, columns=columns, rows=table.rows[rows])


def _calendar(columns: list[Column]) -> dict[str, Column]:
    return ({"year": columns[0]} if is_year(columns[0]) else {}) | calendar_columns(columns)


def _find_run(table: Table) -> tuple[str, Array, list[Column]] | None:
    """The part of the time that runs along the header, its number in each column, and those."""
    columns = table.columns
    if not 5 <= len(columns) <= 100 or any(column.grid for column in columns):
        return None
    if not any(column.has_name for column in columns):
        return ("month", np.arange(1, 13), columns[1:13]) if _is_year_by_month(columns) else None
    calendar = _calendar(columns).keys()
    fits = {
        "month": calendar == {"year"},
        "day": calendar == {"year", "month"},
        "hour": "day" in calendar or any(map(holds_dates, columns)),
    }
    for part, prefix, counts in RUNS:
        numbers = [(_number_in(column.name, part, prefix), column) for column in columns]
        run = [(n, c) for n, c in numbers if n is not None and c.numbers is not None]
        # Seasonal means often follow the twelve months.
        run = run[:12] if part == "month" and all(n <= 12 for n, _ in run) else run
        if fits[part] and sorted(number for number, _ in run) == list(counts):
            # Any order will do, but a water year runs from October to September.
            if len(run) != 12 or (np.diff([number for number, _ in run]) % 12 != 1).any():
                run.sort(key=lambda pair: pair[0])
            return part, np.array([number for number, _ in run]), [column for _, column in run]
    return None


def _number_in(name: str, part: str, prefix: str) -> int | None:
    words = plain(name)
    if part == "month" and words in MONTH_OF_WORD:
        return MONTH_OF_WORD[words]
    found = re.fullmatch(rf"(?:{prefix})? ?(\d\d?)(?: 00)?", words) if prefix else None
    return int(found[1]) if found else None


def _is_year_by_month(columns: list[Column]) -> bool:
    """Consecutive years, twelve numbers each, and perhaps their mean or sum."""
    numbers = [column.numbers for column in columns if column.numbers is not None]
    if len(numbers) != len(columns) or len(columns) not in (13, 14) or not is_year(columns[0]):
        return False
    total = np.sum(numbers[1:13], axis=0)
    tolerance = 0.05 * np.nanmedian(np.abs(numbers[1:13]))
    return bool((np.abs(np.diff(numbers[0])) == 1).all()) and all(
        any(np.isclose(last, total / n, 0.01, tolerance).mean() > 0.5 for n in (1, 12))
        for last in numbers[13:]
    )


def _exists(part: str, calendar: dict[str, Column], rows: Array, counts: Array) -> Array:
    """False for the cells of days such as 30 February."""
    if part != "day":
        return np.ones(len(rows), bool)
    year, month = (part_numbers(calendar[name], name)[rows] for name in ("year", "month"))
    first = np.nan_to_num(12 * (year - 1970) + month - 1).astype(int).astype("M8[M]")
    return counts <= ((first + 1).astype("M8[D]") - first.astype("M8[D]")).astype(int)


def _without_padding(values: Array, part: str, options: ReadingOptions) -> slice:
    """Leave out the empty cells before the first value and after the last."""
    absent = np.isnan(values) | is_mark(values, marks_of(values, options.missing_marks))
    for end in values[[0, -1]] if options.missing_marks is None else ():
        # At an end of the table, a usual mark only has to lie outside the data.
        rest = values[~absent & (values != end)]
        if (is_usual_mark(end) or end == -1 < 0 <= rest.min(initial=0)) and len(rest):
            absent |= (values == end) & (end < rest.min() or end > max(rest.max(), 99))
    before, after = int(absent.argmin()), int(absent[::-1].argmin())
    period = {"month": "year", "day": "month", "hour": "day"}[part]
    if before:
        options.notes.append(f"Skipped {counted(before, 'cell')} before the first value.")
    if after:
        options.notes.append(
            f"The last {period} is unfinished: skipped {counted(after, 'cell')} with no value."
        )
    return slice(before, len(values) - after)
