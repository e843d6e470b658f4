"""The inner products of all monomials of the standardised state z, without listing them.

k = Σ_{j=1}^{degree} h_j, where h_j sums every product of j of the numbers z_i z′_i / ℓ². With
ℓ = 1, that is the kind `polynomial` with one delay, exactly.
"""

from dataclasses import dataclass
from functools import partial
from math import comb
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.settings import Positive, Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless
from qrcflow.reservoirs.span import USUAL_SAMPLES, of_standardized

Degree = Annotated[int, Ge(1), Le(10)]


@dataclass(frozen=True)
class PolynomialKernel(Section):
    KEY = "polynomial_kernel"

    degree: Degree = 2
    """The most factors in a product."""
    length_scale: Positive = 1.0
    """Divides each factor. Above 1, it makes the many products of high degree count for less."""


SETTINGS = (PolynomialKernel,)


def kernel(degree: int, length_scale: float, rows: Array, columns: Array | None = None) -> Array:
    """(a, K) and (b, K) → (a, b), by Newton's j h_j = Σ_m h_{j−m} Σ_i (z_i z′_i / ℓ²)^m."""
    rows, columns = rows / length_scale, (rows if columns is None else columns) / length_scale
    power_sums = [rows**power @ (columns**power).T for power in range(1, degree + 1)]
    by_degree: list[Any] = [1.0]
    for j in range(1, degree + 1):
        by_degree.append(sum(by_degree[j - m] * power_sums[m - 1] for m in range(1, j + 1)) / j)
    return np.asarray(sum(by_degree[1:]))


def _monomials(settings: Settings, components: int) -> int:
    return comb(components + settings[PolynomialKernel].degree, components) - 1


def has_memory(settings: Settings) -> bool:
    return False


def works_from_gram(settings: Settings) -> bool:
    return True


def cost(settings: Settings, components: int) -> Cost:
    seconds = settings[PolynomialKernel].degree * (1e-4 + 1e-7 * components)
    width = min(USUAL_SAMPLES, _monomials(settings, components))
    return Cost(width, 0.0, seconds, advice="Use fewer samples.")


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    own = settings[PolynomialKernel]
    products = partial(kernel, own.degree, own.length_scale)
    return of_standardized(products, train, _monomials(settings, train.shape[1]))
