"""The Chebyshev series of an exponential."""

import numpy as np
from scipy.special import jv

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

# The work of a step grows with its phase. Beyond this it is a slip of units, and would never end.
LARGEST_PHASE = 1e5


def require_phase(phase: float, remedy: str) -> None:
    if not phase <= LARGEST_PHASE:
        raise QrcflowError(
            f"One step spans {phase:.3g} times the reservoir's fastest time scale, and at most "
            f"{LARGEST_PHASE:g} can be simulated. {remedy}"
        )


def bessel_weights(phase: float, smallest: float) -> Array:
    """w_k in exp(−i phase x) = Σ_k w_k (−i)^k T_k(x), up to the last that exceeds `smallest`."""
    weights = 2 * jv(np.arange(int(phase + 30 * phase ** (1 / 3)) + 40), phase)
    weights[0] /= 2
    return weights[: max(2, np.flatnonzero(np.abs(weights) > smallest)[-1] + 1)]
