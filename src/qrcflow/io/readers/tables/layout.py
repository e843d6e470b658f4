"""Cut the table out of a sheet, and say what was passed over."""

import re
from bisect import bisect_left
from dataclasses import replace
from itertools import islice, pairwise, zip_longest
from statistics import mode

import numpy as np

from qrcflow.core.types import Array
from qrcflow.io.readers.formats.delimiter import WHITE_SPACE
from qrcflow.io.readers.limits import check_table_size
from qrcflow.io.readers.names import composed
from qrcflow.io.readers.remedies import Refusal, Remedy
from qrcflow.io.readers.table import Column, Table, spread_sample
from qrcflow.io.readers.tables.cells import Kind, components, is_vector, kind_of, missing_words
from qrcflow.io.readers.tables.clutter import remove_clutter
from qrcflow.io.readers.tables.heading import Heading, find_heading, heading_at
from qrcflow.io.readers.tables.sheet import LONGEST_PREAMBLE, PROBED_COLUMNS, Outline, Row, Sheet
from qrcflow.io.readers.tables.turned_table import turned_table
from qrcflow.io.readers.wording import quoted, rows_named
from qrcflow.io.reading_options import ReadingOptions


def table_from_sheet(sheet: Sheet, options: ReadingOptions) -> Table:
    beside = remove_clutter(sheet, options)
    if turned := turned_table(sheet, options):
        return turned
    outline = Outline(sheet, missing_words(options.missing_marks))
    if options.header:
        heading, start = heading_at(outline, options.header)
    else:
        start = outline.first_data_row()
        heading = Heading() if options.header == 0 else find_heading(outline, start)
    _drop_repeated_heading(sheet, heading, start)
    end = outline.end_of_data(start)
    numbers = np.array(sheet.numbers[start:end], dtype=int)
    if not len(numbers):
        raise Refusal("there are no rows of numbers below the header.", [Remedy("header", 0)])
    width = max(outline.width, len(heading.names))
    check_table_size(len(numbers), width)
    is_cut = sheet.delimiter is not None and len(sheet.rows[end - 1]) < outline.width
    cells = _rectangle(sheet.rows[start:end], numbers, width, outline, options.notes)
    _note_skipped(sheet, heading, start, end, options.notes)
    wholes = _columns(cells, heading, options.notes)
    columns = [part for whole in wholes for part in _split_vectors(whole)]
    preamble = _preamble(outline, start) + beside
    return Table(columns, numbers, sheet.delimiter, preamble, sheet.counts_from_1904, is_cut)


def _preamble(outline: Outline, start: int) -> list[str]:
    """The lines above the data. Beside the header, a setting has its value under its name."""
    sheet = outline.sheet
    lines = [*islice(sheet.comments.values(), LONGEST_PREAMBLE)]
    lines += [line for number, line in sheet.log.items() if number < sheet.numbers[start]]
    lines += map("\t".join, sheet.rows[:start])
    for upper, lower in pairwise([*sheet.rows[:start][-3:], ()]):
        pairs, first = zip_longest(upper, lower, fillvalue=""), outline.value_columns[-1] + 1
        lines += map("\t".join, islice(pairs, first, PROBED_COLUMNS))
    return lines


def _drop_repeated_heading(sheet: Sheet, heading: Heading, start: int) -> None:
    """Printed tables and joined files give the header again. It counts as a comment there."""
    above = zip(sheet.rows[:start], sheet.numbers, strict=False)
    headers = {row for row, number in above if number in heading.numbers}
    again = [i for i in range(start, len(sheet.rows)) if headers and sheet.rows[i] in headers]
    sheet.make_comments([i for i in again if Kind.TEXT in map(kind_of, sheet.rows[i])])


def _rectangle(
    rows: list[Row], numbers: Array, width: int, outline: Outline, notes: list[str]
) -> Array:
    """The rows as an array of text, (rows, width). Short rows are padded where that is safe."""
    is_spaced, remarks = outline.sheet.delimiter == WHITE_SPACE, []
    odd_ones = [i for i, row in enumerate(rows) if len(row) != width]
    for position in odd_ones:
        row, is_last = rows[position], position == len(rows) - 1
        kinds = [kind_of(cell) for cell in row[width - 1 : width + 20]]
        is_too_long = bool("".join(row[width:]).strip())
        if is_spaced and kinds[:1] == [Kind.VALUE] and Kind.VALUE not in kinds[1:]:
            remarks.append(int(numbers[position]))
        # Between spaces, nothing shows which cell is absent, except in a year that is not over.
        elif is_too_long or (is_spaced and not (is_last and _is_year(rows, width))):
            found = (
                f"row {numbers[position]}, {quoted(' '.join(row))}, has {len(row)} cells where "
                f"the table has {width}"
            )
            if len(rows) > 5 and odd_ones == list(range(min(position, 1), len(rows), 2)):
                raise Refusal(
                    f"{found}, and so has every second row: two tables take turns, such as values "
                    "and their coverage. Save the rows of one of them as a file of its own."
                )
            # What lies above the row must be a good part of the file.
            is_text = Kind.VALUE not in outline.kinds(row)[:1]
            could_end = is_last or (is_text and position >= len(rows) / 4)
            cut = Remedy("last_row", int(numbers[position]) - 1, "reads what is above it")
            raise Refusal(f"{found}. Mend the row.", [cut] if could_end else [])
        rows[position] = (row + ("",) * width)[:width]
    if remarks:
        notes.append(f"Skipped the remarks after the last column in {rows_named(remarks)}.")
    return np.array(rows, dtype=object)


def _is_year(rows: list[Row], width: int) -> bool:
    """Whether the rows are years with their months."""
    year, before = rows[-1][0], rows[len(rows) - 2][0]
    return width >= 13 and re.fullmatch(r"[12]\d{3}", year) is not None and year != before


def _split_vectors(column: Column) -> list[Column]:
    """A column of vectors such as (1.5 0 0.2), as one column for each component."""
    sample = column.cells[spread_sample(len(column.cells), 9)]
    if sum(map(is_vector, sample)) <= len(sample) / 2:
        return [column]
    length = mode(len(components(cell)) for cell in sample)
    check_table_size(len(column.cells), length)
    # A vector of another length stays whole, so that it is reported as no number.
    cells = [p if len(p := components(c)) == length else [c] * length for c in column.cells]
    names = components(column.name)
    if len(set(names)) != length or not column.name.startswith(("(", "[")):
        names = [f"{column.name.partition('(')[0] or 'vector'}_{i + 1}" for i in range(length)]
    parts = zip(names, np.array(cells, dtype=object).T, strict=True)
    return [replace(column, name=name, cells=part) for name, part in parts]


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
    return composed(text.replace("\n", " ").replace("\0", ""))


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
        used = np.array(sheet.numbers[start:end] + inner_comments + list(sheet.log))
        if blank := np.setdiff1d(np.arange(first, last), used).tolist():
            notes.append(f"Skipped blank {rows_named(blank)}; write NaN for a missing value.")
