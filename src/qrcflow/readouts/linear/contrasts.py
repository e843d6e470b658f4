"""Helmert contrasts: a way to centre rows that needs no change when more rows follow.

Contrast k is √(k / (k + 1)) times (row k − the mean of rows 0 … k − 1), for k ≥ 1. The first
n − 1 contrasts are an orthogonal transform of the first n rows less their mean. So a ridge with
an intercept on the first n rows is a ridge without one on the first n − 1 contrasts, for every n.
"""

import numpy as np

from qrcflow.core.types import Array


def contrasts(rows: Array, count: int = 0, total: Array | float = 0.0) -> Array:
    """(n, p) → (n − 1, p). Or → (n, p), if `count` rows came before and sum to `total`."""
    result = np.empty_like(rows, dtype=float)
    running = np.zeros(rows.shape[1]) + total
    # Row by row stays in the cache, and is several times quicker than `cumsum` down the columns.
    for k, (row, contrast) in enumerate(zip(rows, result, strict=True), count):
        np.multiply(running, -1 / max(k, 1), out=contrast)
        contrast += row
        contrast *= (k / (k + 1)) ** 0.5
        running += row
    return result if count else result[1:]


def spread(values: Array) -> Array:
    """The transpose of `contrasts`: (…, n − 1, K) → (…, n, K)."""
    k = np.arange(1, values.shape[-2] + 1)[:, None]
    values = values * np.sqrt(k / (k + 1))
    rows = np.zeros((*values.shape[:-2], len(k) + 1, values.shape[-1]))
    rows[..., 1:, :] = values
    rows[..., :-1, :] -= np.flip(np.flip(values / k, -2).cumsum(-2), -2)
    return rows


def later_rows(values: Array, count: int) -> Array:
    """From the contrasts of the rows after the first `count`, those rows less the first's mean."""
    k = count + np.arange(values.shape[-2])[:, None]
    gaps = values / np.sqrt(k / (k + 1))
    shifts = gaps / (k + 1)
    return gaps + shifts.cumsum(-2) - shifts
