"""From the chosen columns to a block of numbers, and from the treated block to the frame."""

import numpy as np
import pandas as pd

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.grid import FieldUnits
from qrcflow.io.readers.table import Block, Column, Table
from qrcflow.io.readers.wording import counted, listed, quoted
from qrcflow.io.reading_options import ReadingOptions


def block_of(table: Table, series: list[Column]) -> Block:
    values = np.column_stack([column.numbers for column in series if column.numbers is not None])
    names = [name for column in series for name in _names(column)]
    return Block(values, names, table.rows, table.times)


def frame_of(
    block: Block, table: Table, series: list[Column], options: ReadingOptions
) -> pd.DataFrame:
    check_enough_rows(len(block.rows))
    times, kept = block.times, set(block.names)
    series = [column for column in series if column.grid or column.name in kept]
    frame = pd.DataFrame(block.values, index=times, columns=block.names, copy=False)
    axis = "There is no time column" if times is None else f"The time is {quoted(times.name)}"
    used = f"Used {listed(column.name for column in series)}: {counted(len(frame), 'row')}."
    units = {name: column.unit for column in series if column.unit for name in _names(column)}
    grids = {column.name: column.grid for column in series if column.grid}
    frame.attrs = {
        "notes": [f"{used} {axis}.", *options.notes],
        "units": FieldUnits(units) if grids else units,
        "time_unit": "",
        "filled": block.filled,
    }
    if table.time_columns and not isinstance(times, pd.DatetimeIndex):
        frame.attrs["time_unit"] = table.time_columns[0].unit
    if grids:
        frame.attrs["grid"] = grids
    return frame


def check_enough_rows(count: int) -> None:
    if count < 2:
        raise QrcflowError(
            f"too few rows: {counted(count, 'row')} of data, and a series needs at least 2."
        )


def _names(column: Column) -> tuple[str, ...]:
    return column.grid.columns if column.grid else (column.name,)
