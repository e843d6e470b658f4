"""Turn columns of text into numbers, under the decimal mark that the file shows."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np

from qrcflow.core.types import Array
from qrcflow.io.readers.remedies import Refusal, Remedy, choices
from qrcflow.io.readers.table import Column, Table, spread_sample
from qrcflow.io.readers.tables.cells import (
    INFINITIES,
    NUMBER,
    is_number,
    missing_words,
    split_unit,
    tidy_number,
)
from qrcflow.io.readers.times.date_spellings import looks_like_time
from qrcflow.io.readers.wording import LONGEST_QUOTE, listed
from qrcflow.io.reading_options import ReadingOptions

SAMPLE_CELLS = 200
VOTING_COLUMNS = 30
PROBED_COLUMNS = 100
LONGEST_MARK = 8
POINT_GROUP = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def parse_numbers(table: Table, options: ReadingOptions) -> None:
    """Set `numbers` on each column that mostly holds numbers."""
    marks = missing_words(options.missing_marks)
    texts = [column for column in table.columns if column.cells.dtype == object]
    sample = spread_sample(len(table.rows), SAMPLE_CELLS)
    file_mark = _shown_decimal(cell for c in texts[:VOTING_COLUMNS] for cell in c.cells[sample])
    if table.delimiter == ";" and not (options.decimal or file_mark):
        _check_points(table, options)
    for column in table.columns:
        if column.cells.dtype.kind in "iuf":
            column.numbers = column.cells.astype(float, copy=False)
        elif column.cells.dtype == object and (options.decimal or file_mark) != ",":
            column.numbers = _plain_floats(column.cells)
    texts = [column for column in texts if column.numbers is None]
    marks |= _repeated_words(texts[:PROBED_COLUMNS], marks, options)
    for column in texts:
        _parse_column(table, column, file_mark, marks, options)


def check_readable(table: Table, column: Column, options: ReadingOptions) -> None:
    if (position := column.first_unreadable) is None:
        return
    cell = column.cells[position].strip()
    remedies = []
    if is_number(tidy_number(cell)):
        remedies = choices("decimal", ".,")
    elif len(cell) < LONGEST_QUOTE:
        marks = [*(options.missing_marks or []), cell]
        remedies.append(Remedy("missing_marks", marks, "takes it as missing"))
    raise Refusal(f"{table.cell(position, column)}, which is not a number. Mend it.", remedies)


def _repeated_words(
    columns: list[Column], marks: frozenset[str], options: ReadingOptions
) -> set[str]:
    """Words such as MM or Ice that stand in for numbers more than once, even in most rows."""
    if options.missing_marks == []:
        return set()
    words: Counter[str] = Counter()
    for column in columns:
        counts = Counter(column.cells)
        texts = [cell for cell in counts if cell.strip().isalpha()]
        texts = [cell for cell in texts if cell.strip().casefold() not in {*marks, *INFINITIES}]
        if 0 < len(texts) <= 2 and all(len(text.strip()) <= LONGEST_MARK for text in texts):
            others = [c.strip() for c in islice(counts, SAMPLE_CELLS) if c not in texts]
            others = [cell for cell in others if cell.casefold() not in marks]
            if len(others) > 2 and all(map(is_number, others)):
                words.update({text.strip(): counts[text] for text in texts})
    repeated = [word for word, count in words.items() if count > 1]
    if repeated:
        options.notes.append(f"Took {listed(repeated)} among numbers as a missing value.")
    return {word.casefold() for word in repeated}


def _check_points(table: Table, options: ReadingOptions) -> None:
    """Files with semicolons often come from places where 1.234 is over a thousand."""
    for column in table.columns:
        grouped = (i for i, cell in enumerate(column.cells) if POINT_GROUP.fullmatch(cell))
        position = next(grouped, None)
        if position is None or _shown_decimal(column.cells):
            continue
        found = table.cell(position, column)
        if any(cell.strip(" -").isdecimal() for cell in column.cells):
            cause = f"{found}, where the point could mark decimals or thousands."
            raise Refusal(cause, choices("decimal", ".,"))
        options.notes.append(f"In {found}, read with a decimal point; `decimal` decides.")
        return


def _plain_floats(cells: Array) -> Array | None:
    try:
        return cells.astype(float)
    except ValueError:
        return None


def _shown_decimal(cells: Iterable[str]) -> str | None:
    """The mark under which more cells are numbers; 1,234 and 1.234 are numbers under both."""
    votes = 0
    for cell in cells:
        if "," in cell or "." in cell:
            text = split_unit(tidy_number(cell))[0]
            votes += bool(NUMBER["."].fullmatch(text)) - bool(NUMBER[","].fullmatch(text))
    return "." if votes > 0 else "," if votes < 0 else None


def _parse_column(
    table: Table,
    column: Column,
    file_mark: str | None,
    marks: frozenset[str],
    options: ReadingOptions,
) -> None:
    present = np.flatnonzero([cell.strip().casefold() not in marks for cell in column.cells])
    cells = column.cells[present]
    sample = [tidy_number(cell) for cell in cells[spread_sample(len(cells), SAMPLE_CELLS)]]
    units = Counter(
        unit
        for text, (number, unit) in zip(sample, map(split_unit, sample), strict=True)
        if is_number(number) and not (unit and looks_like_time(text))
    )
    unit, count = units.most_common(1)[0] if units else ("", 0)
    if count < len(sample) / 2:
        return
    decimal = options.decimal or _shown_decimal(sample) or file_mark or _shown_decimal(cells)
    decimal = decimal or _assumed_decimal(table, column, options)
    parsed = None
    if decimal == "." or not any("." in cell for cell in cells):
        parsed = _plain_floats(np.array([cell.replace(decimal, ".") for cell in cells], object))
    if parsed is None:
        numbers = [_parse_cell(cell, decimal, unit) for cell in cells]
        parsed = np.array(numbers, dtype=float)
        if None in numbers:
            column.first_unreadable = int(present[numbers.index(None)])
    column.numbers = np.full(len(column.cells), np.nan)
    column.numbers[present] = parsed
    column.unit = column.unit or unit


def _assumed_decimal(table: Table, column: Column, options: ReadingOptions) -> str:
    with_comma = (i for i, c in enumerate(column.cells) if "," in c and is_number(tidy_number(c)))
    position = next(with_comma, None)
    if position is None:
        return "."
    found = table.cell(position, column)
    if table.delimiter == ";":
        options.notes.append(f"In {found}, read with a decimal comma; `decimal` decides.")
        return ","
    cause = f"{found}, where the comma could mark decimals or thousands."
    raise Refusal(cause, choices("decimal", ",."))


def _parse_cell(cell: str, decimal: str, column_unit: str) -> float | None:
    if decimal == "." or "." not in cell:
        try:
            return float(cell.replace(decimal, "."))
        except ValueError:
            pass
    text, unit = split_unit(tidy_number(cell))
    if unit not in ("", column_unit) or not NUMBER[decimal].fullmatch(text):
        return None
    grouping = "[,' ]" if decimal == "." else "[.' ]"
    return float(re.sub(grouping, "", text).replace(decimal, "."))
