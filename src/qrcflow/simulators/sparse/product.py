"""A square matrix times a vector, by the route that is quickest once its import is counted."""

from collections.abc import Callable
from functools import partial

import numpy as np

from qrcflow.core.types import Array

Product = Callable[[Array], Array]
"""A vector, (n,), or several side by side, (n, B) → the matrix times each."""

MOST_ROWS_ALWAYS_DENSE = 128
# Up to here a dense matrix stays in the processor's cache, and wins unless it is nearly empty.
MOST_ROWS_DENSE, LEAST_DENSE_SHARE = 256, 1 / 16
COMPILED_FROM_ENTRIES = 200_000
CACHED_COLUMNS = 2**15


def product_with(values: Array, rows: Array, columns: Array, size: int) -> Product:
    """The entries come in row order, and those at the same place add up."""
    is_full = len(values) >= LEAST_DENSE_SHARE * size**2
    if size <= (MOST_ROWS_DENSE if is_full else MOST_ROWS_ALWAYS_DENSE):
        matrix = np.zeros((size, size))
        np.add.at(matrix, (rows, columns), values)
        return matrix.dot
    if len(values) < COMPILED_FROM_ENTRIES:
        from scipy.sparse import csr_array

        starts = np.searchsorted(rows, np.arange(size + 1))
        return csr_array((values, columns, starts), (size, size)).dot

    from qrcflow.simulators.sparse import kernel

    if size <= kernel.MOST_PACKED_COLUMNS:
        return partial(_by_column, kernel.multiply, kernel.in_fours(values, rows, columns, size))
    # A band of columns at a time, so that the scattered reads stay within the cache.
    order = np.argsort(columns // CACHED_COLUMNS, kind="stable")
    rows, columns = rows[order].astype(np.uint32), columns[order].astype(np.uint32)
    return partial(_by_column, kernel.multiply_entries, (values[order], rows, columns))


def _by_column(multiply: Callable[..., Array], matrix: tuple[Array, ...], vectors: Array) -> Array:
    if vectors.ndim == 1:
        return multiply(*matrix, vectors)
    return np.array([multiply(*matrix, vector) for vector in np.ascontiguousarray(vectors.T)]).T
