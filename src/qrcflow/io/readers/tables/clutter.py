"""Remove from a sheet what looks like data and is not: a row of formats, settings at the side."""

import re
from itertools import groupby

from qrcflow.io.readers.formats.delimiter import WHITE_SPACE
from qrcflow.io.readers.table import spread_sample
from qrcflow.io.readers.tables.cells import Kind, kind_of
from qrcflow.io.readers.tables.sheet import Row, Sheet
from qrcflow.io.readers.wording import listed
from qrcflow.io.reading_options import ReadingOptions

FORMAT = re.compile(
    r"\d*[sdn]|%[-\d.]*[dfegis]|[AIFEG]\d+(\.\d+)?"
    r"|(?i:(u?int|float)\d*|integer|double|real|numeric|number|str|string|text|date|datetime)"
)
# At least one cell must be a format that could be neither a name nor a duration.
CLEAR_FORMAT = re.compile(r"\d+n|%.*|[FEG]\d+\.\d+|(?i:(u?int|float)\d*|integer|double|numeric)")
HEADER_ZONE = 60
PROBED_COLUMNS = 60


def remove_clutter(sheet: Sheet, options: ReadingOptions) -> list[str]:
    """Returns the settings that stood beside the data, one to a line."""
    for position, row in enumerate(sheet.rows[1:HEADER_ZONE], 1):
        cells = [cell.strip() for cell in row]
        formats = [cell for cell in cells if FORMAT.fullmatch(cell)]
        if len(formats) > 0.7 * len(cells) and any(map(CLEAR_FORMAT.fullmatch, formats)):
            above = sheet.rows[position - 1]
            if len(above) == len(row) and Kind.TEXT in map(kind_of, above):
                sheet.make_comments([i for i, other in enumerate(sheet.rows) if other == row])
            break
    if sheet.delimiter == WHITE_SPACE or options.header:
        return []
    head, lines = sheet.rows[: min(HEADER_ZONE, 3 * len(sheet.rows) // 4)], []
    for side in _side_columns(head, sheet.rows[len(head) :]):
        lines += ["\t".join(row[side]).strip() for row in head]
        for position, row in enumerate(sheet.rows[: len(head)]):
            blank = ("",) * len(row[side])
            sheet.rows[position] = (*row[: side.start], *blank, *row[side.stop :])
    if names := [line.partition("\t")[0] for line in lines if line]:
        options.notes.append(f"Skipped the settings beside the data: {listed(names)}.")
    return lines


def _side_columns(head: list[Row], body: list[Row]) -> list[slice]:
    """Neighbouring columns that are empty in the body, and hold names with values in the head."""
    sample = [body[i] for i in spread_sample(len(body), 200)]
    width = min(max(map(len, head), default=0), PROBED_COLUMNS)
    filled = [sum(bool(row[i].strip()) for row in sample if i < len(row)) for i in range(width)]
    # A footer may fill one cell of an empty column.
    strays = 1 if len(sample) > 9 else 0
    is_used = [count > strays for count in filled]
    used, sides = [i for i in range(width) if is_used[i]], []
    # Rows above the data are a preamble or the header, and say nothing here.
    data = [row for row in head if any(kind_of(row[i]) is Kind.VALUE for i in used if i < len(row))]
    for in_use, group in groupby(range(width), is_used.__getitem__):
        positions = list(group)
        side = slice(positions[0], positions[-1] + 1)
        entries = [[kind_of(cell) for cell in row[side] if cell.strip()] for row in data]
        pairs = [kinds for kinds in entries if len(kinds) > 1]
        if not in_use and len(pairs) > 1 and all(kinds[0] is Kind.TEXT for kinds in pairs):
            sides.append(side)
    return sides
