"""Choose the columns that are series, and say why the others are not."""

from collections import defaultdict

import numpy as np

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.missing import blank_missing_codes
from qrcflow.io.readers.names import CALENDAR_PARTS, MAYBE_TIME, TIME, find_name, is_named
from qrcflow.io.readers.options import Options
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.time_column import ROWS_TO_OVERRULE_A_NAME, holds_dates, is_row_counter
from qrcflow.io.readers.wording import listed, quoted

CONSTANT = "constant; `constant: keep` uses it"


def choose_series(table: Table, time_columns: list[Column], options: Options) -> list[Column]:
    candidates = [column for column in table.columns if column not in time_columns]
    asked_for = _asked_for(table, time_columns, options)
    left_out: dict[str, list[str]] = defaultdict(list)
    series = []
    for column in asked_for or candidates:
        reason = None if asked_for else _role(column, table, len(candidates))
        if not reason:
            _check_readable(table, column)
            blank_missing_codes(table, column, options)
            reason = _defect(column, options)
        if reason and asked_for:
            rows = f"rows {table.rows[0]} to {table.rows[-1]}"
            raise QrcflowError(f"in {rows}, column {quoted(column.name)} of `columns` is {reason}.")
        if reason:
            left_out[reason].append(column.name)
        else:
            series.append(column)
    if asked_for and (others := [c.name for c in candidates if c not in set(asked_for)]):
        left_out["not in `columns`"] = others
    sentences = [f"Left out {listed(names)}: {reason}." for reason, names in left_out.items()]
    if not series:
        rows = f"rows {table.rows[0]} to {table.rows[-1]}"
        advice = "Check `columns`, `time`, `delimiter` and `decimal`."
        raise QrcflowError(" ".join([f"no column of {rows} is a series.", *sentences, advice]))
    options.notes.extend(sentences)
    return series


def _asked_for(table: Table, time_columns: list[Column], options: Options) -> list[Column]:
    names = [column.name for column in table.columns]
    chosen: list[Column] = []
    for name in options.columns or []:
        column = table.columns[find_name(name, names, "columns")]
        if column in chosen:
            raise QrcflowError(f"`columns` names {quoted(column.name)} twice.")
        if column not in time_columns:
            # The user's spelling makes the result the same whatever case the file uses.
            column.name = name
            chosen.append(column)
    if options.columns and not chosen:
        raise QrcflowError("`columns` names only the time. Name a series, or set `time`.")
    return chosen


def _role(column: Column, table: Table, candidate_count: int) -> str | None:
    """Why a column of numbers is bookkeeping and not a series."""
    if column.numbers is None or column.grid or candidate_count == 1:
        return None
    if is_row_counter(column, is_first=column is table.columns[0]):
        return "a row counter; `columns` can name it"
    if not column.has_name:
        return None
    steps = np.diff(column.numbers)
    is_whole = (column.numbers % 1 == 0).all()
    is_long = len(steps) >= ROWS_TO_OVERRULE_A_NAME
    is_one_way = (steps > 0).all() or (steps < 0).all()
    is_even = is_one_way and np.ptp(steps) <= 0.1 * abs(steps[0])
    if (
        (is_whole and is_named(column.name, *CALENDAR_PARTS.values()))
        or (is_one_way and is_named(column.name, TIME))
        or (is_even and (is_long or column.name[0] != "T") and is_named(column.name, MAYBE_TIME))
    ):
        return "a time or a part of one; `columns` can name it"
    return None


def _check_readable(table: Table, column: Column) -> None:
    if (position := column.first_unreadable) is not None:
        raise QrcflowError(
            f"{table.place(position, column)} is {quoted(column.cells[position])}, which is not a "
            "number. Mend it, add it to `missing_marks`, or set `decimal`, `header` or `columns`."
        )


def _defect(column: Column, options: Options) -> str | None:
    if column.numbers is None:
        return "dates or times" if holds_dates(column) else "text, not numbers"
    known = column.numbers[np.isfinite(column.numbers)]
    if not known.size:
        return "empty"
    # One value among gaps is a matter for `missing`.
    if options.constant == "drop" and known.size > 1 and known.min() == known.max():
        return CONSTANT
    return None
