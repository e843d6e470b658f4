"""read_series: from a path to a frame."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats import read_table
from qrcflow.io.readers.grid import FieldUnits
from qrcflow.io.readers.missing import treat_missing
from qrcflow.io.readers.numerals import parse_numbers
from qrcflow.io.readers.options import Options, checked_options
from qrcflow.io.readers.selection import choose_series
from qrcflow.io.readers.table import Block
from qrcflow.io.readers.time_axis import put_on_even_steps
from qrcflow.io.readers.time_column import find_time
from qrcflow.io.readers.wording import counted, listed, quoted


def read_series(
    path: str | os.PathLike[str], columns: Iterable[str] | str | None = None, **options: Any
) -> pd.DataFrame:
    """Read a file's numeric series as float64 columns, oldest row first.

    The index is the file's time axis, or a RangeIndex if it has none. `columns` picks series by
    name, in any letter case. docs/data-files.md lists the formats and the options.

    `attrs` holds "notes" (sentences to show the user), "units" (column → text), "time_unit"
    and, for gridded fields, "grid" (variable → Grid). Bad input raises QrcflowError.
    """
    try:
        # A library's warning about an odd file would be noise beside our notes.
        with warnings.catch_warnings(action="ignore"):
            return _read(Path(path).expanduser(), checked_options(columns, options))
    except QrcflowError as error:
        raise QrcflowError(f"{path}: {error}") from None
    except Exception as error:
        # The format libraries raise almost anything on a damaged file.
        raise QrcflowError(
            f"{path}: the file cannot be read; it may be damaged or cut short "
            f"({type(error).__name__}: {quoted(error)}). Save it again."
        ) from error


def _read(path: Path, options: Options) -> pd.DataFrame:
    table = read_table(path, options)
    _check_enough_rows(len(table.rows))
    parse_numbers(table, options)
    times, time_columns = find_time(table, options)
    series = choose_series(table, time_columns, options)

    labels = {column: column.grid.columns if column.grid else [column.name] for column in series}
    values = np.column_stack([column.numbers for column in series if column.numbers is not None])
    block = Block(values, [name for names in labels.values() for name in names], table.rows, times)
    block = treat_missing(put_on_even_steps(block, options), options)
    _check_enough_rows(len(block.rows))

    frame = pd.DataFrame(block.values, index=block.times, columns=block.names, copy=False)
    axis = "There is no time column" if times is None else f"The time is {quoted(times.name)}"
    used = f"Used {listed(column.name for column in series)}: {counted(len(frame), 'row')}."
    units = {name: column.unit for column in series if column.unit for name in labels[column]}
    grids = {column.name: column.grid for column in series if column.grid}
    frame.attrs = {
        "notes": [f"{used} {axis}.", *options.notes],
        "units": FieldUnits(units) if grids else units,
        "time_unit": "",
    }
    if time_columns and not isinstance(times, pd.DatetimeIndex):
        frame.attrs["time_unit"] = time_columns[0].unit
    if grids:
        frame.attrs["grid"] = grids
    return frame


def _check_enough_rows(count: int) -> None:
    if count < 2:
        raise QrcflowError(
            f"too few rows: {counted(count, 'row')} of data, and a series needs at least 2."
        )
