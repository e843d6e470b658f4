"""The paper's diagnostic: the condition number of the ridge's normal matrix."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts.linear.factorization import row_gram, triangle_of


def singular_extremes(features: Array, window: int) -> Array:
    """(σ_max, σ_min) of the windowed rows F of (T, d). σ_min is 0 if F is wider than tall."""
    rows = len(features) - window + 1
    if rows < window * features.shape[1]:
        # Only σ_max is needed, for which the Gram matrix is always accurate enough.
        largest = np.linalg.eigvalsh(row_gram(features, rows, centred=False))[-1]
        return np.array([np.sqrt(max(largest, 0.0)), 0.0])
    triangle = triangle_of(features, np.empty((rows, 0)), np.zeros((window, features.shape[1])))[0]
    return np.linalg.svd(triangle, compute_uv=False)[[0, -1]]


def condition_number(extremes: Array, alpha: float | Array) -> Array:
    """κ = cond(FᵀF + αI) = (σ²_max + α) / (σ²_min + α): (…, 2) → (…)."""
    return (extremes[..., 0] ** 2 + alpha) / (extremes[..., 1] ** 2 + alpha)


def condition_excess(extremes: Array, alpha: float | Array) -> Array:
    """κ − 1 = (σ²_max − σ²_min) / (σ²_min + α), which keeps its digits where κ rounds to 1."""
    return (extremes[..., 0] ** 2 - extremes[..., 1] ** 2) / (extremes[..., 1] ** 2 + alpha)
