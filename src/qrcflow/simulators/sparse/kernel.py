"""The compiled sparse products."""

import numpy as np
from numba import njit

from qrcflow.core.types import Array

MOST_PACKED_COLUMNS = 2**16


def in_fours(values: Array, rows: Array, columns: Array, size: int) -> tuple[Array, Array, Array]:
    """Entries in row order → the first three arguments of `multiply`. Zeros fill up each row.

    The values are (groups, 4), and each group's four columns are the 16-bit parts of one integer.
    """
    lengths = np.bincount(rows, minlength=size)
    starts = np.concatenate([[0], np.cumsum(-(-lengths // 4))])
    shifts = 4 * starts[:-1] - (np.cumsum(lengths) - lengths)
    places = np.arange(len(values)) + np.repeat(shifts, lengths)
    grouped, packed = np.zeros(4 * starts[-1]), np.zeros(4 * starts[-1], "<u2")
    grouped[places], packed[places] = values, columns
    return grouped.reshape(-1, 4), packed.view("<u8"), starts.astype(np.uint64)


@njit(cache=True, nogil=True)
def multiply(values: Array, columns: Array, starts: Array, vector: Array) -> Array:
    """A matrix from `in_fours` times a vector.

    SciPy keeps one running sum and waits for every addition. It also reads each column by itself,
    and the number of reads is what limits the speed.
    """
    product, part = np.empty(len(starts) - 1), np.uint64(MOST_PACKED_COLUMNS - 1)
    for row in range(len(product)):
        a = b = c = d = 0.0
        for k in range(starts[row], starts[row + 1]):
            a += values[k, 0] * vector[columns[k] & part]
            b += values[k, 1] * vector[columns[k] >> np.uint64(16) & part]
            c += values[k, 2] * vector[columns[k] >> np.uint64(32) & part]
            d += values[k, 3] * vector[columns[k] >> np.uint64(48)]
        product[row] = (a + b) + (c + d)
    return product


@njit(cache=True, nogil=True)
def multiply_entries(values: Array, rows: Array, columns: Array, vector: Array) -> Array:
    """The same from a plain list of entries, in any order, which suits short rows."""
    product = np.zeros(len(vector))
    for k in range(len(values)):
        product[rows[k]] += values[k] * vector[columns[k]]
    return product
