"""Find the column names and units among the rows above the data."""

import re
from dataclasses import dataclass

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.delimiter import WHITE_SPACE, split_line
from qrcflow.io.readers.names import MAYBE_TIME, TIME, is_named
from qrcflow.io.readers.sheet import Outline, Row

UNIT = re.compile(
    r"[(\[].*[)\]]|[-–1%‰$€£¥]+|.*[°/²³^·].*|deg.*|(yy|dd|hh|mm\W).*"
    r"|[kMGmcdµμunph]?(m|s|g|l|L|V|A|W|Wh|Hz|Pa|N|J|K|bar|mol|Ω|[oO]hm|rad)[23]?( .*-\d)?|[CFh]"
    r"|(?i:sec|seconds?|min|hours?|days?|years?|counts?|ppm|ppb|psu|psi|rpm|db|a\.?u\.?|arb.*"
    r"|units?|volts?|met(er|re)s?|celsius|kelvin|percent|usd|eur|gbp|utc|mph|knots|ft|in|none)"
)


@dataclass(frozen=True)
class Heading:
    names: Row = ()
    units: Row = ()
    numbers: tuple[int, ...] = ()
    """The file's rows that the names and units came from."""


def find_heading(outline: Outline, start: int) -> Heading:
    sheet = outline.sheet
    above = list(zip(sheet.numbers[:start], sheet.rows[:start], strict=True))[-3:]
    heading = _from_rows(outline, above)
    if heading.names or start == len(sheet.rows):
        return heading
    # numpy.savetxt and gnuplot put the names in a comment.
    commented = [(n, text) for n, text in sheet.comments.items() if n < sheet.numbers[start]]
    rows = [(number, _comment_cells(text, outline)) for number, text in commented[-2:]]
    return _from_rows(outline, [(number, row) for number, row in rows if row])


def heading_at(outline: Outline, number: int) -> tuple[Heading, int]:
    """The heading in the row that the user named, and the position of the first data row."""
    sheet = outline.sheet
    start = sum(other <= number for other in sheet.numbers)
    if number in sheet.numbers:
        names = sheet.rows[start - 1]
    else:
        names = _comment_cells(sheet.comments.get(number, ""), outline)
    if not names:
        raise QrcflowError(f"`header` is {number}, but that row holds no column names.")
    if start < len(sheet.rows) and _unit_share(outline, sheet.rows[start]) >= 0.5:
        return Heading(names, sheet.rows[start], (number, sheet.numbers[start])), start + 1
    return Heading(names, (), (number,)), start


def _from_rows(outline: Outline, above: list[tuple[int, Row]]) -> Heading:
    above = [(number, _aligned(outline, row)) for number, row in above if any(row)]
    # Data loggers put a third row, of statistics, below the units.
    for first in (len(above) - 2, len(above) - 3):
        if first >= 0:
            (number, names), (unit_number, units) = above[first : first + 2]
            if _names_all(outline, names) and _are_units(outline, names, units):
                return Heading(names, units, (number, unit_number))
    for number, row in reversed(above):
        filled = sum(bool(cell.strip()) for cell in row)
        if set("".join(row)) <= set("-=_+|: "):
            continue
        if _names_all(outline, row):
            return Heading(row, (), (number,))
        if filled < 2 or outline.sheet.delimiter == WHITE_SPACE:
            break
        if len(row) > outline.value_columns[-1]:
            return Heading(row, (), (number,))
        raise QrcflowError(
            f"row {number} has {len(row)} names, but the rows below have {outline.width} cells. "
            "Quote numbers that hold a comma, or set `delimiter` or `header` (0 for none)."
        )
    return Heading()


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
    if outline.sheet.delimiter == WHITE_SPACE and len(row) != outline.width:
        return False
    cells = outline.cells(row)
    # The first column may be an unnamed index.
    return all(cells[1:] or cells)


def _are_units(outline: Outline, names: Row, units: Row) -> bool:
    if any(is_named(cell, TIME) for cell in outline.cells(units)) and len(names) > 1:
        return False
    if _unit_share(outline, units) >= 0.5:
        is_title = len(names) == 1 and " " in names[0].strip() and units[0].isalpha()
        return not (is_title and len(units[0]) == 1)
    return len(outline.value_columns) > 1 and any(
        is_named(name, TIME, MAYBE_TIME) and not is_named(unit, MAYBE_TIME)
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


def _comment_cells(comment: str, outline: Outline) -> Row:
    """A comment's cells if they could name the columns, else nothing."""
    delimiter = outline.sheet.delimiter or WHITE_SPACE
    text = re.sub(r"(?i)^[#%/!]+\s*(columns?:)?", "", comment).strip()
    if ": " in text or text.startswith("`") or (outline.width == 1 and " " in text):
        return ()
    splits = [split_line(text, delimiter), text.split(), re.split(r"\s+(?![\s(\[])", text)]
    # The mark may belong to the first name, as in "#,x,y" or "% open,x".
    splits.insert(0 if text.startswith(delimiter) else 3, split_line(comment, delimiter))
    for cells in splits:
        is_data = all(re.match(r"\s*[-+.]?\d", cell) for cell in cells)
        if len(cells) == outline.width and not is_data:
            return tuple(cells) if text else ()
    return ()
