"""A square matrix times a vector, by the route that is quickest once its import is counted."""

from collections.abc import Callable
from functools import partial

import numpy as np

from qrcflow.types import Array

Product = Callable[[Array], Array]

MOST_ROWS_STORED_DENSE = 512
COMPILED_FROM_ENTRIES = 200_000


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

    from qrcflow.sparse.kernel import multiply

    return partial(multiply, values, columns.astype(np.uint32), starts.astype(np.uint64))
