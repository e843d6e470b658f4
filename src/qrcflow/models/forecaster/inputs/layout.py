"""How the user's data are laid out, so that results come back in the same form."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.checks import as_numbers, require_finite
from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.inputs.frequency import decode_frequency, encode_frequency
from qrcflow.models.forecaster.inputs.other_tables import (
    form_of,
    from_polars,
    from_xarray,
    in_form,
    library_of,
    time_dimension,
    xarray_index,
)
from qrcflow.models.forecaster.inputs.time_index import check_order


@dataclass(frozen=True)
class Layout:
    shape: list[int]  # of one row
    cells: Array  # the flat positions in a row that are not masked, (C,)
    groups: Array  # columns with the same number share their scale, (C,)
    columns: list[Any] | None  # the labels of a DataFrame or Series
    form: Nested | None = None  # the labels of a polars or xarray object

    @classmethod
    def of(cls, data: Any) -> "Layout":
        form, data = form_of(data), _without_library(data, None, "X")
        values = _numbers(data, "X")
        shape, flat = list(values.shape[1:]), values.reshape(len(values), -1)
        if len(shape) > 1:
            cells = np.flatnonzero(~np.isnan(flat).all(axis=0))
            if not len(cells):
                raise QrcflowError("Every cell of X is NaN.")
            return cls(shape, cells, np.zeros_like(cells), None, form)
        cells = np.arange(flat.shape[1])
        if isinstance(data, pd.DataFrame):
            names = [_label(name) for name in data.columns]
            return cls(shape, cells, column_groups(data), names, form)
        return cls(shape, cells, cells, [_label(data.name)] if is_labelled(data) else None, form)

    @property
    def names(self) -> list[Any]:
        """Of the C columns. Without labels, their flat positions in a row."""
        return self.columns or self.cells.tolist()

    def like(self, data: Any) -> "Layout":
        """The layout whose results come back in the library of `data`."""
        form = form_of(data)
        if form and self.form and form["library"] == self.form["library"] == "xarray":
            # `values` has put the cells in the fitted order.
            form = self.form
        return replace(self, form=form)

    def values(self, data: Any, what: str, runs: Any = None) -> Array:
        """(T, C). Columns are matched by name. Times must rise within each label of `runs`."""
        if (index := index_of(data)) is not None:
            check_order(index, what, runs)
        data = _without_library(data, self.form, what)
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
            raise QrcflowError(
                f"{what} has shape {values.shape}, but the model fits {wanted}. Reshape your data."
            )
        values = np.ascontiguousarray(values.reshape(len(values), -1)[:, self.cells])
        require_finite(values, what, self.names)
        return values

    def dress(self, values: Array, index: pd.Index | None) -> Any:
        """(T, C) → a labelled table if there is an index, and an array if not."""
        full = np.full((len(values), prod(self.shape)), np.nan)
        full[:, self.cells] = values
        if index is None:
            return full.reshape(len(values), *self.shape)
        if self.form:
            return in_form(self.form, full.reshape(len(values), *self.shape), index, self.columns)
        if self.shape:
            return pd.DataFrame(full, index, self.columns and pd.Index(self.columns))
        return pd.Series(full[:, 0], index, name=self.columns and self.columns[0])


def is_labelled(data: Any) -> bool:
    return isinstance(data, pd.DataFrame | pd.Series)


def index_of(data: Any) -> pd.Index | None:
    """The labels of the rows. A polars table has them only if it has a column of dates."""
    if library_of(data) == "xarray":
        return xarray_index(data)
    if library_of(data) == "polars":
        return from_polars(data).index if form_of(data) else None
    return data.index if is_labelled(data) else None


def head(data: Any, rows: int) -> Any:
    """The first rows, in the same form."""
    if library_of(data) == "xarray":
        return data.isel({time_dimension(data): slice(rows)})
    return data.iloc[:rows] if is_labelled(data) else data[:rows]


def _without_library(data: Any, fitted: Nested | None, what: str) -> Any:
    if library_of(data) == "xarray":
        return from_xarray(data, fitted, what)
    return from_polars(data) if library_of(data) == "polars" else data


def column_groups(frame: pd.DataFrame) -> Array:
    """The cells of each field that `read_series` found form one group."""
    grids = frame.attrs.get("grid", {})
    fields = {column: (name,) for name, grid in grids.items() for column in grid.columns}
    keys = pd.Series([fields.get(name, place) for place, name in enumerate(frame.columns)])
    return pd.factorize(keys)[0]


def _numbers(data: Any, what: str) -> Array:
    if library_of(data) == "scipy":
        raise QrcflowError(f"{what} is a sparse matrix. Give {what}.toarray().")
    if isinstance(data, list | tuple) and _holds_runs(data):
        raise QrcflowError(
            f"{what} is a list of series, or of rows of unequal length. Join several runs of one "
            "system end to end, and label their rows with `groups`: fit(X, groups=labels)."
        )
    # These two are in scikit-learn's words, which its tools look for.
    if isinstance(data, np.ndarray) and data.dtype.kind == "c":
        raise QrcflowError(f"Complex data not supported: {what} must be an array of real numbers.")
    if isinstance(data, np.ndarray) and data.ndim == 2 and not data.shape[1]:
        raise QrcflowError(
            f"{what} has 0 feature(s) (shape={data.shape}) while a minimum of 1 is required."
        )
    if not is_labelled(data):
        return as_numbers(data, what)
    for name, dtype in pd.DataFrame(data).dtypes.items():
        if dtype.kind not in "biuf":
            raise QrcflowError(
                f"Column {name!r} of {what} holds {dtype}, not real numbers. "
                "Drop it, or if it is the time, make it the index."
            )
    return as_numbers(data.to_numpy(float, na_value=np.nan), what)


def _holds_runs(items: Any) -> bool:
    lengths = {
        len(item)
        for item in items
        if isinstance(item, list | tuple) or (hasattr(item, "shape") and item.shape)
    }
    return len(lengths) > 1 or any(isinstance(item, pd.DataFrame) for item in items)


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
        frequency = {"frequency": index.freqstr, "offset": encode_frequency(index.freq)}
        return about | frequency, index.asi8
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
        # Older files have only the name, which may not bring the frequency back.
        with suppress(TypeError, ValueError):
            frequency = decode_frequency(about["offset"]) if about.get("offset") else None
            return pd.DatetimeIndex(index, freq=frequency or about["frequency"])
    return index
