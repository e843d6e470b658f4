"""What every format is read into, and the numeric block that is made from it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.io.readers.grid import Grid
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


@dataclass
class Table:
    columns: list[Column]
    rows: Array
    """Each row's number as the user sees it in the file."""
    delimiter: str | None = None

    def place(self, position: int, column: Column) -> str:
        return f"row {self.rows[position]}, column {quoted(column.name)}"


@dataclass(frozen=True)
class Block:
    """The chosen series, of shape (rows, names)."""

    values: Array
    names: list[str]
    rows: Array
    times: pd.Index | None

    def take(self, positions: Array) -> "Block":
        times = None if self.times is None else self.times[positions]
        return replace(self, values=self.values[positions], rows=self.rows[positions], times=times)


def spread_sample(count: int, size: int) -> Array:
    """Up to `size` positions spread evenly over `count` rows."""
    return np.linspace(0, count - 1, min(count, size)).astype(int)
