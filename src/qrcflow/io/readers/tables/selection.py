"""Choose the columns that are series, and say why the others are not."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from qrcflow.core.outliers import find_outliers
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.names import MAYBE_TIME, PART, QUALITY_FLAG, TIME, is_named
from qrcflow.io.readers.remedies import NO_TIME, Refusal, choices
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.tables.missing import blank_marks, report_marks
from qrcflow.io.readers.tables.numerals import check_readable
from qrcflow.io.readers.times.time_column import (
    ROWS_TO_OVERRULE_A_NAME,
    holds_dates,
    is_one_way,
    is_row_counter,
)
from qrcflow.io.readers.wording import UNSAVED_FORMULAS, listed, quoted
from qrcflow.io.reading_options import ReadingOptions

PROBED_COLUMNS = 100


def choose_series(table: Table, options: ReadingOptions) -> list[Column]:
    """Copies of the chosen columns, with NaN for each missing value."""
    candidates = [column for column in table.columns if column not in table.time_columns]
    asked_for = _asked_for(table, options)
    rows = f"rows {table.rows[0]} to {table.rows[-1]}"
    left_out: dict[str, list[str]] = defaultdict(list)
    series, marks = [], {}
    for column in asked_for or candidates:
        reason = None if asked_for else role_of(column, table, len(candidates))
        reason = reason or _not_numbers(column)
        if not reason:
            check_readable(table, column, options)
            blanked, guessed = blank_marks(column, options)
            reason = _defect(blanked, options)
        if reason and asked_for:
            raise QrcflowError(f"in {rows}, column {quoted(column.name)} of `columns` is {reason}.")
        if reason:
            left_out[reason].append(column.name)
        else:
            # The user's spelling makes the result the same whatever case the file uses.
            series.append(replace(blanked, name=asked_for.get(column, column.name)))
            marks[column] = guessed
    if asked_for and (others := [c.name for c in candidates if c not in asked_for]):
        left_out["not in `columns`"] = others
    sentences = [f"Left out {listed(names)}: {reason}." for reason, names in left_out.items()]
    if not series:
        cause = " ".join([f"no column of {rows} is a series.", *sentences])
        is_unsplit = table.delimiter and any(column.numbers is None for column in candidates)
        raise Refusal(cause, choices("delimiter", ",;\t ") if is_unsplit else [])
    options.notes.extend(sentences)
    report_marks(table, marks, options)
    _note_outliers(table, series, options)
    return series


def _note_outliers(table: Table, series: list[Column], options: ReadingOptions) -> None:
    for column in series[:PROBED_COLUMNS]:
        if column.numbers is not None and not column.grid:
            known = np.flatnonzero(np.isfinite(column.numbers))
            is_outlier = find_outliers(column.numbers[known, None])[:, 0]
            if is_outlier.any():
                position = known[is_outlier.argmax()]
                options.notes.append(
                    f"In {table.place(position, column)} is {column.numbers[position]:.12g}, far "
                    "from the rest, which can flatten a forecast. If it is no true reading, add "
                    "it to `missing_marks`, and set `missing` to fill."
                )


def _asked_for(table: Table, options: ReadingOptions) -> dict[Column, str]:
    chosen: dict[Column, str] = {}
    for name in options.columns or []:
        column = table.column_named(name, "columns")
        if column in chosen:
            raise QrcflowError(f"`columns` names {quoted(column.name)} twice.")
        if column not in table.time_columns:
            chosen[column] = name
    if options.columns and not chosen:
        raise Refusal("`columns` names only the time. Name a series.", [NO_TIME])
    return chosen


def role_of(column: Column, table: Table, candidate_count: int) -> str | None:
    """Why a column of numbers is bookkeeping and not a series."""
    if column.numbers is None or column.grid or candidate_count == 1:
        return None
    if is_row_counter(column, is_first=column is table.columns[0]):
        return "a row counter; `columns` can name it"
    if any(
        c.numbers is not None and np.array_equal(column.numbers, c.numbers)
        for c in table.time_columns[:1]
    ):
        return "a copy of the time; `columns` can name it"
    if not column.has_name:
        return None
    steps = np.diff(column.numbers)
    is_whole = (column.numbers % 1 == 0).all()
    if is_whole and is_named(column.name, QUALITY_FLAG) and len(np.unique(column.numbers)) <= 10:
        return "a quality flag; `columns` can name it"
    is_long = len(steps) >= ROWS_TO_OVERRULE_A_NAME
    is_even = is_one_way(steps) and np.ptp(steps) <= 0.1 * abs(steps[0])
    if (
        (is_whole and is_named(column.name, PART))
        or (is_one_way(steps) and is_named(column.name, TIME))
        or (is_even and (is_long or column.name[0] != "T") and is_named(column.name, MAYBE_TIME))
    ):
        return "a time or a part of one; `columns` can name it"
    return None


def _not_numbers(column: Column) -> str | None:
    if column.cells.dtype == object and any(cell.startswith("=") for cell in column.cells[:5]):
        return UNSAVED_FORMULAS
    if column.numbers is None:
        return "dates or times" if holds_dates(column) else "text, not numbers"
    return None


def _defect(column: Column, options: ReadingOptions) -> str | None:
    assert column.numbers is not None
    known = column.numbers[np.isfinite(column.numbers)]
    if not known.size:
        return "empty"
    # One value among gaps is a matter for `missing`.
    if options.constant == "drop" and known.size > 1 and known.min() == known.max():
        return "constant; `constant: keep` uses it"
    return None
