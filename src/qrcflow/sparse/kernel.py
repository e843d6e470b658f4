"""The compiled sparse product."""

import numpy as np
from numba import njit

from qrcflow.types import Array


# SciPy adds each row's terms strictly in order, which leaves the SIMD lanes idle.
@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def multiply(values: Array, columns: Array, starts: Array, vector: Array) -> Array:
    """The product of a CSR matrix with a vector."""
    product = np.empty(len(starts) - 1)
    for row in range(len(product)):
        total = 0.0
        for k in range(starts[row], starts[row + 1]):
            total += values[k] * vector[columns[k]]
        product[row] = total
    return product
