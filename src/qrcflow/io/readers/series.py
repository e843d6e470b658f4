"""read_series: from a path to a frame."""

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.detection import read_table
from qrcflow.io.readers.names import composed
from qrcflow.io.readers.remedies import FilledFrame, Refusal, advice
from qrcflow.io.readers.table import Block, Column, Table
from qrcflow.io.readers.tables.frames import block_of, check_enough_rows, frame_of
from qrcflow.io.readers.tables.long_table import one_column_per_series, separating_columns
from qrcflow.io.readers.tables.missing import treat_missing
from qrcflow.io.readers.tables.numerals import parse_numbers
from qrcflow.io.readers.tables.selection import choose_series
from qrcflow.io.readers.tables.spans import without_empty_ends, without_short_series
from qrcflow.io.readers.tables.wide_table import one_row_per_time
from qrcflow.io.readers.times.time_axis import (
    has_forbidden_repeats,
    oldest_first,
    put_on_even_steps,
    refuse_repeats,
)
from qrcflow.io.readers.times.time_column import find_time
from qrcflow.io.readers.wording import LONGEST_LIST, counted, quoted, time_text
from qrcflow.io.reading_options import ReadingOptions, checked_options

# Fewer than the marks among numbers, since "none" or "-" can be a class.
NO_LABEL = ("", "?", "na", "n/a", "<na>", "nan", "null")
Arrange = Callable[[Table, ReadingOptions], pd.DataFrame]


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
    return _read(path, columns, options, _side_by_side)


def read_ragged(
    path: str | os.PathLike[str], columns: Iterable[str] | str | None = None, **options: Any
) -> pd.DataFrame:
    """As read_series, but a series stays NaN before its first value and after its last."""
    return _read(path, columns, options, partial(_side_by_side, ragged=True))


def read_runs(
    path: str | os.PathLike[str],
    groups: str,
    columns: Iterable[str] | str | None = None,
    **options: Any,
) -> tuple[pd.DataFrame, Array]:
    """The runs that the column `groups` labels, one after the other, and each row's label as text.

    The time may start again in each run. Gaps and missing values are treated within a run.
    """
    frame = _read(path, columns, options, partial(_run_by_run, groups=groups))
    return frame, frame.attrs.pop("labels")


def read_labelled(
    path: str | os.PathLike[str],
    labels: Sequence[str],
    columns: Iterable[str] | str | None = None,
    **options: Any,
) -> tuple[pd.DataFrame, dict[str, Array]]:
    """The rows, and for each column of `labels` their cells as text.

    The rows need not be a series. If they have dates, or a column that is named as a time, they
    come oldest first with that as their index, at any steps. Otherwise they keep the file's order.
    """
    time = options.get("time")
    # The time is looked for only once the labels are out of the table.
    arrange = partial(_beside_labels, names=labels, time=time)
    frame = _read(path, columns, options | {"time": time or False}, arrange)
    return frame, frame.attrs.pop("labels")


def _read(path: Any, columns: Any, options: dict[str, Any], arrange: Arrange) -> pd.DataFrame:
    try:
        # A library's warning about an odd file would be noise beside our notes.
        with warnings.catch_warnings(action="ignore"):
            checked = checked_options(columns, options)
            reader = _Reader(Path(path).expanduser(), arrange)
            try:
                return reader.read(checked).frame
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

    def __init__(self, path: Path, arrange: Arrange) -> None:
        self.path, self.arrange = path, arrange
        self.parsed: tuple[ReadingOptions, Table] | None = None

    def read(self, options: ReadingOptions) -> FilledFrame:
        # These three options act only after the parsing, so their values do not count here.
        parsing = replace(
            options, missing="error", repeated_times="error", uneven_times="error", notes=[]
        )
        if self.parsed is None or replace(self.parsed[0], notes=[]) != parsing:
            self.parsed = parsing, _parse(self.path, parsing)
        frame = self.arrange(self.parsed[1], replace(options, notes=list(self.parsed[0].notes)))
        return FilledFrame(frame, frame.attrs.pop("filled"))


def _parse(path: Path, options: ReadingOptions) -> Table:
    table = read_table(path, options)
    parse_numbers(table, options)
    table = one_row_per_time(table, options)
    check_enough_rows(len(table.rows))
    table.times, table.time_columns = find_time(table, options)
    return table


def _side_by_side(table: Table, options: ReadingOptions, ragged: bool = False) -> pd.DataFrame:
    """A column for each series, and a row for each even step."""
    is_free_to_choose = options.columns is None and not ragged
    if spread := one_column_per_series(table, options, ragged):
        table, options = spread, replace(options, columns=None)
    series = choose_series(table, options)
    block = block_of(table, series)
    if has_forbidden_repeats(block, options):
        refuse_repeats(block, separating_columns(table))
    block = put_on_even_steps(without_empty_ends(block, table, options), options)
    if is_free_to_choose:
        (block,) = without_short_series([block], table, options)
    return frame_of(treat_missing(block, options, ragged), table, series, options)


def _run_by_run(table: Table, options: ReadingOptions, groups: str) -> pd.DataFrame:
    if options.identifier:
        raise QrcflowError("`identifier` makes separate series, and `groups` runs of one. Set one.")
    label = table.column_named(groups, "groups")
    table = replace(table, columns=[column for column in table.columns if column is not label])
    if table.time_columns == [label]:
        table = replace(table, times=None, time_columns=[])
    codes, names = pd.factorize(_as_text(label))
    series = choose_series(table, options)
    whole, runs, notes = block_of(table, series), [], list[str]()
    rows_by_run = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    within = replace(options, notes=notes)
    for run in map(whole.take, rows_by_run):
        if has_forbidden_repeats(run, options):
            refuse_repeats(run, [])
        runs.append(put_on_even_steps(run, within))
    if options.columns is None:
        runs = without_short_series(runs, table, options)
    runs = [treat_missing(run, within) for run in runs]
    options.notes.append(f"{quoted(label.name)} labels {counted(len(runs), 'run')}.")
    options.notes.extend(list(dict.fromkeys(notes))[:LONGEST_LIST])
    frame = frame_of(Block.joined(runs), table, series, options)
    frame.attrs["labels"] = np.repeat(names, [len(run.rows) for run in runs])
    return frame


def _beside_labels(
    table: Table, options: ReadingOptions, names: Sequence[str], time: Any
) -> pd.DataFrame:
    for name in ("identifier", "repeated_times", "uneven_times"):
        if getattr(options, name) != getattr(ReadingOptions, name):
            options.notes.append(f"`{name}` has no effect on rows with labels.")
    labels = {name: table.column_named(name, "target") for name in names}
    texts = {name: _as_text(column) for name, column in labels.items()}
    for name, cells in texts.items():
        if (is_absent := np.isin([cell.casefold() for cell in cells], NO_LABEL)).any():
            place = table.place(int(is_absent.argmax()), labels[name])
            raise QrcflowError(f"{place} has no label. Mend the row, or delete it.")
    others = [column for column in table.columns if column not in labels.values()]
    table = replace(table, columns=others)
    if time is None:
        found = find_time(table, replace(options, time=None), by_steps=False)
        table.times, table.time_columns = found
    series = choose_series(table, options)
    block = block_of(table, series)
    block = treat_missing(block if block.times is None else oldest_first(block, options), options)
    frame, kept = frame_of(block, table, series, options), np.searchsorted(table.rows, block.rows)
    frame.attrs["labels"] = {name: cells[kept] for name, cells in texts.items()}
    return frame


def _as_text(column: Column) -> Array:
    return np.array([composed(time_text(cell)) for cell in column.cells], object)
