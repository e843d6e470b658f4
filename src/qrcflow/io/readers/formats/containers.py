"""List the arrays of npy, npz and MATLAB (up to 7.2) files."""

import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.stored_array import StoredArray
from qrcflow.io.readers.limits import MAX_ARRAY_BYTES, check_limit, check_survives

MATLAB_HEADER_BYTES = 128
MATLAB_COMPRESSED = 15


def npy_variables(path: Path) -> list[StoredArray]:
    return _numpy_variables({"column": lambda: path.open("rb")})


def npz_variables(archive: zipfile.ZipFile) -> list[StoredArray]:
    members = [name for name in archive.namelist() if name.endswith(".npy")]
    return _numpy_variables({name[:-4]: partial(archive.open, name) for name in members})


def _numpy_variables(openers: dict[str, Callable[[], IO[bytes]]]) -> list[StoredArray]:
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
            variables.append(StoredArray(name, shape, dtype, partial(read, name)))
    if not variables:
        raise QrcflowError(
            "the file holds pickled Python objects, which could run code. "
            "Save plain numbers, as with array.astype(float)."
        )
    return variables


def matlab_variables(path: Path) -> list[StoredArray]:
    from scipy.io import loadmat

    check_limit(_unpacked_matlab_bytes(path), MAX_ARRAY_BYTES, "unpacked bytes")

    def load() -> dict[str, Any]:
        with path.open("rb") as stream:
            return loadmat(stream, simplify_cells=True)

    check_survives(load, "MATLAB file")
    return list(_matlab_members(load(), prefix=""))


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


def _matlab_members(members: dict[str, Any], prefix: str) -> Iterator[StoredArray]:
    for name, value in members.items():
        if isinstance(value, dict):
            yield from _matlab_members(value, f"{prefix}{name}/")
        elif type(value) is np.ndarray and not name.startswith("__"):
            if value.dtype == object and not all(isinstance(item, str) for item in value.flat):
                continue
            read = partial(np.asarray, value)
            yield StoredArray(prefix + name, value.shape, value.dtype, read, from_matlab=True)
