"""Limits on size, each checked before the memory is spent."""

from qrcflow.errors import QrcflowError

MAX_TEXT_BYTES = 500_000_000
MAX_WORKBOOK_BYTES = 500_000_000
MAX_ARRAY_BYTES = 2_000_000_000
MAX_ROWS = 10_000_000
MAX_TABLE_COLUMNS = 20_000
MAX_TABLE_CELLS = 30_000_000
MAX_ARRAY_VALUES = 250_000_000
MAX_GRID_CELLS = 2_000_000


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise QrcflowError(
            f"{count:,} {what} are over the limit of {limit:,}. Save a part of the data."
        )


def check_table_size(rows: int, columns: int) -> None:
    check_limit(rows, MAX_ROWS, "rows")
    check_limit(columns, MAX_TABLE_COLUMNS, "columns")
    check_limit(rows * columns, MAX_TABLE_CELLS, "cells")
