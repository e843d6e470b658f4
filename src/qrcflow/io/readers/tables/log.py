"""A program's log: find the table of its steps among the other text that it printed."""

import re
from dataclasses import dataclass
from itertools import groupby, takewhile

from qrcflow.io.readers.names import MAYBE_TIME, TIME, is_named
from qrcflow.io.readers.remedies import Refusal, Remedy
from qrcflow.io.readers.tables.cells import Kind, kind_of
from qrcflow.io.readers.wording import LONGEST_LIST, counted, listed, quoted, rows_named
from qrcflow.io.reading_options import ReadingOptions

ONLY_NUMBERS = re.compile(r'(?=\D*\d)(?:[-+\d\s.,;|:/"eETZ]++|(?i:nan|inf))*+')
CELL = re.compile(r"[^\s,;|]+")
# A comma does not end a cell where it is the decimal mark.
SPACED_CELL = re.compile(r"[^\s;|]+")
FEWEST_ROWS = 8
"""A shorter table must start with a column of steps or times. It could be a list of settings."""
LONGEST_LISTING = 20
"""More lines of one shape are a table too, although they hold words."""
HEADER_ROWS = 4
MOST_TABLES = 1000


@dataclass
class PrintedTable:
    """Positions among the lines of the file, from 0."""

    rows: list[int]
    header: int | None
    names: list[str]


def text_around_table(lines: list[str], options: ReadingOptions) -> list[int]:
    """The positions of the lines that are no part of the table. Empty unless the file is a log."""
    filled = [i for i, line in enumerate(lines) if line and any(map(str.isalnum, line))]
    tables = _tables(lines, filled)
    if options.header:
        tables = [table for table in tables if table.header == options.header - 1]
    if not tables:
        return []
    table = max(tables, key=lambda table: len(table.rows))
    if len(table.rows) < FEWEST_ROWS and not _counts_steps(table):
        return []
    own = _own_lines(lines, filled, table)
    around = [i for i in filled if i not in own]
    # A title or a row of totals is left to the rules for sheets.
    if sum(any(map(str.isdigit, lines[i])) for i in around) < 3:
        return []
    if not options.header and _holds_table(lines, around, table):
        return []
    rivals = [other for other in tables if other is not table and _is_rival(lines, other, table)]
    if rivals and all(other.names for other in [table, *rivals]):
        _refuse_several([table, *rivals])
    if rivals:
        return []
    _note(lines, around, table, options.notes)
    return [i for i, line in enumerate(lines) if line and i not in own]


def _tables(lines: list[str], filled: list[int]) -> list[PrintedTable]:
    """Runs of lines that hold only numbers. A run that goes on from the one before joins it."""
    tables: list[PrintedTable] = []
    text: list[int] = []
    for is_numeric, run in groupby(filled, lambda i: bool(ONLY_NUMBERS.fullmatch(lines[i]))):
        if not is_numeric:
            text = list(run)
            continue
        rows = list(run)
        names = _names(lines[text[-1]], lines[rows[0]]) if text else []
        found = PrintedTable(rows, text[-1] if names else None, names)
        if not tables or not _join(lines, tables[-1], found, is_next=len(text) == 1):
            tables.append(found)
        if len(tables) > MOST_TABLES:
            return []
    return tables


def _names(line: str, row: str) -> list[str]:
    """The cells of `line`, if they are words, and one for each number of `row`."""
    names = CELL.findall(line)
    fits = len(names) in (len(CELL.findall(row)), len(SPACED_CELL.findall(row)))
    return names if fits and all(kind_of(name) is Kind.TEXT for name in names) else []


def _join(lines: list[str], table: PrintedTable, later: PrintedTable, is_next: bool) -> bool:
    """Add the later rows if their steps go on, or if only the same header stands between."""
    last, first = (CELL.findall(lines[i]) for i in (table.rows[-1], later.rows[0]))
    if later.names != table.names if later.names else len(first) != len(last):
        return False
    if not (_rises(lines, table.rows[-5:] + later.rows[:5]) or (is_next and later.names)):
        return False
    # A new run prints the state that it starts from, which is the last row of the run before.
    table.rows += later.rows[1:] if first == last and later.names and not is_next else later.rows
    return True


def _rises(lines: list[str], rows: list[int]) -> bool:
    """Whether the first column never falls. Dates are compared as text."""
    cells = [CELL.findall(lines[i])[0] for i in rows]
    try:
        return cells == sorted(cells, key=float)
    except ValueError:
        return cells == sorted(cells)


def _counts_steps(table: PrintedTable) -> bool:
    return len(table.rows) > 1 and any(is_named(name, TIME, MAYBE_TIME) for name in table.names[:1])


def _is_rival(lines: list[str], other: PrintedTable, table: PrintedTable) -> bool:
    """Whether the user could want `other`, or it could be a part of the table."""
    if 2 * len(other.rows) >= len(table.rows):
        return True
    if other.names:
        return len(other.rows) > 1 and other.names[:1] == table.names[:1]
    widths = {len(CELL.findall(lines[each.rows[0]])) for each in (other, table)}
    return len(widths) == 1 and (other.rows[0] > table.rows[0] or not table.names)


def _own_lines(lines: list[str], filled: list[int], table: PrintedTable) -> set[int]:
    """Its rows and its header. Flawed rows that touch it count too, so that they are reported."""
    own, width = set(table.rows), len(CELL.findall(lines[table.rows[0]]))

    def is_flawed_row(position: int) -> bool:
        kinds = [kind_of(cell) for cell in CELL.findall(lines[position])]
        is_mostly_numbers = kinds.count(Kind.TEXT) <= len(kinds) / 2
        # Any two of these signs will do.
        signs = sum([len(kinds) == width, kinds[0] is not Kind.TEXT, is_mostly_numbers])
        return signs >= 2 and not ONLY_NUMBERS.fullmatch(lines[position])

    others = [list(run) for is_own, run in groupby(filled, own.__contains__) if not is_own]
    for run in others:
        if run[0] > table.rows[0]:
            own.update(takewhile(is_flawed_row, run))
        if run[-1] < table.rows[-1]:
            own.update(takewhile(is_flawed_row, reversed(run)))
    for position in reversed(filled[: filled.index(min(own))][-HEADER_ROWS:]):
        kinds = [kind_of(cell) for cell in CELL.findall(lines[position])]
        # Names with spaces and numbers in them look like a setting, but touch the rows.
        may_be_names = not table.names and position == table.rows[0] - 1
        is_setting = len(kinds) != width and Kind.VALUE in kinds
        if (is_setting or kinds[0] is Kind.VALUE) and not may_be_names:
            break
        own.add(position)
    return own


def _holds_table(lines: list[str], around: list[int], table: PrintedTable) -> bool:
    """Whether the lines around could be rows with words in them, of this table or of another."""
    with_digits = [lines[i] for i in around if any(map(str.isdigit, lines[i]))]
    row = lines[table.rows[0]]
    for delimiter in (mark for mark in ",;\t" if mark in row):
        if any(line.count(delimiter) == row.count(delimiter) for line in with_digits):
            return True
    marked = [line for line in with_digits if not ONLY_NUMBERS.fullmatch(line)]
    kinds = ([kind_of(cell) for cell in CELL.findall(line)] for line in marked)
    rows = sum(k[0] is Kind.VALUE and k.count(Kind.TEXT) < len(k) / 3 for k in kinds)
    if 2 * rows >= len(table.rows):
        return True
    listings = (len(list(run)) for _, run in groupby(marked, lambda x: len(CELL.findall(x))))
    return max(listings, default=0) >= max(len(table.rows), LONGEST_LISTING)


def _refuse_several(tables: list[PrintedTable]) -> None:
    headers = [(table.header or 0) + 1 for table in tables]
    remedies = [
        Remedy("header", header, f"{counted(len(table.rows), 'row')} of {listed(table.names[:3])}")
        for header, table in zip(headers, tables, strict=True)
    ]
    cause = f"the file holds {len(tables)} tables, with headers in {rows_named(sorted(headers))}."
    raise Refusal(cause, remedies[:LONGEST_LIST])


def _note(lines: list[str], around: list[int], table: PrintedTable, notes: list[str]) -> None:
    places = {
        "above": [i for i in around if i < table.rows[0]],
        "among": [i for i in around if table.rows[0] < i < table.rows[-1]],
        "below": [i for i in around if i > table.rows[-1]],
    }
    for where, positions in places.items():
        if positions:
            rows, text = rows_named([i + 1 for i in positions]), quoted(lines[positions[0]])
            notes.append(f"Skipped {rows} {where} the data, starting {text}.")
