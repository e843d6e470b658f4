"""T samples span at most T dimensions, however many features they have."""

from collections.abc import Iterable

import numpy as np

from qrcflow.core.types import Array

# How many features are held at once while they stream to or from a file.
BLOCK_VALUES = 2**20
# Above this size, SciPy's routines save more time than importing them takes.
MOST_COLUMNS_BY_NUMPY = 160


def worth_reducing(samples: int, width: int) -> bool:
    return width > 2 * samples


def extend_triangle(triangle: Array, rows: Array) -> Array:
    """From R of a matrix's QR decomposition, that of the matrix with more rows below it."""
    count, columns = len(triangle) + len(rows), rows.shape[1]
    if min(count, columns) <= MOST_COLUMNS_BY_NUMPY:
        return np.asarray(np.linalg.qr(np.vstack([triangle, rows]), mode="r"))

    from scipy.linalg import lapack

    panel = 32 if columns < 512 else 64
    if len(triangle) == columns:
        return np.asarray(lapack.dtpqrt(0, panel, triangle, rows)[0])
    stacked = np.empty((count, columns), order="F")
    stacked[: len(triangle)], stacked[len(triangle) :] = triangle, rows
    return np.triu(lapack.dgeqrt(panel, stacked, overwrite_a=1)[0][:columns])


def span_coordinates(column_blocks: Iterable[Array], samples: int) -> Array:
    """Blocks (T, ·) of wide features f → (T, T) coordinates c with c cᵀ = f fᵀ.

    From fᵀ = Q R, taken block by block, so memory does not grow with the width. Sample t's
    coordinates depend on samples 0 … t alone.
    """
    triangle = np.empty((0, samples))
    for block in column_blocks:
        triangle = extend_triangle(triangle, block.T)
    return np.ascontiguousarray(triangle.T)
