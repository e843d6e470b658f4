"""Find the column names and units among the rows above the data."""

import re
from dataclasses import dataclass
from itertools import accumulate, takewhile

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.delimiter import WHITE_SPACE
from qrcflow.io.readers.names import MAYBE_TIME, TIME, is_named
from qrcflow.io.readers.remedies import Refusal, Remedy
from qrcflow.io.readers.tables.cells import Kind, kind_of
from qrcflow.io.readers.tables.loose_names import comment_cells, names_by_position
from qrcflow.io.readers.tables.sheet import Outline, Row

UNIT = re.compile(
    r"[(\[].*[)\]]|[-–1%‰$€£¥]+|.*[°/²³^·].*|deg.*|TS|RN|(yy|dd|hh|mm\W).*"
    r"|[kMGmcdµμunph]?(m|s|g|l|L|V|A|W|Wh|Hz|Pa|N|J|K|bar|mol|Ω|[oO]hm|rad)[23]?( .*-\d)?|[CFh]"
    r"|(?i:sec|seconds?|min|hours?|days?|years?|counts?|ppm|ppb|psu|psi|rpm|db|a\.?u\.?|arb.*"
    r"|units?|volts?|met(er|re)s?|celsius|kelvin|deg ?[cfk]|percent|usd|eur|gbp|utc|mph|knots|ft"
    r"|in|none)"
)
STATISTIC = re.compile(r"|avg|average|mean|min|max|smp|sample|tot|total|sum|std|wvc", re.IGNORECASE)
LEGEND = re.compile(r'@\s*s\d+ legend "(.*)"')


@dataclass(frozen=True)
class Heading:
    names: Row = ()
    units: Row = ()
    numbers: tuple[int, ...] = ()
    """The file's rows that the names and units came from."""


def find_heading(outline: Outline, start: int) -> Heading:
    sheet = outline.sheet
    above = list(zip(sheet.numbers[:start], sheet.rows[:start], strict=True))[-4:]
    heading = _from_rows(outline, above)
    if heading.names or start == len(sheet.rows):
        return heading
    # numpy.savetxt and gnuplot put the names in a comment.
    comments = [(n, text) for n, text in sorted(sheet.comments.items()) if n < sheet.numbers[start]]
    legends = [found[1] for _, text in comments if (found := LEGEND.fullmatch(text))]
    if legends and len(legends) == outline.width - 1:
        return Heading(("", *legends))
    comments = [(number, text) for number, text in comments if any(map(str.isalnum, text))]
    rows = [(number, comment_cells(text, outline)) for number, text in comments[-2:]]
    heading = _from_rows(outline, [(number, row) for number, row in rows if row])
    names, numbers = names_by_position(outline, start)
    # Names in several lines that leave the first column out may have enough words by chance.
    is_indented = len(numbers) > 1 and not names[0]
    return Heading(names, (), numbers) if is_indented or not heading.names else heading


def heading_at(outline: Outline, number: int) -> tuple[Heading, int]:
    """The heading in the row that the user named, and the position of the first data row."""
    sheet = outline.sheet
    start = sum(other <= number for other in sheet.numbers)
    if number in sheet.numbers:
        names = sheet.rows[start - 1]
    else:
        names = comment_cells(sheet.comments.get(number, ""), outline)
    if not names:
        raise QrcflowError(f"`header` is {number}, but that row holds no column names.")
    # Rows of units and statistics may follow, as they would be found without the option.
    first = outline.first_data_row()
    if start < first and (found := find_heading(outline, first)).numbers[:1] == (number,):
        return found, first
    if start < len(sheet.rows) and _unit_share(outline, sheet.rows[start]) >= 0.5:
        return Heading(names, sheet.rows[start], (number, sheet.numbers[start])), start + 1
    return Heading(names, (), (number,)), start


def _from_rows(outline: Outline, above: list[tuple[int, Row]]) -> Heading:
    """From the last rows above the data, each with its number in the file."""
    above = [(number, _aligned(outline, row)) for number, row in above if any(row)]
    full = [_names_all(outline, row) for _, row in above]
    if len(above) > 1 and full[-2] and (at := _lone_index(above[-1][1], above[-2][1])) is not None:
        depth = len(list(takewhile(bool, reversed(full[:-1]))))
        levels = above[-1 - depth : -1]
        others = _joined([row[:at] + row[at + 1 :] for _, row in levels])
        names = (*others[:at], above[-1][1][at], *others[at:])
        return Heading(names, (), (*(number for number, _ in levels), above[-1][0]))
    if heading := _over_descriptions(outline, above):
        return heading
    for first in (len(above) - 2, len(above) - 3):
        if first >= 0:
            (number, names), (unit_number, units) = above[first : first + 2]
            if _names_all(outline, names) and _are_units(outline, names, units):
                return Heading(names, units, (number, unit_number))
    for position, (number, row) in reversed(list(enumerate(above))[-3:]):
        filled = sum(bool(cell.strip()) for cell in row)
        if set("".join(row)) <= set("-=_+|: "):
            continue
        if full[position]:
            upper_number, upper = above[position - 1]
            # Names that repeat are told apart by the names of their groups, one row up.
            if position and len(set(outline.cells(row))) < len(outline.value_columns):
                joined = (row[0], *_joined([upper[1:], row[1:]]))
                if len(upper) == len(row) == len(set(joined)):
                    return Heading(joined, (), (upper_number, number))
            return Heading(row, (), (number,))
        if filled < 2 or outline.sheet.delimiter == WHITE_SPACE:
            break
        if len(row) > outline.value_columns[-1]:
            return Heading(row, (), (number,))
        raise Refusal(
            f"row {number} has {len(row)} names, but the rows below have {outline.width} cells. "
            "Quote numbers that hold a comma.",
            [Remedy("header", 0, "numbers the columns")],
        )
    return Heading()


def _over_descriptions(outline: Outline, above: list[tuple[int, Row]]) -> Heading | None:
    """Data loggers write the names, and below them rows such as the units and the statistic."""
    last = [cell.strip() for cell in above[-1][1]] if above else []
    is_statistics = all(map(STATISTIC.fullmatch, last))
    if not is_statistics and _are_distinct_words(outline.cells(tuple(last))):
        return None
    for position in range(len(above) - 3, -1, -1):
        (number, names), *below = above[position:]
        cells = outline.cells(names)
        starts_with_time = [is_named(outline.cells(row)[0], TIME) for _, row in above[position:]]
        is_marked = is_statistics or (starts_with_time[0] and not any(starts_with_time[1:]))
        if is_marked and _are_distinct_words(cells) and all(len(r) == len(names) for _, r in below):
            rows = below[:-1] if is_statistics else below
            unit_number, units = max(rows, key=lambda pair: _unit_share(outline, pair[1]))
            return Heading(names, units, (number, unit_number))
    return None


def _are_distinct_words(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(kind_of(cell) is Kind.TEXT for cell in cells)


def _lone_index(row: Row, upper: Row) -> int | None:
    """Under several rows of names, pandas gives the name of the index a row of its own.

    Returns its position, first or last, if `row` is such a row.
    """
    filled = [position for position, cell in enumerate(row) if cell.strip()]
    if len(upper) < 2 or filled not in ([0], [len(upper) - 1]):
        return None
    (at,) = filled
    is_index = is_named(row[at], TIME, "t|index") and not is_named(upper[at], TIME, MAYBE_TIME)
    return at if is_index else None


def _joined(levels: list[Row]) -> Row:
    """One name for each column, from the rows of names that tell the columns apart."""
    # A merged cell names its group only once.
    filled = [list(accumulate(row, _or_left)) for row in levels]
    varying = [row for row in filled if len(set(row)) > 1] or filled[:1]
    return tuple(" ".join(words).strip() for words in zip(*varying, strict=False))


def _or_left(left: str, cell: str) -> str:
    return cell.strip() or left


def _aligned(outline: Outline, row: Row) -> Row:
    """R leaves out the name of its row labels, and a date with a clock time takes two cells."""
    if outline.sheet.delimiter in (WHITE_SPACE, "\t") and len(row) == outline.width - 1:
        data = outline.sheet.rows
        middle = len(data) // 2
        labels = [cells[0] for cells in data[middle : middle + 2]]
        counts = all(x.isdecimal() for x in labels) and int(labels[-1]) - int(labels[0]) == 1
        if (counts and len(row) > 1) or ":" in "".join(data[middle][1:2]):
            return ("", *row)
    return row


def _names_all(outline: Outline, row: Row) -> bool:
    """Whether the row has a cell over every column of values."""
    if outline.sheet.delimiter == WHITE_SPACE and len(row) != outline.width:
        return False
    cells = outline.cells(row)
    # The first column may be an unnamed index.
    return all(cells[1:] or cells)


def _are_units(outline: Outline, names: Row, units: Row) -> bool:
    if any(is_named(cell, TIME) for cell in outline.cells(units)) and len(names) > 1:
        return False
    if all(is_named(row[0], "(# )?(yy|yyyy|yr|year)") for row in (names, units)):
        return True
    if _unit_share(outline, units) >= 0.5:
        is_title = len(names) == 1 and " " in names[0].strip() and units[0].isalpha()
        return not (is_title and len(units[0]) == 1)
    return len(outline.value_columns) > 1 and any(
        is_named(name, TIME, MAYBE_TIME) and (unit == "TS" or not is_named(unit, MAYBE_TIME))
        for name, unit in zip(outline.cells(names)[:1], outline.cells(units), strict=False)
        if " " not in name
    )


def _unit_share(outline: Outline, row: Row) -> float:
    cells = [cell for cell in outline.cells(row) if cell]
    if not cells or any(re.match(r"[-+]?\d[\d.,/:-]*$", cell) and cell != "1" for cell in cells):
        return 0
    if set(cells) == {"1"} or all(re.fullmatch("-{3,}", cell) for cell in cells):
        return 0
    return sum(UNIT.fullmatch(cell) is not None for cell in cells) / len(cells)
