"""Missing values: find their codes, then stop, fill from the past, or drop the rows."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.options import Options
from qrcflow.io.readers.table import Block, Column, Table
from qrcflow.io.readers.wording import counted, listed, quoted, rows_named

USUAL_CODES = np.array(
    [
        *(-99, -99.9, -99.99, -999, -999.9, -999.99, -999.25, -9999, -9999.9, -99999, -999999),
        *(999.9, 9999, 9999.9, 99999, 999999, -32768, -32767, 1e20, -1e20, 1e30, -1e30, -1e34),
        *(9.96921e36, -9.96921e36),
    ]
)


def is_code(numbers: Array, codes: Array) -> Array:
    """Which numbers equal a code, as stored in single or in double precision."""
    return np.isin(numbers, np.concatenate([codes, codes.astype(np.float32)]))


def missing_codes(numbers: Array, options: Options) -> Array:
    """The user's numeric marks, or else the usual codes that lie far from all other values."""
    if options.missing_marks is not None:
        codes = []
        for mark in options.missing_marks:
            with suppress(ValueError):
                codes.append(float(str(mark).replace(",", ".")))
        return np.array(codes)
    suspect = is_code(numbers, USUAL_CODES)
    if not suspect.any() or len(rest := numbers[~suspect & np.isfinite(numbers)]) < 2:
        return np.array([])
    low, high = np.min(rest), np.max(rest)
    found = np.unique(numbers[suspect])
    is_far_below = (found < low - (high - low)) | ((found < 0) & (low >= 0))
    return found[is_far_below | (found > high + 3 * (high - low))]


def blank_missing_codes(table: Table, column: Column, options: Options) -> None:
    """Set infinities and missing-value codes to NaN."""
    if column.numbers is None:
        return
    coded = is_code(column.numbers, missing_codes(column.numbers, options))
    if coded.any() and options.missing_marks is None:
        first = tuple(np.argwhere(coded)[0])
        found = f"{table.place(first[0], column)} is {column.numbers[first]:g}"
        remedy = "`missing_marks: []` keeps it as a number"
        if options.missing == "error":
            raise QrcflowError(
                f"{found}, which looks like a mark for a missing value. "
                f"Set `missing` to fill or drop; {remedy}."
            )
        options.notes.append(f"In {found}, taken as a missing value; {remedy}.")
    column.numbers = np.where(coded | np.isinf(column.numbers), np.nan, column.numbers)


def treat_missing(block: Block, options: Options) -> Block:
    absent = np.isnan(block.values)
    if not absent.any():
        return block
    incomplete = np.asarray(absent.any(axis=1))
    if options.missing == "error":
        position = np.flatnonzero(incomplete)[block.rows[incomplete].argmin()]
        name = block.names[absent[position].argmax()]
        raise QrcflowError(
            f"row {block.rows[position]}, column {quoted(name)} is missing or not finite "
            f"({counted(absent.sum(), 'such value')} in all). Set `missing` to fill, which "
            "repeats the previous value, or to drop."
        )
    consequence = "the other rows count as consecutive steps"
    if options.missing == "fill":
        block = replace(block, values=pd.DataFrame(block.values).ffill().to_numpy(copy=True))
        incomplete = np.asarray(np.isnan(block.values).any(axis=1))
        filled = absent & ~incomplete[:, None]
        consequence = "there is no earlier value to repeat"
        if filled.any():
            options.notes.append(
                f"Filled {counted(filled.sum(), 'missing value')} with the previous value, "
                f"in {_places(block, filled)}."
            )
    if incomplete.any():
        places = _places(block, np.isnan(block.values))
        options.notes.append(f"Dropped, for missing values, {places}; {consequence}.")
    return block.take(np.flatnonzero(~incomplete))


def _places(block: Block, marked: Array) -> str:
    names = listed(block.names[i] for i in np.flatnonzero(marked.any(axis=0)))
    return f"{rows_named(np.unique(block.rows[marked.any(axis=1)]).tolist())} ({names})"
