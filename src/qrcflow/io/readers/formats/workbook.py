"""Read one sheet of a workbook as text cells."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, islice, repeat, zip_longest
from pathlib import Path
from typing import Any

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import MAX_TABLE_CELLS, check_limit, check_survives, check_table_size
from qrcflow.io.readers.names import find_name
from qrcflow.io.readers.remedies import Refusal, choices
from qrcflow.io.readers.tables.cells import is_number
from qrcflow.io.readers.tables.sheet import Sheet
from qrcflow.io.readers.wording import UNSAVED_FORMULAS, listed, quoted
from qrcflow.io.reading_options import ReadingOptions

PREVIEW_ROWS = 200
HEADER_ZONE = 30


@dataclass
class Worksheet:
    title: str
    is_visible: bool
    rows: Callable[[], Iterator[Sequence[Any]]]


def read_xlsx(path: Path, options: ReadingOptions) -> Sheet:
    """openpyxl streams the rows, and shows the formulas that have no value."""
    import openpyxl

    # Given a stream, openpyxl does not mind the file's extension.
    with (
        path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
        closing(openpyxl.load_workbook(stream, read_only=True)) as formula_book,
    ):

        def rows(title: str) -> Iterator[Sequence[Any]]:
            # Some programs declare a wrong size, which would cut the data short.
            book[title].reset_dimensions()
            formula_book[title].reset_dimensions()
            formulas = list(islice(formula_book[title].values, HEADER_ZONE))
            for values, written in zip(
                book[title].values, chain(formulas, repeat(())), strict=False
            ):
                yield [w if value is None else value for value, w in zip_longest(values, written)]

        sheets = [
            Worksheet(sheet.title, sheet.sheet_state == "visible", partial(rows, sheet.title))
            for sheet in book.worksheets
        ]
        return _as_text(_choose(sheets, options), book.epoch.year == 1904, options)


def read_other_workbook(path: Path, options: ReadingOptions) -> Sheet:
    """An xls, xlsb or ods file."""
    import python_calamine as calamine

    def load() -> Sheet:
        with path.open("rb") as stream, calamine.CalamineWorkbook.from_filelike(stream) as book:

            def rows(title: str) -> Iterator[Sequence[Any]]:
                sheet = book.get_sheet_by_name(title)
                last_row, last_column = sheet.end or (0, 0)
                check_table_size(last_row + 1, last_column + 1)
                return iter(sheet.to_python(skip_empty_area=False))

            visible = calamine.SheetVisibleEnum.Visible
            sheets = [
                Worksheet(about.name, about.visible == visible, partial(rows, about.name))
                for about in book.sheets_metadata
                if about.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            return _as_text(_choose(sheets, options), counts_from_1904=False, options=options)

    def unpack() -> None:
        with path.open("rb") as stream, calamine.CalamineWorkbook.from_filelike(stream) as book:
            for title in book.sheet_names:
                book.get_sheet_by_name(title)

    check_survives(unpack, "workbook")
    try:
        return load()
    except BaseException as error:
        # A panic in the library's Rust code is not an Exception.
        if isinstance(error, calamine.CalamineError) or type(error).__name__ == "PanicException":
            raise QrcflowError(
                f"the workbook is damaged, too large or has a password ({quoted(error)}). "
                "Save it as plain xlsx."
            ) from None
        raise


def _as_text(source: Worksheet, counts_from_1904: bool, options: ReadingOptions) -> Sheet:
    sheet, cell_count = Sheet(counts_from_1904=counts_from_1904), 0
    for number, values in enumerate(islice(source.rows(), options.last_row), 1):
        cell_count += len(values) or 1
        check_limit(cell_count, MAX_TABLE_CELLS, "cells")
        row = tuple(_text(value, options.decimal or ".") for value in values)
        if "".join(row).strip():
            sheet.rows.append(row)
            sheet.numbers.append(number)
    cells = [cell for row in sheet.rows[1:HEADER_ZONE] for cell in row if cell]
    if cells and all(cell.startswith("=") for cell in cells):
        raise QrcflowError(f"the sheet holds only {UNSAVED_FORMULAS}.")
    # Formatted but empty cells make rows of any length.
    width = max((i + 1 for row in sheet.rows for i, cell in enumerate(row) if cell), default=0)
    check_limit(width * len(sheet.rows), MAX_TABLE_CELLS, "cells")
    sheet.rows = [(row + ("",) * width)[:width] for row in sheet.rows]
    return sheet


def _choose(sheets: list[Worksheet], options: ReadingOptions) -> Worksheet:
    titles = [sheet.title for sheet in sheets]
    wanted = options.sheet
    if isinstance(wanted, int) and str(wanted) not in titles and 1 <= wanted <= len(sheets):
        return sheets[wanted - 1]
    if wanted is not None:
        return sheets[find_name(str(wanted), titles, "sheet")]
    if len(sheets) == 1:
        return sheets[0]
    counts = [_numeric_rows(sheet) if sheet.is_visible else 0 for sheet in sheets]
    tables = [sheet for sheet, n in zip(sheets, counts, strict=True) if n > max(counts) / 5]
    if len(tables) > 1:
        names = [sheet.title for sheet in tables]
        raise Refusal(f"the sheets {listed(names)} all hold data.", choices("sheet", names))
    chosen = (tables or sheets)[0]
    options.notes.append(f"Read sheet {quoted(chosen.title)} of {listed(titles)}; see `sheet`.")
    return chosen


def _numeric_rows(sheet: Worksheet) -> int:
    rows = islice(sheet.rows(), PREVIEW_ROWS)
    return sum(any(is_number(str(value)) for value in row) for row in rows)


def _text(value: object, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    return value.isoformat() if isinstance(value, datetime) else str(value)
