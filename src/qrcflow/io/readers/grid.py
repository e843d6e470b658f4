"""The way back from a frame's columns to the grid of a field."""

from dataclasses import dataclass, field
from math import prod
from typing import Any, Self

import numpy as np
import pandas as pd

from qrcflow.core.types import Array


@dataclass(frozen=True)
class Grid:
    """Column `columns[k]` holds the cell with the row-major flat index `cells[k]`."""

    shape: tuple[int, ...]
    dimensions: tuple[str, ...]
    coordinates: dict[str, tuple[float, ...]] = field(repr=False)
    cells: tuple[int, ...] = field(repr=False)
    columns: tuple[str, ...] = field(repr=False)

    def restore(self, frame: pd.DataFrame) -> Array:
        """The frame's rows as an array (rows, *shape), with NaN in the masked cells."""
        flat = np.full((len(frame), prod(self.shape)), np.nan)
        flat[:, list(self.cells)] = frame[list(self.columns)].to_numpy()
        return flat.reshape(len(frame), *self.shape)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pandas deep-copies attrs in nearly every operation.
        return self


class FieldUnits(dict[str, str]):
    """The units of very many columns, with a deep copy that does not visit each one."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return type(self)(self)
