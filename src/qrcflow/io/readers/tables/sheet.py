"""Rows of text cells, and where among them the data begin and end."""

import re
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from statistics import mode

from qrcflow.io.readers.formats.delimiter import WHITE_SPACE
from qrcflow.io.readers.names import MAYBE_TIME, TIME, is_named
from qrcflow.io.readers.remedies import Refusal, choices
from qrcflow.io.readers.table import spread_sample
from qrcflow.io.readers.tables.cells import Kind, is_number, kind_of, split_unit
from qrcflow.io.readers.times.date_spellings import looks_like_time

Row = tuple[str, ...]

PROBED_ROWS = 60
PROBED_COLUMNS = 60
LONGEST_PREAMBLE = 5000
LONGEST_FOOTER = 200
SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average|avg|median|min|max|count|std|mittelwert"
    r"|moyenne|end|sources?|notes?|generated|exported|copyright|rows|合计|合計|итого)\b.*"
    r"|\d+ (rows|records|lines|samples)\b.*|[^\d:]+:.*",
    re.IGNORECASE | re.DOTALL,
)
TOTAL = re.compile(r"(grand )?totals?|sum|summe|gesamt|mean|average", re.IGNORECASE)
SPOILED_NUMBER = re.compile(r"(about|approx\.?|ca\.?|[~<>≈]) ?-?\d.*|\D*\d+\.\d+\D?", re.I)


@dataclass
class Sheet:
    """The rows that are neither blank nor comments, with their numbers in the file."""

    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    comments: dict[int, str] = field(default_factory=dict)
    log: dict[int, str] = field(default_factory=dict)
    """The other lines of a file in which a program printed the table."""
    delimiter: str | None = None
    lines: list[str] = field(default_factory=list)
    """The first lines of a text file as they are written."""
    counts_from_1904: bool = False

    def make_comments(self, positions: list[int]) -> None:
        if gone := set(positions):
            self.comments |= {self.numbers[i]: "" for i in gone}
            self.rows = [row for i, row in enumerate(self.rows) if i not in gone]
            self.numbers = [number for i, number in enumerate(self.numbers) if i not in gone]


def _value_columns(rows: list[list[Kind]], width: int, least: float) -> list[int]:
    """The columns with at least `least` values, and with no more words than values."""
    columns = enumerate(islice(zip_longest(*rows), width))
    return [i for i, seen in columns if seen.count(Kind.VALUE) >= max(seen.count(Kind.TEXT), least)]


class Outline:
    """Tells data rows from the others by the columns that usually hold numbers or dates."""

    def __init__(self, sheet: Sheet, marks: frozenset[str]) -> None:
        self.sheet, self.marks = sheet, marks
        sample = [sheet.rows[i] for i in spread_sample(len(sheet.rows), PROBED_ROWS)]
        probed = [(row, [kind_of(cell, marks) for cell in row[:PROBED_COLUMNS]]) for row in sample]
        probed = [(row, kinds) for row, kinds in probed if Kind.VALUE in kinds]
        if not probed:
            others = choices("delimiter", ",;\t|: ") if sheet.delimiter else []
            raise Refusal("there are no rows of numbers.", others)
        self.width = mode(len(row) for row, _ in reversed(probed))
        voters = [kinds for _, kinds in probed]
        # A row of units may have settings at its end. Their columns are not ones of values.
        full = _value_columns(voters, self.width, least=len(voters) / 2)
        voters = [k for k in voters if any(k[i : i + 1] != [Kind.TEXT] for i in full)] or voters
        self.value_columns = _value_columns(voters, self.width, least=1) or [0]
        leading = self.cells(probed[len(probed) // 2][0])[0]
        self.starts_with_dates = looks_like_time(leading.strip())

    def cells(self, row: Row) -> list[str]:
        """Those in the columns that usually hold values."""
        return [row[i].strip() if i < len(row) else "" for i in self.value_columns]

    def kinds(self, row: Row) -> list[Kind]:
        return [kind_of(cell, self.marks) for cell in self.cells(row)]

    def first_data_row(self) -> int:
        rows = self.sheet.rows
        candidates = range(min(len(rows), LONGEST_PREAMBLE))
        start = next((i for i in candidates if self._is_complete(i)), None)
        if start is None:
            start = next((i for i in candidates if self._is_flawed_data(i)), len(rows))
        if start < len(rows) - 1 and self._is_numbered_header(start):
            return start + 1
        while start > 0 and self._is_flawed_data(start - 1):
            start -= 1
        return start

    def end_of_data(self, start: int) -> int:
        end = len(self.sheet.rows)
        earliest = max(start + 1, end - LONGEST_FOOTER)
        while end > earliest and self._is_footer(end - 1):
            end -= 1
        return end

    def _is_complete(self, position: int) -> bool:
        """Whether the row is surely data: no text where values are due, and most of them there."""
        kinds = self.kinds(self.sheet.rows[position])
        if Kind.TEXT in kinds or kinds.count(Kind.VALUE) <= len(kinds) / 2:
            return False
        # A lone number or date above the header is a title or a count of the rows.
        if self.width == 1:
            return self.starts_with_dates or not looks_like_time(self.sheet.rows[position][0])
        return len(self.sheet.rows[position]) > 1

    def _is_numbered_header(self, position: int) -> bool:
        """Names such as 10m and 20m, or the 0, 1, 2, … that pandas gives a bare array."""
        row, below = self.sheet.rows[position : position + 2]
        has_unit = [[bool(split_unit(cell)[1]) for cell in self.cells(r)] for r in (row, below)]
        if all(has_unit[0]) and not any(has_unit[1]) and not self.starts_with_dates:
            return position == 0
        names = [cell.strip() for cell in (row if row[0].strip() else row[1:])]
        if position or names != [str(i) for i in range(len(names))]:
            return False
        return len(names) < len(row) or (len(names) > 1 and all("." in cell for cell in below))

    def _is_flawed_data(self, position: int) -> bool:
        """Whether a row just above the complete ones is data with holes, and not a heading."""
        row = self.sheet.rows[position]
        cells, kinds = self.cells(row), self.kinds(row)
        if self._is_stub(row):
            return False
        if Kind.TEXT not in kinds:
            if not "".join(cells).strip("-–") or ("-" in cells and set(cells) <= {"", "-", "1"}):
                return row == ("",) and position > 0 and self._follows_directly(position + 1)
            return not (position == 0 and row[0] == "" and cells[1:2] == ["0"])
        if kinds[0] is not Kind.TEXT:
            return kinds[0] is Kind.VALUE and len(row) == self.width > 1
        if position == 0 or Kind.TEXT not in self.kinds(self.sheet.rows[position - 1]):
            # Names may be numbers, but seldom numbers with decimals.
            measured = [re.fullmatch(r"[-+]?\d*[.,]\d+([eE].*)?", cell) for cell in cells[1:]]
            return len(cells) > 1 and all(measured) and not is_named(cells[0], TIME, MAYBE_TIME)
        if len(kinds) == 1:
            return SPOILED_NUMBER.fullmatch(cells[0]) is not None
        above = self.kinds(self.sheet.rows[position - 1])
        has_numbers = any(k is Kind.VALUE and c != "1" for c, k in zip(cells, kinds, strict=True))
        return has_numbers and all(kind is Kind.TEXT for kind in above)

    def _is_stub(self, row: Row) -> bool:
        """Between spaces, far too few cells to be data: a span of years, or a declared mark."""
        return self.sheet.delimiter == WHITE_SPACE and len(row) <= min(2, self.width / 4)

    def _follows_directly(self, position: int) -> bool:
        return self.sheet.numbers[position] == self.sheet.numbers[position - 1] + 1

    def _is_footer(self, position: int) -> bool:
        row = self.sheet.rows[position]
        kinds = self.kinds(row)
        if self.sheet.delimiter == WHITE_SPACE and len(row) != self.width:
            is_prose = Kind.TEXT in kinds and kinds.count(Kind.VALUE) < len(kinds) / 2
            if is_prose or (self._is_stub(row) and not (row[1:] and is_number(row[0]))):
                return True
        if Kind.TEXT not in kinds and kinds[0] is not Kind.EMPTY and 0 in self.value_columns:
            return re.fullmatch(r"\d+ (rows|records|lines|samples)", row[0].strip()) is not None
        text = " ".join(row).strip()
        label = next((cell.strip() for cell in row if cell.strip()), "")
        # In a column of labels, "Max" may be one label among others.
        if SUMMARY.fullmatch(text) and (Kind.TEXT in kinds or TOTAL.fullmatch(label)):
            return True
        if kind_of(label, self.marks) is not Kind.TEXT or SPOILED_NUMBER.fullmatch(label):
            return False
        if Kind.VALUE not in kinds and Kind.MISSING not in kinds:
            return True
        return kinds[0] is Kind.TEXT and (
            len(row) != self.width
            or not self._follows_directly(position)
            or (self.starts_with_dates and not re.search(r"\d", label))
        )
