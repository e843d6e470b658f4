"""The compiled sparse products."""

import numpy as np
from numba import njit

from qrcflow.core.types import Array


@njit(cache=True, nogil=True)
def multiply(values: Array, columns: Array, starts: Array, vector: Array) -> Array:
    """A CSR matrix times a vector. SciPy keeps one running sum, and waits for every addition."""
    product = np.empty(len(starts) - 1)
    one, two, three, four = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(4)
    for row in range(len(product)):
        k, end = starts[row], starts[row + 1]
        a = b = c = d = 0.0
        while k + four <= end:
            a += values[k] * vector[columns[k]]
            b += values[k + one] * vector[columns[k + one]]
            c += values[k + two] * vector[columns[k + two]]
            d += values[k + three] * vector[columns[k + three]]
            k += four
        for rest in range(k, end):
            a += values[rest] * vector[columns[rest]]
        product[row] = (a + b) + (c + d)
    return product


@njit(cache=True, nogil=True)
def multiply_entries(values: Array, rows: Array, columns: Array, vector: Array) -> Array:
    """The same from a plain list of entries, in any order, which suits short rows."""
    product = np.zeros(len(vector))
    for k in range(len(values)):
        product[rows[k]] += values[k] * vector[columns[k]]
    return product
