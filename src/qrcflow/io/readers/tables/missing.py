"""Missing values: blank their marks, then stop, fill from the past, or drop the rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.remedies import Refusal, Remedy
from qrcflow.io.readers.table import Block, Column, Table
from qrcflow.io.readers.tables.marks import given_marks, guess_marks, is_mark, looks_chosen
from qrcflow.io.readers.tables.spans import between_values
from qrcflow.io.readers.wording import LONGEST_LIST, counted, listed, quoted, rows_named
from qrcflow.io.reading_options import ReadingOptions


def missing_remedies(complete: list[str]) -> list[Remedy]:
    """`complete` names the series that miss nothing."""
    remedies = [
        Remedy("missing", "fill", "repeats the previous value"),
        Remedy("missing", "drop", "skips those rows"),
    ]
    if 0 < len(complete) <= LONGEST_LIST:
        remedies.append(Remedy("columns", complete, "the complete series"))
    return remedies


def blank_marks(column: Column, options: ReadingOptions) -> tuple[Column, Array]:
    """The column with NaN for infinities and marks, and which of its cells hold a guessed mark."""
    assert column.numbers is not None
    numbers, given = column.numbers, given_marks(options.missing_marks)
    if given is not None:
        numbers = np.where(is_mark(numbers, given), np.nan, numbers)
    guessed = is_mark(numbers, guess_marks(numbers))
    if given is not None and guessed.any():
        options.notes.append(
            f"Kept {numbers[guessed][0]:g} in {quoted(column.name)} as a number, since "
            "`missing_marks` does not list it."
        )
        guessed[:] = False
    return replace(column, numbers=np.where(guessed | np.isinf(numbers), np.nan, numbers)), guessed


def report_marks(table: Table, guessed: dict[Column, Array], options: ReadingOptions) -> None:
    """`guessed` tells for each series, as stored, which cells hold a guessed mark."""
    marked = {c: c.numbers[at] for c, at in guessed.items() if c.numbers is not None and at.any()}
    if not marked:
        return
    first, *others = marked
    found = f"{table.place(np.argwhere(guessed[first])[0, 0], first)} is {marked[first][0]:g}"
    also = ", ".join(f"{marked[c][0]:g} in {quoted(c.name)}" for c in others[: 2 * LONGEST_LIST])
    also = f" (and so {'are' if len(others) > 1 else 'is'} {also})" if others else ""
    if options.missing != "error":
        options.notes.append(
            f"In {found}, taken as a missing value{also}; `missing_marks: []` keeps it as a number."
        )
        return
    complete = [
        c.name
        for c in guessed
        if c not in marked and c.numbers is not None and np.isfinite(c.numbers).all()
    ]
    cause = f"{found}, which looks like a mark for a missing value: it is far from the rest{also}."
    remedies = missing_remedies(complete)
    # A table with -999 among its numbers is not sound, so that is not offered.
    if any(looks_chosen(values[0]) for values in marked.values()):
        cause += " If it is a true reading, `missing_marks: []` keeps it."
    else:
        remedies.append(Remedy("missing_marks", [], "if it is a true reading"))
    raise Refusal(cause, remedies)


def treat_missing(block: Block, options: ReadingOptions, ragged: bool = False) -> Block:
    """With `ragged`, nothing is missing before a series' first value or after its last."""
    absent = np.isnan(block.values)
    is_due = between_values(absent) if ragged else np.True_
    absent &= is_due
    if not absent.any():
        return block
    incomplete = np.asarray(absent.any(axis=1))
    if options.missing == "error":
        position = np.flatnonzero(incomplete)[block.rows[incomplete].argmin()]
        name = block.names[absent[position].argmax()]
        raise Refusal(
            f"row {block.rows[position]}, column {quoted(name)} is missing or not finite "
            f"({counted(absent.sum(), 'such value')} in all).",
            missing_remedies([block.names[i] for i in np.flatnonzero(~absent.any(axis=0))]),
        )
    consequence = "the other rows count as consecutive steps"
    if options.missing == "fill":
        repeated = pd.DataFrame(block.values).ffill().to_numpy()
        block = replace(block, values=np.where(is_due, repeated, np.nan))
        incomplete = np.asarray((np.isnan(block.values) & is_due).any(axis=1))
        filled = absent & ~incomplete[:, None]
        block = replace(block, filled=block.filled + int(filled.sum()))
        consequence = "there is no earlier value to repeat"
        if filled.any():
            options.notes.append(
                f"Filled {counted(filled.sum(), 'missing value')} with the previous value, "
                f"in {_places(block, filled)}."
            )
    if incomplete.any():
        places = _places(block, np.isnan(block.values) & is_due)
        options.notes.append(f"Dropped, for missing values, {places}; {consequence}.")
    return block.take(np.flatnonzero(~incomplete))


def _places(block: Block, marked: Array) -> str:
    names = listed(block.names[i] for i in np.flatnonzero(marked.any(axis=0)))
    return f"{rows_named(np.unique(block.rows[marked.any(axis=1)]).tolist())} ({names})"
