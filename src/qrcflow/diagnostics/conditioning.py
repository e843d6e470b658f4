"""The paper's diagnostic: the condition number of the ridge's normal matrix."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts.linear.factorization import factorize


def singular_extremes(features: Array, window: int) -> Array:
    """(σ_max, σ_min) of the windowed rows F of (T, d). σ_min is 0 if F is wider than tall."""
    rows = len(features) - window + 1
    # A wide F needs only σ_max, for which the Gram matrix is always accurate enough.
    values = factorize(features, np.empty((rows, 0)), np.inf).singular_values
    return np.array([values[0], values[-1] if rows >= window * features.shape[1] else 0.0])


def condition_number(extremes: Array, alpha: float | Array) -> Array:
    """κ = cond(FᵀF + αI) = (σ²_max + α) / (σ²_min + α): (…, 2) → (…)."""
    return (extremes[..., 0] ** 2 + alpha) / (extremes[..., 1] ** 2 + alpha)
