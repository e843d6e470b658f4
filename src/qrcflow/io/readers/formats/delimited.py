"""Split the lines of a text file into cells."""

import csv
import re
from collections.abc import Iterator

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.delimiter import (
    GAP_BEFORE_NAME,
    ONE_COLUMN,
    WHITE_SPACE,
    WIDE_GAP,
    find_delimiter,
    split_line,
)
from qrcflow.io.readers.limits import MAX_TABLE_CELLS, check_limit, check_table_size
from qrcflow.io.readers.table import spread_sample
from qrcflow.io.readers.tables.cells import MISSING_MARKS
from qrcflow.io.readers.tables.log import text_around_table
from qrcflow.io.readers.tables.sheet import LONGEST_PREAMBLE, Row, Sheet
from qrcflow.io.reading_options import ReadingOptions

COMMENT_STARTS = ("#", "%", "//", "!", "@", "```")
HEADER_ZONE = 200
END_OF_HEADER = re.compile(r"\W*end[ _]?(of[ _])?header\W*|\*END\*|\[data\]\W*", re.IGNORECASE)


def split_lines(lines: list[str], options: ReadingOptions) -> Sheet:
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE)
    comments = {i + 1: line.strip() for i, line in enumerate(lines) if _is_comment(line)}
    comments |= dict(enumerate(map(str.strip, lines[: _header_length(lines)]), 1))
    if declared:
        comments[1] = ""
    head = lines[:LONGEST_PREAMBLE]
    # Blanking keeps the row numbers, and hides a comment's quotes from the parser.
    for number in comments:
        lines[number - 1] = ""
    log = {i + 1: lines[i] for i in text_around_table(lines, options)}
    for number in log:
        lines[number - 1] = ""
    delimiter = options.delimiter or (declared[1] if declared else find_delimiter(lines, options))
    _check_size(lines, delimiter)

    sheet = Sheet(delimiter=delimiter, comments=comments, log=log, lines=head)
    split = _split_on_spaces if delimiter == WHITE_SPACE else _split_quoted
    for number, row in split(lines, delimiter):
        # This is how pandas writes a missing value in a file of one column.
        is_lone_gap = delimiter == ONE_COLUMN and lines[number - 1] == '""'
        if is_lone_gap or "".join(row).strip():
            sheet.rows.append(row)
            sheet.numbers.append(number)
    return sheet


def _header_length(lines: list[str]) -> int:
    """The lines up to the last "end of header" that comes before any rows of numbers."""
    length = numeric = 0
    for number, line in enumerate(lines[:LONGEST_PREAMBLE], 1):
        numeric = numeric + 1 if re.match(r"\s*[-+]?\d", line) else 0
        if numeric > 1 or (numeric and length):
            break
        if len(line) < 100 and END_OF_HEADER.fullmatch(line):
            length = number
    return length


def _is_comment(line: str) -> bool:
    line = line.lstrip()
    if not line.startswith(COMMENT_STARTS):
        return False
    return re.split(r"[\s,;|]", line, maxsplit=1)[0].casefold() not in MISSING_MARKS


def _check_size(lines: list[str], delimiter: str) -> None:
    if delimiter == WHITE_SPACE:
        sample = (lines[i] for i in spread_sample(len(lines), 9))
        widths = sorted(len(line.split(maxsplit=MAX_TABLE_CELLS // 10)) for line in sample)
        check_table_size(len(lines), widths[len(widths) // 2])
    else:
        check_limit(sum(line.count(delimiter) + 1 for line in lines), MAX_TABLE_CELLS, "cells")


def _split_on_spaces(lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    sample = (lines[i] for i in spread_sample(len(lines), 50))
    widths = sorted(len(split_line(line, delimiter)) for line in sample if line)
    usual = widths[len(widths) // 2] if widths else 0
    for number, line in enumerate(lines, 1):
        cells = split_line(line, delimiter)
        if len(cells) > usual and number <= HEADER_ZONE:
            for gap in (WIDE_GAP, GAP_BEFORE_NAME):
                if len(names := gap.split(line.strip())) == usual:
                    cells = names
        elif 0 < len(cells) < usual:
            # In columns of fixed width, a minus sign may take the place of the space.
            parted = re.sub(r"(?<=\d)(?=-\d+\.)", " ", line).split()
            cells = parted if len(parted) == usual else cells
        yield number, tuple(cells)


def _split_quoted(lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    first = next(filter(None, lines), "")
    quote = "'" if first.startswith("'") and f"'{delimiter}'" in first else '"'
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                # A cell may hold line breaks, but not what look like further rows of data.
                inside = lines[number : reader.line_num]
                if any(_could_be_row(line, lines[number - 1], delimiter) for line in inside):
                    raise csv.Error
            yield number, tuple(cells)
            number = reader.line_num + 1
    except csv.Error:
        raise QrcflowError(
            f"row {number} has a quote that is not closed, or a cell of over "
            f"{csv.field_size_limit():,} characters. Mend the row."
        ) from None


def _could_be_row(line: str, opening: str, delimiter: str) -> bool:
    has_cells = line.count(delimiter) >= opening.count(delimiter)
    return has_cells and re.match(r"\s*[-+]?\d", line) is not None
