"""List the arrays of an HDF5 file. MATLAB 7.3 files are HDF5 too."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qrcflow.io.hdf5_file import open_for_reading
from qrcflow.io.readers.formats.netcdf import open_netcdf
from qrcflow.io.readers.formats.stored_array import StoredArray

ATTRIBUTES = (
    "units",
    "unit",
    "calendar",
    "axis",
    "bounds",
    "coordinates",
    "columns",
    "MATLAB_class",
)
NUMERIC = r"|double|single|logical|u?int\d+"
NETCDF_ATTRIBUTES = {
    *("_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates", "_FillValue", "missing_value"),
    *("scale_factor", "add_offset", "valid_range", "valid_min", "valid_max"),
}


@contextmanager
def open_hdf5(path: Path, from_matlab: bool) -> Iterator[list[StoredArray]]:
    with ExitStack() as closing:
        file = open_for_reading(path, closing)
        names: list[str] = []
        # This visits no links to other files.
        file.visit(names.append)
        names = [n for n in names if not n.startswith(("#refs#", "#subsystem#"))]
        datasets = {name: item for name in names if _holds_data(item := file[name])}
        if not any(map(_is_netcdf, [file, *datasets.values()])):
            variables = [_variable(name, item, from_matlab) for name, item in datasets.items()]
            # MATLAB's text and objects are stored as numbers too.
            yield [v for v in variables if re.fullmatch(NUMERIC, v.text("MATLAB_class"))]
            return
        if file.mode == "r+":
            # The user has it open, and the NetCDF library sees only what has reached the disk.
            file.flush()
    own = {name.replace("_nc4_non_coord_", "") for name in datasets}
    with open_netcdf(path) as variables:
        yield [variable for variable in variables if variable.name in own]


def _is_netcdf(item: Any) -> bool:
    """Whether it was written as NetCDF, or needs NetCDF's decoding."""
    is_dimension = b"netCDF dimension" in np.asarray(item.attrs.get("NAME", b"")).tobytes()
    return is_dimension or not NETCDF_ATTRIBUTES.isdisjoint(item.attrs)


def _holds_data(item: object) -> bool:
    return isinstance(item, h5py.Dataset) and bool(item.shape) and not item.external


def _variable(name: str, dataset: h5py.Dataset, from_matlab: bool) -> StoredArray:
    attributes = {key: dataset.attrs[key] for key in ATTRIBUTES if key in dataset.attrs}
    if from_matlab:
        is_complex = dataset.dtype.names == ("real", "imag")

        def read() -> Any:
            # MATLAB stores its arrays column by column, so the axes appear reversed.
            stored = dataset[()].T
            return stored["real"] + 1j * stored["imag"] if is_complex else stored

        dtype = np.dtype(complex) if is_complex else dataset.dtype
        return StoredArray(name, dataset.shape[::-1], dtype, read, (), attributes, True)
    dimensions = tuple(_dimension_name(axis) for axis in dataset.dims)
    if dataset.is_scale and dataset.ndim == 1:
        dimensions = (name.rpartition("/")[2],)
    if not all(dimensions):
        dimensions = ()
    return StoredArray(
        name, dataset.shape, dataset.dtype, lambda: dataset[()], dimensions, attributes
    )


def _dimension_name(axis: Any) -> str:
    return str(axis[0].name.rpartition("/")[2] if len(axis) else axis.label)
