"""The concentration of a circuit's kernel: with more qubits, all samples look equally unlike.

Thanasilp, Wang, Cerezo and Holmes (2024) describe it. Smaller angles are the known cure.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

WANTED_OVERLAP = 0.5
# The search for the span starts between this share of it and all of it, and ends within 0.4 %.
SMALLEST_SHARE, BISECTIONS = 1e-3, 11
MOST_SAMPLES = 80


class Concentration(NamedTuple):
    """Each is named as its metric."""

    kernel_overlap: float
    shots_to_resolve: float
    narrow_span: float  # at which the overlap is ½, or the given span if it is above that already
    narrow_shots_to_resolve: float


def concentration(kernel: Callable[[Array], Array], angles: Array, span: float) -> Concentration:
    """Of a circuit's `kernel` on angles, (T, q), that cover [0, span]. A long series is thinned."""
    angles = np.unique(angles[:: -(-len(angles) // MOST_SAMPLES)], axis=0)
    if len(angles) < 2:
        raise QrcflowError("All samples have the same angles, so there are none to tell apart.")
    qubits, given = angles.shape[1], kernel(angles)
    narrow, low, high = given, SMALLEST_SHARE, 1.0
    for _ in range(BISECTIONS if overlap(given) < WANTED_OVERLAP else 0):
        share = np.sqrt(low * high)
        narrow = kernel(share * angles)
        low, high = (low, share) if overlap(narrow) < WANTED_OVERLAP else (share, high)
    shots = [shots_to_resolve(gram, qubits) for gram in (given, narrow)]
    return Concentration(overlap(given), shots[0], high * span, shots[1])


def overlap(gram: Array) -> float:
    """The median of k(x, x′) / √(k(x, x) k(x′, x′)) over pairs of different samples."""
    first, second = np.triu_indices(len(gram), 1)
    norms = np.sqrt(np.diag(gram))
    return float(np.median(gram[first, second] / norms[first] / norms[second]))


def shots_to_resolve(gram: Array, qubits: int) -> float:
    """The shots at which two samples' frequencies have as much noise as distance, as a median.

    From S shots, the frequencies miss p by (1 − ‖p‖²) / S in mean square. So for a pair it is
    S = (2 − ‖p‖² − ‖p′‖²) / ‖p − p′‖², where p·p′ = 2^−q k.
    """
    first, second = np.triu_indices(len(gram), 1)
    own = gram[first, first] + gram[second, second]
    distances = np.ldexp(own - 2 * gram[first, second], -qubits).clip(0)
    with np.errstate(divide="ignore", over="ignore"):
        return float(np.median((2 - np.ldexp(own, -qubits)) / distances))
