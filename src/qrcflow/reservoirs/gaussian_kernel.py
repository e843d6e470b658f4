"""The limit of ever more random Fourier features: k = exp(−‖z − z′‖² / (2 K ℓ²)).

z is the standardised state, of K components.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from qrcflow.core.settings import Positive, Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless
from qrcflow.reservoirs.span import USUAL_SAMPLES, of_standardized


@dataclass(frozen=True)
class GaussianKernel(Section):
    KEY = "gaussian_kernel"

    length_scale: Positive = 1.0
    """ℓ, in standard deviations of the input, as `fourier.length_scale`."""


SETTINGS = (GaussianKernel,)


def kernel(length_scale: float, rows: Array, columns: Array | None = None) -> Array:
    """(a, K) and (b, K) → (a, b)"""
    columns = rows if columns is None else columns
    squares = np.sum(rows**2, axis=1)[:, None] + np.sum(columns**2, axis=1) - 2 * rows @ columns.T
    return np.exp(squares.clip(0) / (-2 * rows.shape[1] * length_scale**2))


def has_memory(settings: Settings) -> bool:
    return False


def works_from_gram(settings: Settings) -> bool:
    return True


def cost(settings: Settings, components: int) -> Cost:
    return Cost(USUAL_SAMPLES, 0.0, 1e-4 + 1e-7 * components, advice="Use fewer samples.")


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    return of_standardized(partial(kernel, settings[GaussianKernel].length_scale), train)
