"""List the variables of a NetCDF file. netCDF4 applies fill values, valid ranges and packing."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.stored_array import StoredArray
from qrcflow.io.readers.limits import MAX_ARRAY_BYTES, check_limit, check_survives

PADDING = 1 << 20
HDF5_ERROR = -101  # NC_EHDFERR, which is all that the library says of a lock that failed


@contextmanager
def open_netcdf(path: Path) -> Iterator[list[StoredArray]]:
    try:
        import netCDF4
    except ImportError:
        raise QrcflowError("reading this NetCDF file needs the netCDF4 package.") from None
    load = partial(_opened, netCDF4.Dataset, path.resolve())
    check_survives(load, "NetCDF file")
    with load() as dataset:
        dataset.set_auto_chartostring(False)
        if dataset.data_model.startswith("NETCDF3"):
            _check_whole(path, dataset)
        yield list(_variables(dataset, prefix=""))


def _opened(dataset_type: Any, path: Path) -> Any:
    try:
        return dataset_type(path)
    except OSError as error:
        if error.errno != HDF5_ERROR:
            raise
    # The library has no option to leave the file unlocked, but it takes no lock on memory.
    with path.open("rb") as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        return dataset_type("in-memory.nc", memory=memory)
    except OSError:
        raise QrcflowError(
            "the NetCDF library cannot open the file. If a program has it open for writing, close "
            "it there. If not, save it again."
        ) from None


def _check_whole(path: Path, dataset: Any) -> None:
    """The library reads the lost end of a classic file as zeros, so compare with other bytes."""
    check_limit(path.stat().st_size, MAX_ARRAY_BYTES, "bytes")
    with type(dataset)("in-memory.nc", memory=path.read_bytes() + b"\xa5" * PADDING) as padded:
        ends = []
        for file in (dataset, padded):
            file.set_auto_maskandscale(False)
            ends.append([v[(-1,) * v.ndim].tobytes() for v in file.variables.values() if v.size])
            file.set_auto_maskandscale(True)
    if ends[0] != ends[1]:
        raise QrcflowError("the NetCDF file is cut short. Save or download it again.")


def _variables(group: Any, prefix: str) -> Iterator[StoredArray]:
    for name, source in group.variables.items():
        is_ragged = type(source.datatype).__name__ == "VLType"
        dtype = np.dtype(object if is_ragged else source.dtype)
        # The library makes up dimensions for a plain HDF5 file.
        is_made_up = any(axis.startswith("phony_dim") for axis in source.dimensions)
        dimensions = () if is_made_up else source.dimensions
        read = partial(_read, source)
        yield StoredArray(prefix + name, source.shape, dtype, read, dimensions, vars(source))
    for name, member in group.groups.items():
        yield from _variables(member, f"{prefix}{name}/")


def _read(source: Any) -> Array:
    values = source[:]
    if values.dtype.kind in "iuf" and np.ma.is_masked(values):
        return values.astype(float).filled(np.nan)
    return np.ma.getdata(values)
