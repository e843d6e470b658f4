"""A table on its side: the times run along one row, and each row below is a series."""

import re
from collections.abc import Sequence

import numpy as np

from qrcflow.io.readers.limits import check_table_size
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.tables.cells import Kind, kind_of
from qrcflow.io.readers.tables.sheet import Row, Sheet
from qrcflow.io.readers.times.date_spellings import looks_like_time
from qrcflow.io.reading_options import ReadingOptions

HEADER_ZONE = 10
MOST_LABELS = 12
FEWEST_TIMES = 8
FEWEST_STEPS = 30
"""Fewer names such as V1, V2, … are rather variables than steps in time."""
CODED_YEAR = re.compile(r"^[XY]?(\d{4})( \[YR\1\])?$")
"""As R, the FAO and the World Bank name a year's column: X1990, Y1990, 1990 [YR1990]."""
CALENDAR_STEPS = ({1}, {7}, {28, 29, 30, 31}, {90, 91, 92}, {365, 366})


def turned_table(sheet: Sheet, options: ReadingOptions) -> Table | None:
    if options.time is not None:
        return None
    for position, row in enumerate(sheet.rows[:HEADER_ZONE]):
        body = sheet.rows[position + 1 :]
        row = tuple(CODED_YEAR.sub(r"\1", cell.strip()) for cell in row)
        if position == 0 and len(row) > max(len(body), FEWEST_STEPS):
            row = _without_prefix(row)
        if not (span := _times_in(row)) or not body or _times_in(body[0]):
            continue
        check_table_size(len(row), len(body))
        cells = np.array([(other + ("",) * len(row))[: len(row)] for other in body], object)
        labels = [[cell.strip() for cell in column] for column in cells.T[: span.start]]
        labels = [column for column in labels if kind_of(column[-1]) is not Kind.VALUE]
        # Rows that start with a date or a number are times themselves.
        if not labels or Kind.VALUE in map(kind_of, cells[:3, 0]):
            return None
        joined = [" ".join(words).strip() for words in zip(*labels, strict=True)]
        numbered = [f"{name} {number}" for number, name in enumerate(joined, 1)]
        names = next(n for n in (*labels, joined, numbered) if len(set(n) - {""}) == len(body))
        options.notes.append(
            f"The times run along row {sheet.numbers[position]}, so each row below it is a series. "
            "In messages, rows count the file's columns."
        )
        unit = ""
        if _are_serials(row[span]):
            unit = "days since 1904-01-01" if sheet.counts_from_1904 else "days since 1899-12-30"
            options.notes.append("Read them as dates, in spreadsheet days; `time: false` does not.")
        columns = [Column("time", np.array(row[span], object), unit, is_time=True)]
        columns += [Column(name, part[span]) for name, part in zip(names, cells, strict=True)]
        return Table(columns, np.arange(span.start, span.stop) + 1, sheet.delimiter)
    return None


def _without_prefix(row: Row) -> Row:
    return tuple(re.sub(r"^[VdtF]_?(?=\d+$)", "", cell) for cell in row)


def _times_in(row: Row) -> slice | None:
    """Where, after a few labels, the rest of the row is dates, or consecutive years or steps."""
    cells = [cell.strip() for cell in row]
    # Empty cells may follow the times, and so may a column of remarks.
    end = len(cells)
    while end > max(len(cells) - MOST_LABELS, 0) and kind_of(cells[end - 1]) is not Kind.VALUE:
        end -= 1
    for start in range(1, min(MOST_LABELS, end - FEWEST_TIMES) + 1):
        first, last, span = cells[start], cells[end - 1], slice(start, end)
        is_year = re.fullmatch(r"(1[6-9]|2[01])\d\d", first)
        if is_year or (first in ("0", "1", "2") and end > FEWEST_STEPS):
            counting = [str(int(first) + i) for i in range(end - start)]
            return span if cells[span] == counting else None
        if _are_serials(cells[span]):
            return span
        if all(len(cell) in range(6, 40) and looks_like_time(cell) for cell in (first, last)):
            # Clock times alone are the hours of each day.
            is_dated = not re.fullmatch(r"[\d:]+( ?[apAP][mM])?", first)
            return span if is_dated and all(map(looks_like_time, cells[span][:50])) else None
    return None


def _are_serials(cells: Sequence[str]) -> bool:
    """Whether they are a spreadsheet's numbers of days from 1954 to 2064, at a calendar's step."""
    if not all(re.fullmatch(r"[2-5][0-9]{4}", cell.strip()) for cell in cells):
        return False
    steps = set(np.diff([int(cell) for cell in cells]).tolist())
    return any(steps <= days for days in CALENDAR_STEPS)
