"""A kernel as a reservoir: features with its inner products, however many it stands for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Memoryless, Standardizer, standardizer

# A Gram matrix holds half the digits of its features. It serves from α = this · σ²_max.
PRECISION = 1e-12
# A sample that lies this close to the span of the others, in squared sine, adds only rounding.
NEGLIGIBLE = 1e-14
# Costs are stated for so many training samples, which is then also the number of features.
USUAL_SAMPLES = 1000
BYTES_PER_PAIR = 40

Kernel = Callable[..., Array]
"""k(A, B), (a, K) and (b, K) → (a, b); and k(A), which is k(A, A)."""


class SpanCoordinates:
    """f(x) = scale · L⁻¹ k(train, x), where L Lᵀ = k(train, train): (n, K) → (n, width).

    These are the coordinates of the true features in the span of the training samples. So
    f(x)·f(x′) is scale² k(x, x′) whenever x′ is a training sample, which is all that a ridge asks
    for. The width is the number of training samples, or the true `dimension` if that is lower.
    """

    def __init__(
        self, kernel: Kernel, train: Array, dimension: int | None, scale: float = 1.0
    ) -> None:
        from scipy.linalg import lapack

        samples = len(train)
        require_memory(BYTES_PER_PAIR * samples**2, f"The Gram matrix of {samples:,} samples")
        self.kernel, self.scale, self.width = kernel, scale, min(samples, dimension or samples)
        gram = kernel(train)
        # At many qubits the samples' norms lie decades apart, and each must keep its digits.
        norms = np.sqrt(np.diag(gram))
        norms[norms == 0] = 1
        factor, pivots, rank, _ = lapack.dpstrf(gram / norms / norms[:, None], NEGLIGIBLE, lower=1)
        order, rank = pivots - 1, min(rank, self.width)
        self._coordinates = np.tril(factor[:, :rank]) * norms[order, None]
        self._basis = train[order[:rank]]
        self._rows = {train[sample].tobytes(): row for row, sample in enumerate(order)}

    def __call__(self, inputs: Array) -> Array:
        from scipy.linalg import solve_triangular

        rank, features = len(self._basis), np.zeros((len(inputs), self.width))
        rows = np.array([self._rows.get(sample.tobytes(), -1) for sample in inputs], int)
        is_new = rows < 0
        features[~is_new, :rank] = self._coordinates[rows[~is_new]]
        if rank and is_new.any():
            products = self.kernel(inputs[is_new], self._basis).T
            features[is_new, :rank] = solve_triangular(
                self._coordinates[:rank], products, lower=True, check_finite=False
            ).T
        return self.scale * features


@dataclass(frozen=True)
class AfterStandardizing:
    standardize: Standardizer
    coordinates: SpanCoordinates

    def __call__(self, inputs: Array) -> Array:
        return self.coordinates(self.standardize(inputs))


def of_standardized(kernel: Kernel, train: Array, dimension: int | None = None) -> Memoryless:
    """The reservoir of a kernel between standardised inputs."""
    standardize = standardizer(train)
    coordinates = SpanCoordinates(kernel, standardize(train), dimension)
    return Memoryless(AfterStandardizing(standardize, coordinates))


def require_precise(alpha: float, largest_eigenvalue: float) -> None:
    if alpha < (least := PRECISION * largest_eigenvalue):
        raise QrcflowError(
            f"The ridge's α is {alpha:g}, below the precision of the Gram matrix that it works "
            f"from, {PRECISION:g} σ²_max. Set readout.alpha or readout.alphas to {2 * least:.0e} "
            "or more, or use the features themselves, such as those of circuit.backend: numba."
        )
