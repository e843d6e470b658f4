"""A square sparse matrix: its product with a vector, and its spectral radius."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from qrcflow.errors import QrcflowError
from qrcflow.types import Array

# From here on the compiled product repays the second that loading Numba takes.
COMPILED_FROM_ENTRIES = 200_000


class SparseMatrix:
    """Built from entries in row order; entries at the same place add up."""

    def __init__(self, values: Array, rows: Array, columns: Array, size: int) -> None:
        self.size, self.values = size, values
        starts = np.searchsorted(rows, np.arange(size + 1))
        self.multiply: Callable[[Array], Array]
        if len(values) < COMPILED_FROM_ENTRIES:
            self.multiply = csr_array((values, columns, starts), (size, size)).dot
        else:
            from qrcflow.sparse.kernel import multiply

            self.multiply = partial(
                multiply, values, columns.astype(np.uint32), starts.astype(np.uint64)
            )

    def spectral_radius(self) -> float:
        """max |λ|, by ARPACK on a power of the matrix.

        A random matrix has many eigenvalues of nearly the largest size. Asking for one can return
        a smaller neighbour, so we ask for six. The power spreads them apart, and spends the time
        on products instead of orthogonalisation when rows are short.
        """
        if not len(self.values):
            return 0.0
        power = int(np.clip(400 * self.size / len(self.values), 1, 40))
        scale = np.sqrt(self.size / np.square(self.values).sum())

        def apply(vector: Array) -> Array:
            for _ in range(power):
                vector = scale * self.multiply(vector)
            return vector

        operator = LinearOperator((self.size, self.size), apply, dtype=float)
        start = np.ones(self.size)
        try:
            largest = eigs(operator, 6, ncv=40, tol=1e-11, v0=start, return_eigenvectors=False)
        except ArpackError as error:
            raise QrcflowError(
                f"The spectral radius of an ESN of {self.size} units cannot be found with so few "
                "connections. Raise esn.density or esn.connections."
            ) from error
        return float(np.abs(largest).max() ** (1 / power) / scale)
