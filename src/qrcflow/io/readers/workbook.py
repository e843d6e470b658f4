"""Read one sheet of an xlsx workbook as text cells."""

from contextlib import closing
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.cells import is_number
from qrcflow.io.readers.limits import MAX_TABLE_CELLS, check_limit
from qrcflow.io.readers.names import find_name
from qrcflow.io.readers.options import Options
from qrcflow.io.readers.sheet import Sheet
from qrcflow.io.readers.wording import listed, quoted

PREVIEW_ROWS = 200
HEADER_ZONE = 30


def read_sheet(path: Path, options: Options) -> Sheet:
    # Given a stream, openpyxl does not mind the file's extension.
    with (
        path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
        closing(openpyxl.load_workbook(stream, read_only=True)) as formula_book,
    ):
        source = _choose_sheet(book.worksheets, options)
        formulas = list(islice(_rows(formula_book[source.title]), HEADER_ZONE))
        sheet, cell_count = Sheet(), 0
        for number, values in enumerate(_rows(source), 1):
            cell_count += len(values) or 1
            check_limit(cell_count, MAX_TABLE_CELLS, "cells")
            if number <= len(formulas):
                # A name such as =A1 is stored as a formula that was never worked out.
                pairs = zip(values, formulas[number - 1], strict=True)
                values = [formula if value is None else value for value, formula in pairs]
            row = tuple(_text(value, options.decimal or ".") for value in values)
            if "".join(row).strip():
                sheet.rows.append(row)
                sheet.numbers.append(number)
    # Formatted but empty cells make rows of any length.
    width = max((i + 1 for row in sheet.rows for i, cell in enumerate(row) if cell), default=0)
    check_limit(width * len(sheet.rows), MAX_TABLE_CELLS, "cells")
    sheet.rows = [(row + ("",) * width)[:width] for row in sheet.rows]
    return sheet


def _rows(worksheet: Any) -> Any:
    # Some programs declare a wrong size, which would cut the data short.
    worksheet.reset_dimensions()
    return worksheet.iter_rows(values_only=True)


def _choose_sheet(sheets: list[Any], options: Options) -> Any:
    titles = [sheet.title for sheet in sheets]
    wanted = options.sheet
    if isinstance(wanted, int) and str(wanted) not in titles and 1 <= wanted <= len(sheets):
        return sheets[wanted - 1]
    if wanted is not None:
        return sheets[find_name(str(wanted), titles, "sheet")]
    if len(sheets) == 1:
        return sheets[0]
    counts = [_numeric_rows(sheet) if sheet.sheet_state == "visible" else 0 for sheet in sheets]
    tables = [sheet for sheet, n in zip(sheets, counts, strict=True) if n > max(counts) / 5]
    if len(tables) > 1:
        names = listed(sheet.title for sheet in tables)
        raise QrcflowError(f"the sheets {names} all hold data. Choose one with `sheet`.")
    chosen = (tables or sheets)[0]
    options.notes.append(f"Read sheet {quoted(chosen.title)} of {listed(titles)}; see `sheet`.")
    return chosen


def _numeric_rows(worksheet: Any) -> int:
    rows = islice(_rows(worksheet), PREVIEW_ROWS)
    return sum(any(is_number(str(value)) for value in row) for row in rows)


def _text(value: object, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    return value.isoformat() if isinstance(value, datetime) else str(value)
