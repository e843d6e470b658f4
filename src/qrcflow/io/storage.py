"""Self-describing HDF5 files, written whole or not at all."""

import errno
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qrcflow import __version__
from qrcflow.core.types import Array, Settings, Variable
from qrcflow.errors import QrcflowError

FORMAT_VERSION = 1
REBUILD = "Delete it and run again to rebuild it."
# Checksums need chunks, which would slow the large arrays that are written and read in pieces.
MOST_CHECKSUMMED_BYTES = 32e6


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` if all went well."""
    path = Path(path)
    # A name of its own, since a job of a killed run may still be writing the same file.
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        yield temporary
        temporary.replace(path)
    except (OSError, RuntimeError) as error:
        # HDF5 reports a failed write on closing, as a RuntimeError that quotes the system's words.
        full = [os.strerror(code) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)]
        if any(words in str(error) for words in full):
            raise QrcflowError(
                f"{path}: no space left to write it. Free some and run again."
            ) from error
        if isinstance(error, OSError) and error.errno:
            raise QrcflowError(f"{path}: cannot be written: {os.strerror(error.errno)}.") from error
        raise
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


@contextmanager
def create(path: str | Path, kind: str, settings: Settings, **labels: str) -> Iterator[h5py.File]:
    """Open a new file that states its kind, its format version and what made it."""
    # No locking: it fails on many network file systems, and a file has only one writer.
    # The layout of HDF5 1.10 has checksums on the file's structure. No chunk cache: HDF5 would
    # meet a full disk only on closing, which it does not survive.
    with (
        atomic(path) as temporary,
        h5py.File(temporary, "w", libver=("v110", "v110"), locking=False, rdcc_nbytes=0) as file,
    ):
        file.attrs.update(
            kind=kind,
            format_version=FORMAT_VERSION,
            code_version=__version__,
            settings=json.dumps(settings, sort_keys=True),
            **labels,
        )
        yield file
        file.attrs["contents"] = json.dumps(sorted(file))


@contextmanager
def read(path: str | Path, kind: str | None = None, remedy: str = REBUILD) -> Iterator[h5py.File]:
    """Open a file of ours, refusing damaged, foreign and newer ones."""
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        if error.errno:
            raise QrcflowError(f"{path}: cannot be read: {os.strerror(error.errno)}.") from error
        raise QrcflowError(f"{path} is truncated or not an HDF5 file. {remedy}") from error
    with file:
        try:
            _require_ours(file, path, kind, remedy)
            yield file
        except (QrcflowError, MemoryError):
            raise
        except Exception as error:
            # The fault may lie in another open file, or in the caller.
            if _is_whole(file):
                raise
            raise QrcflowError(f"{path} is damaged. {remedy}") from error


def _require_ours(file: h5py.File, path: str | Path, kind: str | None, remedy: str) -> None:
    version = file.attrs.get("format_version")
    if not isinstance(version, np.integer) or not isinstance(file.attrs.get("kind"), str):
        raise QrcflowError(f"{path} was not written by qrcflow, or is damaged. {remedy}")
    if version > FORMAT_VERSION:
        raise QrcflowError(
            f"{path} has format version {version}, and this qrcflow reads up to "
            f"{FORMAT_VERSION}. Upgrade qrcflow to open it. Or else: {remedy}"
        )
    if kind is not None and file.attrs["kind"] != kind:
        raise QrcflowError(f"{path} holds {file.attrs['kind']}, not {kind}. {remedy}")


def _is_whole(file: h5py.File) -> bool:
    def read_all(name: str, item: h5py.HLObject) -> None:
        dict(item.attrs)
        if isinstance(item, h5py.Dataset) and item.nbytes <= MOST_CHECKSUMMED_BYTES:
            item[()]

    try:
        read_all("/", file)
        file.visititems(read_all)
        return sorted(file) == json.loads(file.attrs["contents"])
    except (OSError, RuntimeError, KeyError, ValueError, TypeError):
        return False


def reserve(
    group: h5py.Group, name: str, shape: Sequence[int], dtype: Any, axes: Sequence[str], units: str
) -> h5py.Dataset:
    """An empty dataset with named axes and units, to be filled in pieces."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    has_checksum = (
        bool(shape) and np.dtype(dtype).kind != "O" and 0 < size <= MOST_CHECKSUMMED_BYTES
    )
    dataset = group.create_dataset(name, shape, dtype, fletcher32=has_checksum)
    dataset.attrs["units"] = units
    for dimension, axis in zip(dataset.dims, axes, strict=True):
        dimension.label = axis
    return dataset


def put(group: h5py.Group, variables: Mapping[str, Variable]) -> None:
    for name, (values, axes, units) in variables.items():
        data = np.asarray(values)
        if data.dtype.kind == "U":
            data = data.astype(object).astype(h5py.string_dtype())
        reserve(group, name, data.shape, data.dtype, axes, units)[()] = data


def get(group: h5py.Group, name: str) -> Array:
    dataset = group[name]
    is_text = h5py.check_string_dtype(dataset.dtype)
    return np.asarray(dataset.asstr()[()] if is_text else dataset[()])


def settings_of(group: h5py.Group) -> Settings:
    return json.loads(group.attrs["settings"])
