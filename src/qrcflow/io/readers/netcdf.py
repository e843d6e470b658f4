"""List the variables of a NetCDF file. netCDF4 applies fill values, valid ranges and packing."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import MAX_ARRAY_BYTES, check_limit, check_survives
from qrcflow.io.readers.variable import Variable


@contextmanager
def open_netcdf(path: Path, is_classic: bool = False) -> Iterator[list[Variable]]:
    try:
        import netCDF4
    except ImportError:
        raise QrcflowError("reading this NetCDF file needs the netCDF4 package.") from None
    opener = partial(netCDF4.Dataset, path.resolve())
    if is_classic:
        check_limit(path.stat().st_size, MAX_ARRAY_BYTES, "bytes")
        # From disk, the library reads the lost end of a truncated file as zeros.
        opener = partial(netCDF4.Dataset, "in-memory.nc", memory=path.read_bytes())
    check_survives(opener, "NetCDF file")
    with opener() as dataset:
        dataset.set_auto_chartostring(False)
        yield list(_variables(dataset, prefix=""))


def _variables(group: Any, prefix: str) -> Iterator[Variable]:
    for name, source in group.variables.items():
        is_ragged = type(source.datatype).__name__ == "VLType"
        dtype = np.dtype(object if is_ragged else source.dtype)
        # The library makes up dimensions for a plain HDF5 file.
        is_made_up = any(axis.startswith("phony_dim") for axis in source.dimensions)
        dimensions = () if is_made_up else source.dimensions
        read = partial(_read, source)
        yield Variable(prefix + name, source.shape, dtype, read, dimensions, vars(source))
    for name, member in group.groups.items():
        yield from _variables(member, f"{prefix}{name}/")


def _read(source: Any) -> Array:
    values = source[:]
    if values.dtype.kind in "iuf" and np.ma.is_masked(values):
        return values.astype(float).filled(np.nan)
    return np.ma.getdata(values)
