"""The paper's diagnostic: the condition number of the ridge's normal matrix."""

import numpy as np

from qrcflow.linear.factorization import factorize
from qrcflow.types import Array


def condition_number(features: Array, window: int, alpha: float) -> float:
    """κ = cond(FᵀF + αI) = (σ²_max + α) / (σ²_min + α), for the windowed rows F of (T, d).

    σ_min is 0 when F has more columns than rows.
    """
    rows = len(features) - window + 1
    values = factorize(features, np.empty((rows, 0)), alpha).singular_values
    smallest = values[-1] if rows >= window * features.shape[1] else 0.0
    return float((values[0] ** 2 + alpha) / (smallest**2 + alpha))
