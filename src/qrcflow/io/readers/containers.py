"""List the arrays of npy, npz, MATLAB (up to 7.2) and classic NetCDF files."""

import faulthandler
import os
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import MAX_ARRAY_BYTES, check_limit
from qrcflow.io.readers.variable import Variable

MATLAB_HEADER_BYTES = 128
MATLAB_COMPRESSED = 15


def npy_variables(path: Path) -> list[Variable]:
    return _numpy_variables({"column": lambda: path.open("rb")})


def npz_variables(archive: zipfile.ZipFile) -> list[Variable]:
    members = [name for name in archive.namelist() if name.endswith(".npy")]
    return _numpy_variables({name[:-4]: partial(archive.open, name) for name in members})


def _numpy_variables(openers: dict[str, Callable[[], IO[bytes]]]) -> list[Variable]:
    def read(name: str) -> Array:
        with openers[name]() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    variables = []
    for name, opener in openers.items():
        with opener() as stream:
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        if not dtype.hasobject:
            variables.append(Variable(name, shape, dtype, partial(read, name)))
    if not variables:
        raise QrcflowError(
            "the file holds pickled Python objects, which could run code. "
            "Save plain numbers, as with array.astype(float)."
        )
    return variables


def matlab_variables(path: Path) -> list[Variable]:
    from scipy.io import loadmat

    check_limit(_unpacked_matlab_bytes(path), MAX_ARRAY_BYTES, "unpacked bytes")

    def load() -> dict[str, Any]:
        with path.open("rb") as stream:
            return loadmat(stream, simplify_cells=True)

    if _crashes(load):
        raise QrcflowError("the MATLAB file is damaged. Save it again.")
    return list(_matlab_members(load(), prefix=""))


def _crashes(load: Callable[[], object]) -> bool:
    """Try in a child process, since a wrong type code makes SciPy's reader segfault."""
    if not hasattr(os, "fork"):
        return False
    child = os.fork()
    if child == 0:
        try:
            faulthandler.disable()
            load()
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


def _unpacked_matlab_bytes(path: Path) -> int:
    """The size that the elements declare, which needs only their first bytes unpacked."""
    total = path.stat().st_size
    with path.open("rb") as stream:
        header = stream.read(MATLAB_HEADER_BYTES)
        tag_format = "<II" if header.endswith(b"IM") else ">II"
        while header.startswith(b"MATLAB") and len(tag := stream.read(8)) == 8:
            kind, length = struct.unpack(tag_format, tag)
            following = stream.tell() + length
            if kind == MATLAB_COMPRESSED:
                inner_tag = zlib.decompressobj().decompress(stream.read(1024), 8)
                total += struct.unpack(tag_format, inner_tag)[1] - length
            stream.seek(following)
    return total


def _matlab_members(members: dict[str, Any], prefix: str) -> Iterator[Variable]:
    for name, value in members.items():
        if isinstance(value, dict):
            yield from _matlab_members(value, f"{prefix}{name}/")
        elif type(value) is np.ndarray and not name.startswith("__"):
            if value.dtype == object and not all(isinstance(item, str) for item in value.flat):
                continue
            read = partial(np.asarray, value)
            yield Variable(prefix + name, value.shape, value.dtype, read, from_matlab=True)


@contextmanager
def open_classic_netcdf(path: Path, version: int) -> Iterator[list[Variable]]:
    # From disk, the NetCDF library reads the lost end of a truncated file as zeros.
    check_limit(path.stat().st_size, MAX_ARRAY_BYTES, "bytes")
    if version < 5:
        from scipy.io import netcdf_file

        with netcdf_file(path, mmap=False) as old:
            yield [
                # SciPy takes the names for Latin-1, but they are UTF-8.
                _netcdf_variable(name.encode("latin-1").decode(), v, v.data.dtype, v._attributes)
                for name, v in old.variables.items()
            ]
        return
    import netCDF4

    with netCDF4.Dataset("in-memory.nc", memory=path.read_bytes()) as dataset:
        dataset.set_auto_maskandscale(False)
        yield [_netcdf_variable(n, v, v.dtype, vars(v)) for n, v in dataset.variables.items()]


def _netcdf_variable(name: str, source: Any, dtype: Any, attributes: dict[str, Any]) -> Variable:
    shape, dimensions = tuple(source.shape), tuple(source.dimensions)
    return Variable(name, shape, dtype, lambda: source[:], dimensions, attributes)
