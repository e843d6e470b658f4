"""Cut the table out of a sheet, and say what was passed over."""

import unicodedata
from bisect import bisect_left

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.cells import missing_words
from qrcflow.io.readers.delimiter import WHITE_SPACE
from qrcflow.io.readers.heading import Heading, find_heading, heading_at
from qrcflow.io.readers.limits import check_table_size
from qrcflow.io.readers.options import Options
from qrcflow.io.readers.sheet import Outline, Row, Sheet
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.wording import quoted, rows_named


def table_from_sheet(sheet: Sheet, options: Options) -> Table:
    outline = Outline(sheet, missing_words(options.missing_marks))
    if options.header:
        heading, start = heading_at(outline, options.header)
    else:
        start = outline.first_data_row()
        heading = Heading() if options.header == 0 else find_heading(outline, start)
    end = outline.end_of_data(start)
    numbers = np.array(sheet.numbers[start:end], dtype=int)
    if not len(numbers):
        raise QrcflowError("there are no rows of numbers below the header. Set `header`.")
    width = max(outline.width, len(heading.names))
    check_table_size(len(numbers), width)
    cells = _rectangle(sheet.rows[start:end], numbers, width, sheet.delimiter)
    _note_skipped(sheet, heading, start, end, options.notes)
    return Table(_columns(cells, heading, options.notes), numbers, sheet.delimiter)


def _rectangle(rows: list[Row], numbers: Array, width: int, delimiter: str | None) -> Array:
    for position in [i for i, row in enumerate(rows) if len(row) != width]:
        row = rows[position]
        # Between spaces, nothing shows which of a short row's cells is absent.
        if "".join(row[width:]).strip() or delimiter == WHITE_SPACE:
            raise QrcflowError(
                f"row {numbers[position]}, {quoted(' '.join(row))}, has {len(row)} cells where "
                f"the table has {width}. Mend the row, or set `delimiter` or `header`."
            )
        rows[position] = (row + ("",) * width)[:width]
    return np.array(rows, dtype=object)


def _columns(cells: Array, heading: Heading, notes: list[str]) -> list[Column]:
    columns: dict[str, Column] = {}
    for position, column_cells in enumerate(cells.T):
        given, unit = (_label(row, position) for row in (heading.names, heading.units))
        if not given and not any(map(str.strip, column_cells)):
            continue
        name = given or f"column_{position + 1}"
        while name in columns:
            name += f"_{position + 1}"
        if given and name != given:
            notes.append(f"Column {position + 1} repeats a name, and is called {quoted(name)}.")
        if unit[:1] + unit[-1:] in ("()", "[]"):
            unit = unit[1:-1].strip()
        columns[name] = Column(name, column_cells, unit if unit.strip("-–") else "", bool(given))
    return list(columns.values())


def _label(row: Row, position: int) -> str:
    text = row[position] if position < len(row) else ""
    return unicodedata.normalize("NFC", text).replace("\n", " ").replace("\0", "").strip()


def _note_skipped(sheet: Sheet, heading: Heading, start: int, end: int, notes: list[str]) -> None:
    if not heading.names:
        notes.append("There is no header, so the columns are numbered; `header` names its row.")
    if heading.units:
        notes.append(f"Row {heading.numbers[1]} holds the units.")
    for where, positions in (("above", range(start)), ("below", range(end, len(sheet.rows)))):
        skipped = [i for i in positions if sheet.numbers[i] not in heading.numbers]
        skipped = [i for i in skipped if any(sheet.rows[i])]
        if skipped:
            rows = rows_named([sheet.numbers[i] for i in skipped])
            text = quoted(" ".join(sheet.rows[skipped[0]]))
            notes.append(f"Skipped {rows} {where} the data, starting {text}.")
    if comments := sorted(set(sheet.comments) - set(heading.numbers)):
        notes.append(f"Skipped the comments in {rows_named(comments)}.")
    first, last = sheet.numbers[start], sheet.numbers[end - 1]
    if last - first + 1 > end - start:
        inner_comments = comments[bisect_left(comments, first) :]
        used = np.array(sheet.numbers[start:end] + inner_comments)
        if blank := np.setdiff1d(np.arange(first, last), used).tolist():
            notes.append(f"Skipped blank {rows_named(blank)}; write NaN for a missing value.")
