"""Lossless compression of one chunk, as HDF5's standard filters shuffle, gzip and Fletcher-32.

Any HDF5 reader undoes them. HDF5's own gzip is about eight times slower than this, because it
searches for repeats in the low bytes of each number, which are noise.
"""

import zlib

import numpy as np

from qrcflow.core.types import Array

SKIP_SHUFFLE = 1  # HDF5's mask of the filters that a chunk leaves out
ZLIB_HEADER, LAST_BLOCK = b"\x78\x01", b"\x03\x00"
SAMPLE_VALUES = 4096  # as many as gzip can look back over
MOST_DISTINCT_SHARE = 0.9
RANDOM_BITS = 7.9  # per byte
SEARCH_LEVEL = 5


def pack(chunk: Array) -> tuple[bytes, int]:
    """The bytes to store for a C-contiguous chunk, and its filter mask."""
    values = chunk.reshape(-1)
    middle = max(0, len(values) - SAMPLE_VALUES) // 2
    sample = np.sort(values[middle : middle + SAMPLE_VALUES])
    # Frequencies from a finite number of shots, say, take few different values.
    if np.count_nonzero(sample[1:] != sample[:-1]) < MOST_DISTINCT_SHARE * len(sample):
        stream, mask = zlib.compress(values.data, SEARCH_LEVEL), SKIP_SHUFFLE
    else:
        planes = np.ascontiguousarray(values.view(np.uint8).reshape(len(values), -1).T)
        checksum = zlib.adler32(planes.data).to_bytes(4, "big")
        stream, mask = b"".join([ZLIB_HEADER, *map(_deflate, planes), LAST_BLOCK, checksum]), 0
    return stream + _fletcher32(stream).to_bytes(4, "little"), mask


def _deflate(plane: Array) -> bytes:
    """The same byte of every number: left as it is if it looks random, or else coded."""
    sample = plane[-2 * SAMPLE_VALUES - len(plane) // 2 :][: 2 * SAMPLE_VALUES]
    counts = np.bincount(sample)
    shares = counts[counts > 0] / len(sample)
    bits = -np.sum(shares * np.log2(shares))
    # In a smooth series, the leading digits of one row repeat those of the row before.
    if 4 < bits < RANDOM_BITS and 8 * len(zlib.compress(sample.data, 1)) < bits * len(sample):
        level, strategy = SEARCH_LEVEL, zlib.Z_DEFAULT_STRATEGY
    else:
        level, strategy = int(bits < RANDOM_BITS), zlib.Z_RLE
    coder = zlib.compressobj(level, wbits=-zlib.MAX_WBITS, strategy=strategy)
    return coder.compress(plane.data) + coder.flush(zlib.Z_SYNC_FLUSH)


def _fletcher32(stream: bytes) -> int:
    """Over big-endian 16-bit words. HDF5 writes a multiple of 65,535 as 65,535, not as 0."""
    words = np.frombuffer(stream + bytes(len(stream) % 2), ">u2").astype(np.uint64)
    sums = int(words.sum()), int(words @ np.arange(len(words), 0, -1, dtype=np.uint64))
    low, high = ((value - 1) % 65535 + 1 for value in sums)
    return high << 16 | low
