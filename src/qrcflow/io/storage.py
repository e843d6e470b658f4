"""Self-describing HDF5 files, written whole or not at all."""

import errno
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qrcflow import __version__
from qrcflow.core.types import Array, Nested, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io.hdf5_file import open_for_reading
from qrcflow.io.packing import pack

FORMAT_VERSION = 2
REBUILD = "Delete it and run again to rebuild it."
LEAST_PACKED_BYTES = 2**14
CHUNK_VALUES = 2**17
# Wide features are written by rows and read by columns, so a chunk spans few of either.
CHUNK_COLUMNS = 1024
MOST_BUFFERED_VALUES = 2**20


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
def create(path: str | Path, kind: str, settings: Nested, **labels: str) -> Iterator[h5py.File]:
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
    closing = ExitStack()
    try:
        file = open_for_reading(path, closing)
    except OSError as error:
        closing.close()
        if error.errno:
            raise QrcflowError(f"{path}: cannot be read: {os.strerror(error.errno)}.") from error
        raise QrcflowError(f"{path} is truncated or not an HDF5 file. {remedy}") from error
    with closing:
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
        if isinstance(item, h5py.Dataset):
            for part in item.iter_chunks() if item.chunks and item.size else [()]:
                item[part]

    try:
        read_all("/", file)
        file.visititems(read_all)
        return sorted(file) == json.loads(file.attrs["contents"])
    except (OSError, RuntimeError, KeyError, ValueError, TypeError):
        return False


def reserve(
    group: h5py.Group, name: str, shape: Sequence[int], dtype: Any, axes: Sequence[str], units: str
) -> h5py.Dataset:
    """An empty dataset with named axes, units and checksums, to be filled by slices."""
    has_checksum = bool(shape) and np.dtype(dtype).kind != "O" and math.prod(shape) > 0
    return _label(group.create_dataset(name, shape, dtype, fletcher32=has_checksum), axes, units)


def _label(dataset: h5py.Dataset, axes: Sequence[str], units: str) -> h5py.Dataset:
    dataset.attrs["units"] = units
    for dimension, axis in zip(dataset.dims, axes, strict=True):
        dimension.label = axis
    return dataset


def put(group: h5py.Group, variables: Mapping[str, Variable]) -> None:
    for name, (values, axes, units) in variables.items():
        data = np.asarray(values)
        if data.dtype.kind == "U":
            data = data.astype(object).astype(h5py.string_dtype())
        if data.ndim >= 3 and data.dtype.kind == "f" and data.nbytes >= LEAST_PACKED_BYTES:
            put_runs(group, name, data.shape, data.dtype, axes, units, ([run] for run in data))
        else:
            reserve(group, name, data.shape, data.dtype, axes, units)[()] = data


def put_runs(
    group: h5py.Group,
    name: str,
    shape: Sequence[int],
    dtype: Any,
    axes: Sequence[str],
    units: str,
    runs: Iterable[Iterable[Array]],
) -> None:
    """Compress and write (run, sample, …, column) as it comes: each run as blocks of samples.

    The file does not depend on how the samples are cut into blocks.
    """
    _, samples, *middle, width = shape
    columns = min(width, CHUNK_COLUMNS)
    most = min(CHUNK_VALUES // columns, MOST_BUFFERED_VALUES // width) // math.prod(middle)
    rows = math.ceil(samples / math.ceil(samples / max(1, most)))
    chunks = (1, rows, *middle, columns)
    filters = {"shuffle": True, "compression": "gzip", "compression_opts": 1, "fletcher32": True}
    dataset = group.create_dataset(name, shape, dtype, chunks=chunks, **filters)
    _label(dataset, axes, units)
    for run, blocks in zip(range(shape[0]), runs, strict=True):
        count = 0
        for block in _in_blocks_of(rows, blocks):
            for first in range(0, width, columns):
                part = block[..., first : first + columns]
                chunk = np.zeros(chunks[1:], dtype)
                chunk[: len(part), ..., : part.shape[-1]] = part
                offset = (run, count, *[0] * len(middle), first)
                dataset.id.write_direct_chunk(offset, *pack(chunk))
            count += len(block)
            if block.shape[1:] != dataset.shape[2:]:
                raise ValueError(f"{name} has shape {dataset.shape}, and was given {block.shape}.")
        if count != samples:
            raise ValueError(f"{name} has {samples} samples in a run, and was given {count}.")


def _in_blocks_of(rows: int, blocks: Iterable[Array]) -> Iterator[Array]:
    rest: Array | None = None
    for block in blocks:
        block = block if rest is None else np.concatenate([rest, block])
        whole = len(block) - len(block) % rows
        yield from (block[first : first + rows] for first in range(0, whole, rows))
        rest = block[whole:].copy() if whole < len(block) else None
    if rest is not None:
        yield rest


def get(group: h5py.Group, name: str) -> Array:
    dataset = group[name]
    is_text = h5py.check_string_dtype(dataset.dtype)
    return np.asarray(dataset.asstr()[()] if is_text else dataset[()])


def variable(group: h5py.Group, name: str) -> Variable:
    """The values with their axes and units, as `put` takes them."""
    axes = tuple(axis.label for axis in group[name].dims)
    return Variable(get(group, name), axes, group[name].attrs["units"])


def settings_of(group: h5py.Group) -> Nested:
    return json.loads(group.attrs["settings"])
