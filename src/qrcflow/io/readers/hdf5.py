"""List the arrays of an HDF5 file. NetCDF-4 and MATLAB 7.3 files are HDF5 too."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from qrcflow.io.readers.variable import Variable

ATTRIBUTES = (
    *("units", "unit", "calendar", "axis", "standard_name", "bounds", "coordinates", "columns"),
    *("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max", "_Unsigned"),
    *("scale_factor", "add_offset", "NAME", "MATLAB_class"),
)


@contextmanager
def open_hdf5(path: Path, from_matlab: bool) -> Iterator[list[Variable]]:
    # Locking fails on many network file systems.
    with h5py.File(path, "r", locking=False) as file:
        names: list[str] = []
        # This visits no links to other files.
        file.visit(names.append)
        variables = [
            _variable(name, item, from_matlab)
            for name in names
            if not name.startswith(("#refs#", "#subsystem#")) and _holds_data(item := file[name])
        ]
        yield [variable for variable in variables if not _is_placeholder(variable)]


def _is_placeholder(variable: Variable) -> bool:
    """NetCDF's bare dimensions and MATLAB's text and objects are stored as numbers too."""
    is_numeric = re.fullmatch(r"|double|single|logical|u?int\d+", variable.text("MATLAB_class"))
    return not is_numeric or variable.text("NAME").startswith("This is a netCDF dimension")


def _holds_data(item: object) -> bool:
    return isinstance(item, h5py.Dataset) and bool(item.shape) and not item.external


def _variable(name: str, dataset: h5py.Dataset, from_matlab: bool) -> Variable:
    attributes = {key: dataset.attrs[key] for key in ATTRIBUTES if key in dataset.attrs}
    if from_matlab:
        # MATLAB stores its arrays column by column, so the axes appear reversed.
        shape = dataset.shape[::-1]
        return Variable(name, shape, dataset.dtype, lambda: dataset[()].T, (), attributes, True)
    dimensions = tuple(_dimension_name(axis) for axis in dataset.dims)
    if dataset.is_scale and dataset.ndim == 1:
        dimensions = (name.rpartition("/")[2],)
    if not all(dimensions):
        dimensions = ()
    return Variable(name, dataset.shape, dataset.dtype, lambda: dataset[()], dimensions, attributes)


def _dimension_name(axis: Any) -> str:
    return str(axis[0].name.rpartition("/")[2] if len(axis) else axis.label)
