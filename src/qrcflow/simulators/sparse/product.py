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
    starts = np.searchsorted(rows, np.arange(size + 1))
    if len(values) < COMPILED_FROM_ENTRIES:
        from scipy.sparse import csr_array

        return csr_array((values, columns, starts), (size, size)).dot

    from qrcflow.simulators.sparse.kernel import multiply, multiply_entries

    columns = columns.astype(np.uint32)
    if size <= 2 * CACHED_COLUMNS:
        return partial(multiply, values, columns, starts.astype(np.uint64))
    # A band of columns at a time, so that the scattered reads stay within the cache.
    order = np.argsort(columns // CACHED_COLUMNS, kind="stable")
    return partial(multiply_entries, values[order], rows[order].astype(np.uint32), columns[order])
