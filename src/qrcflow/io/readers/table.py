"""What every format is read into, and the numeric block that is made from it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.grid import Grid
from qrcflow.io.readers.names import find_name
from qrcflow.io.readers.wording import quoted


@dataclass(eq=False)
class Column:
    """One column as stored, or with `grid` a whole field of shape (rows, cells)."""

    name: str
    cells: Array
    unit: str = ""
    has_name: bool = True
    is_time: bool = False
    grid: Grid | None = None
    numbers: Array | None = None
    """The cells as floats, NaN where missing or unreadable; None for text and dates."""
    first_unreadable: int | None = None
    rows: Array | None = None
    """The rows in the file, where they differ from the table's."""

    def take(self, positions: Array) -> "Column":
        numbers = None if self.numbers is None else self.numbers[positions]
        return replace(self, cells=self.cells[positions], numbers=numbers)


@dataclass
class Table:
    columns: list[Column]
    rows: Array
    """Each row's number as the user sees it in the file."""
    delimiter: str | None = None
    preamble: list[str] = field(default_factory=list)
    """The text above and beside the data, which may give the time step."""
    counts_from_1904: bool = False
    may_be_cut: bool = False
    """Whether empty last rows would mean that the writing broke off, and so are not padding."""
    times: pd.Index | None = None
    time_columns: list[Column] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column_named(self, name: str, option: str) -> Column:
        """The column that the user means by `name`, which was given as `option`."""
        return self.columns[find_name(name, self.names, option)]

    def cell(self, position: int, column: Column) -> str:
        """For a message: row 3, column 'y' is 'oops'."""
        return f"{self.place(position, column)} is {quoted(column.cells[position])}"

    def place(self, position: int, column: Column) -> str:
        rows = self.rows if column.rows is None else column.rows
        return f"row {rows[position]}, column {quoted(column.name)}"


@dataclass(frozen=True)
class Block:
    """The chosen series, of shape (rows, names)."""

    values: Array
    names: list[str]
    rows: Array
    times: pd.Index | None
    filled: int = 0
    """How many of the values repeat an earlier one in place of a reading."""

    def without(self, is_gone: Array) -> "Block":
        """Without the series where `is_gone`, (names,), is true."""
        names = [name for name, gone in zip(self.names, is_gone, strict=True) if not gone]
        return replace(self, values=self.values[:, ~is_gone], names=names)

    def take(self, positions: Array) -> "Block":
        times = None if self.times is None else self.times[positions]
        return replace(self, values=self.values[positions], rows=self.rows[positions], times=times)

    @staticmethod
    def joined(blocks: list["Block"]) -> "Block":
        first = blocks[0]
        times = None if first.times is None else first.times.append([b.times for b in blocks[1:]])
        values, rows = np.vstack([b.values for b in blocks]), np.hstack([b.rows for b in blocks])
        return Block(values, first.names, rows, times, sum(b.filled for b in blocks))


def spread_sample(count: int, size: int) -> Array:
    """Up to `size` positions spread evenly over `count` rows."""
    return np.linspace(0, count - 1, min(count, size)).astype(int)
