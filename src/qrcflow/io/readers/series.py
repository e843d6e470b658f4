"""read_series: from a path to a frame."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats import read_table
from qrcflow.io.readers.grid import FieldUnits
from qrcflow.io.readers.long_table import one_column_per_series, separating_columns
from qrcflow.io.readers.missing import treat_missing
from qrcflow.io.readers.numerals import parse_numbers
from qrcflow.io.readers.options import Options, checked_options
from qrcflow.io.readers.remedies import Refusal, advice
from qrcflow.io.readers.selection import choose_series
from qrcflow.io.readers.table import Block, Table
from qrcflow.io.readers.time_axis import check_repeats, put_on_even_steps
from qrcflow.io.readers.time_column import find_time
from qrcflow.io.readers.wide_table import one_row_per_time
from qrcflow.io.readers.wording import counted, listed, quoted


def read_series(
    path: str | os.PathLike[str], columns: Iterable[str] | str | None = None, **options: Any
) -> pd.DataFrame:
    """Read a file's numeric series as float64 columns, oldest row first.

    Parameters
    ----------
    path
        A text file, workbook, array file, NetCDF, Parquet or JSON file. It may be compressed.
    columns
        The series to read, by name in any letter case. By default, all of them.
    **options
        How to read the file, such as ``missing="fill"``. docs/data-files.md lists them.

    Returns
    -------
    DataFrame
        Of shape (times, series). The index is the file's time axis, or a RangeIndex if it has
        none. `attrs` holds "notes" (sentences to show the user), "units" (column → text),
        "time_unit" and, for gridded fields, "grid" (variable → Grid).

    Raises
    ------
    QrcflowError
        On bad or ambiguous input. It names the place, and the options that read this file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "river.csv")
    ...     _ = path.write_text("year,flow\\n2001,3.5\\n2002,-999\\n2003,4.0\\n")
    ...     read_series(path, missing="fill")["flow"].to_dict()
    {2001: 3.5, 2002: 3.5, 2003: 4.0}
    """
    try:
        # A library's warning about an odd file would be noise beside our notes.
        with warnings.catch_warnings(action="ignore"):
            reader, checked = _Reader(Path(path).expanduser()), checked_options(columns, options)
            try:
                return reader.read(checked)
            except Refusal as refusal:
                raise QrcflowError(f"{refusal}{advice(refusal, checked, reader.read)}") from None
    except QrcflowError as error:
        raise QrcflowError(f"{path}: {error}") from None
    except Exception as error:
        # The format libraries raise almost anything on a damaged file.
        raise QrcflowError(
            f"{path}: the file cannot be read; it may be damaged or cut short "
            f"({type(error).__name__}: {quoted(error)}). Save it again."
        ) from error


class _Reader:
    """Keeps the parsed table, so that most remedies are tried without parsing the file again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.parsed: tuple[Options, Table] | None = None

    def read(self, options: Options) -> pd.DataFrame:
        parsing = replace(options, missing="", repeated_times="", uneven_times="", notes=[])
        if self.parsed is None or replace(self.parsed[0], notes=[]) != parsing:
            self.parsed = parsing, _parse(self.path, parsing)
        return _frame(self.parsed[1], replace(options, notes=list(self.parsed[0].notes)))


def _parse(path: Path, options: Options) -> Table:
    table = read_table(path, options)
    parse_numbers(table, options)
    table = one_row_per_time(table, options)
    _check_enough_rows(len(table.rows))
    table.times, table.time_columns = find_time(table, options)
    return table


def _frame(table: Table, options: Options) -> pd.DataFrame:
    if spread := one_column_per_series(table, options):
        table, options = spread, replace(options, columns=None)
    series, times = choose_series(table, options), table.times

    labels = {column: column.grid.columns if column.grid else [column.name] for column in series}
    values = np.column_stack([column.numbers for column in series if column.numbers is not None])
    block = Block(values, [name for names in labels.values() for name in names], table.rows, times)
    if times is not None and times.has_duplicates and options.repeated_times == "error":
        check_repeats(block, separating_columns(table))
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
    if table.time_columns and not isinstance(times, pd.DatetimeIndex):
        frame.attrs["time_unit"] = table.time_columns[0].unit
    if grids:
        frame.attrs["grid"] = grids
    return frame


def _check_enough_rows(count: int) -> None:
    if count < 2:
        raise QrcflowError(
            f"too few rows: {counted(count, 'row')} of data, and a series needs at least 2."
        )
