"""The limit of ever more random Fourier features: k = exp(−‖z − z′‖² / (2 K ℓ²)).

z is the standardised state, of K components.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from qrcflow.core.settings import Count, Positive, Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless
from qrcflow.reservoirs.span import BYTES_PER_PAIR, USUAL_SAMPLES, of_standardized


@dataclass(frozen=True)
class GaussianKernel(Section):
    KEY = "gaussian_kernel"

    length_scale: Positive = 1.0
    """ℓ, in standard deviations of the input, as `fourier.length_scale`."""
    anchors: Count | None = None
    """At most so many training samples, evenly spread, span the features. Null is all."""


SETTINGS = (GaussianKernel,)


def kernel(length_scale: float, rows: Array, columns: Array | None = None) -> Array:
    """(a, K) and (b, K) → (a, b)"""
    columns = rows if columns is None else columns
    squares = np.sum(rows**2, axis=1)[:, None] + np.sum(columns**2, axis=1) - 2 * rows @ columns.T
    return np.exp(squares.clip(0) / (-2 * rows.shape[1] * length_scale**2))


def has_memory(settings: Settings) -> bool:
    return False


def works_from_gram(settings: Settings) -> bool:
    """With anchors, the features are a model of their own, Nyström's, that any readout may read."""
    return not settings[GaussianKernel].anchors


def cost(settings: Settings, components: int) -> Cost:
    width = settings[GaussianKernel].anchors or USUAL_SAMPLES
    return Cost(
        width,
        float(BYTES_PER_PAIR * width**2),
        1e-4 + 1e-7 * components,
        advice="Use fewer samples.",
    )


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    own = settings[GaussianKernel]
    if own.anchors and own.anchors < len(train):
        train = train[np.linspace(0, len(train) - 1, own.anchors, dtype=int)]
    return of_standardized(partial(kernel, own.length_scale), train)
