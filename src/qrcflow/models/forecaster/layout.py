"""How the user's data are laid out, so that results come back in the same form."""

from contextlib import suppress
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.checks import as_numbers, require_finite
from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError


@dataclass(frozen=True)
class Layout:
    shape: list[int]  # of one row
    cells: Array  # the flat positions in a row that are not masked, (C,)
    groups: Array  # columns with the same number share their scale, (C,)
    columns: list[Any] | None  # the labels of a DataFrame or Series

    @classmethod
    def of(cls, data: Any) -> "Layout":
        values = _numbers(data, "X")
        shape, flat = list(values.shape[1:]), values.reshape(len(values), -1)
        if len(shape) > 1:
            cells = np.flatnonzero(~np.isnan(flat).all(axis=0))
            if not len(cells):
                raise QrcflowError("Every cell of X is NaN.")
            return cls(shape, cells, np.zeros_like(cells), None)
        cells = np.arange(flat.shape[1])
        if isinstance(data, pd.DataFrame):
            return cls(shape, cells, column_groups(data), [_label(name) for name in data.columns])
        return cls(shape, cells, cells, [_label(data.name)] if is_labelled(data) else None)

    def values(self, data: Any, what: str) -> Array:
        """(T, C). A DataFrame's columns are matched by name."""
        if isinstance(data, pd.DataFrame) and self.columns and self.shape:
            given = [_label(name) for name in data.columns]
            if given != self.columns:
                places = {name: place for place, name in enumerate(given)}
                if absent := [name for name in self.columns if name not in places]:
                    raise QrcflowError(f"{what} lacks the fitted column {absent[0]!r}.")
                data = data.iloc[:, [places[name] for name in self.columns]]
        values = _numbers(data, what)
        is_single = values[0].size == prod(self.shape) == 1
        if list(values.shape[1:]) != self.shape and not is_single:
            wanted = str(("rows", *self.shape)).replace("'", "")
            raise QrcflowError(f"{what} has shape {values.shape}, but the model fits {wanted}.")
        values = np.ascontiguousarray(values.reshape(len(values), -1)[:, self.cells])
        require_finite(values, what, self.columns or self.cells.tolist())
        return values

    def dress(self, values: Array, index: pd.Index | None) -> Any:
        """(T, C) → a Series or DataFrame if there is an index, and an array if not."""
        full = np.full((len(values), prod(self.shape)), np.nan)
        full[:, self.cells] = values
        if index is None:
            return full.reshape(len(values), *self.shape)
        if self.shape:
            return pd.DataFrame(full, index, self.columns and pd.Index(self.columns))
        return pd.Series(full[:, 0], index, name=self.columns and self.columns[0])


def is_labelled(data: Any) -> bool:
    return isinstance(data, pd.DataFrame | pd.Series)


def column_groups(frame: pd.DataFrame) -> Array:
    """The cells of each field that `read_series` found form one group."""
    grids = frame.attrs.get("grid", {})
    fields = {column: (name,) for name, grid in grids.items() for column in grid.columns}
    keys = pd.Series([fields.get(name, place) for place, name in enumerate(frame.columns)])
    return pd.factorize(keys)[0]


def _numbers(data: Any, what: str) -> Array:
    if not is_labelled(data):
        return as_numbers(data, what)
    for name, dtype in pd.DataFrame(data).dtypes.items():
        if dtype.kind not in "biuf":
            raise QrcflowError(
                f"Column {name!r} of {what} holds {dtype}, not real numbers. "
                "Drop it, or if it is the time, make it the index."
            )
    is_dated = isinstance(data.index, pd.DatetimeIndex | pd.PeriodIndex)
    if is_dated and len(late := np.flatnonzero(data.index[1:] < data.index[:-1])):
        raise QrcflowError(f"The time of {what} goes back in row {late[0] + 1}. Sort it first.")
    return as_numbers(data.to_numpy(float, na_value=np.nan), what)


def _label(name: Any) -> Any:
    """One that JSON can hold."""
    if isinstance(name, tuple | list):
        return tuple(map(_label, name))
    name = name.item() if isinstance(name, np.number) else name
    return name if isinstance(name, str | int | float | None) else str(name)


def encode_index(index: pd.Index) -> tuple[Nested, Array]:
    """A description for JSON, and numbers. Labels that are not times become row positions."""
    if index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    about = {"name": _label(index.name), "dtype": str(index.dtype)}
    if isinstance(index, pd.DatetimeIndex):
        try:
            pd.api.types.pandas_dtype(about["dtype"])
        except TypeError:
            return encode_index(index.tz_convert("UTC"))
        return about | {"frequency": index.freqstr}, index.asi8
    if isinstance(index, pd.PeriodIndex | pd.TimedeltaIndex):
        return about, index.asi8
    is_numeric = index.dtype.kind in "iuf" and not index.hasnans
    numbers = np.asarray(index.tolist() if is_numeric else range(len(index)))
    return about | {"dtype": str(numbers.dtype)}, numbers


def decode_index(about: Nested, numbers: Array) -> pd.Index:
    dtype = pd.api.types.pandas_dtype(about["dtype"])
    name = _label(about["name"])
    if isinstance(dtype, pd.PeriodDtype):
        return pd.PeriodIndex.from_ordinals(numbers, freq=dtype.freq, name=name)
    index = pd.Index(pd.Index(numbers).astype(dtype), name=name)
    if about.get("frequency"):
        # A calendar of holidays has no name that would bring it back.
        with suppress(ValueError):
            return pd.DatetimeIndex(index, freq=about["frequency"])
    return index
