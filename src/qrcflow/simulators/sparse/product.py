"""A square matrix times a vector, by the route that is quickest once its import is counted."""

from collections.abc import Callable
from functools import partial

import numpy as np

from qrcflow.core.types import Array

Product = Callable[[Array], Array]

MOST_ROWS_STORED_DENSE = 512
COMPILED_FROM_ENTRIES = 200_000
CACHED_COLUMNS = 2**15


def product_with(values: Array, rows: Array, columns: Array, size: int) -> Product:
    """The entries come in row order, and those at the same place add up."""
    if size <= MOST_ROWS_STORED_DENSE:
        matrix = np.zeros((size, size))
        np.add.at(matrix, (rows, columns), values)
        return matrix.dot
    if len(values) < COMPILED_FROM_ENTRIES:
        from scipy.sparse import csr_array

        starts = np.searchsorted(rows, np.arange(size + 1))
        return csr_array((values, columns, starts), (size, size)).dot

    from qrcflow.simulators.sparse import kernel

    if size <= kernel.MOST_PACKED_COLUMNS:
        return partial(kernel.multiply, *kernel.in_fours(values, rows, columns, size))
    # A band of columns at a time, so that the scattered reads stay within the cache.
    order = np.argsort(columns // CACHED_COLUMNS, kind="stable")
    rows, columns = rows[order].astype(np.uint32), columns[order].astype(np.uint32)
    return partial(kernel.multiply_entries, values[order], rows, columns)
