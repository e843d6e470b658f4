"""The SVD of the windowed matrix F, by whichever route is cheapest and still accurate.

Features are (T, d). Row r of F joins samples r … r + w − 1, so F is (T − w + 1, w d).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts.linear.coordinates import extend_triangle

# A Gram matrix blurs eigenvalues by 1e-16 of the largest. A penalty this far up hides that.
GRAM_SAFE_RATIO = 1e-10
BLOCK_ROWS = 4096


@dataclass(frozen=True)
class Factorization:
    """F = U diag(σ) Vᵀ, with the columns of F and Y centred if there is an intercept."""

    singular_values: Array
    projected: Array  # Uᵀ Y
    expand: Callable[[Array], Array]  # C → V diag(σ) C, as (w, d, K)
    feature_means: Array  # (w, d)
    target_mean: Array  # (K,)

    def solve(self, *alphas: float) -> tuple[Array, Array]:
        """W = V diag(σ / (σ² + α)) Uᵀ Y as (w, d, K), and the intercept, (K,).

        Those of A penalties come side by side, as (w, d, A K) and (A K,).
        """
        squares = self.singular_values[:, None] ** 2
        weights = self.expand(np.hstack([self.projected / (squares + alpha) for alpha in alphas]))
        levels = np.tile(self.target_mean, len(alphas))
        return weights, levels - np.einsum("wd,wdk->k", self.feature_means, weights)

    def leading(self, directions: int) -> "Factorization":
        """The same, but its solutions use only the first principal directions."""
        kept = self.projected.copy()
        kept[directions:] = 0
        return replace(self, projected=kept)


def windowed(features: Array, window: int) -> Array:
    """(T, d) → F"""
    rows = len(features) - window + 1
    return np.hstack([features[lag : lag + rows] for lag in range(window)])


def column_means(matrix: Array, intercept: bool) -> Array:
    """What a fit takes away from each row: nothing, without an intercept."""
    return matrix.mean(axis=0) if intercept else np.zeros(matrix.shape[1])


def factorize(
    features: Array, targets: Array, smallest_alpha: float, intercept: bool = False
) -> Factorization:
    """Accurate for every α ≥ `smallest_alpha`. The window follows from the number of targets."""
    rows, width = len(targets), features.shape[1]
    window = len(features) - rows + 1
    lags = [features[lag : lag + rows] for lag in range(window)]
    means = np.array([column_means(lag, intercept) for lag in lags])
    target_mean = column_means(targets, intercept)
    targets = targets - target_mean

    if rows < window * width:
        gram = row_gram(features, rows, intercept)
        if smallest_alpha >= GRAM_SAFE_RATIO * gram_norm(gram):
            eigenvalues, left = np.linalg.eigh(gram)

            def from_rows(coefficients: Array) -> Array:
                dual = left @ coefficients[::-1]
                dual -= dual.mean(axis=0) if intercept else 0
                return np.array([lag.T @ dual for lag in lags])

            values = np.sqrt(eigenvalues[::-1].clip(0))
            return Factorization(values, (left.T @ targets)[::-1], from_rows, means, target_mean)
        matrix = windowed(features, window) - means.ravel()
    else:
        matrix, targets = triangle_of(features, targets, means)
    # Transposed, LAPACK takes its quick route for tall matrices.
    right, values, left = np.linalg.svd(matrix.T, full_matrices=False)

    def from_columns(coefficients: Array) -> Array:
        return (right @ (values[:, None] * coefficients)).reshape(window, width, -1)

    return Factorization(values, left @ targets, from_columns, means, target_mean)


def row_gram(features: Array, rows: int, centred: bool) -> Array:
    """F Fᵀ, as a sum of diagonal blocks of the samples' own inner products."""
    products = features @ features.T
    gram = np.zeros((rows, rows))
    for lag in range(len(features) - rows + 1):
        gram += products[lag : lag + rows, lag : lag + rows]
    if centred:
        gram -= gram.mean(axis=0)
        gram -= gram.mean(axis=1, keepdims=True)
    return gram


def gram_norm(gram: Array) -> float:
    """The Frobenius norm. At 1,000 qubits, the entries are too large or too small to be squared."""
    largest = float(gram.diagonal().max(initial=0)) or 1.0
    return largest * float(np.linalg.norm(gram / largest))


def triangle_of(features: Array, targets: Array, means: Array) -> tuple[Array, Array]:
    """R and Qᵀ Y of F = Q R, a block of rows at a time, so that F never exists whole."""
    window, columns = len(means), means.size
    step = max(BLOCK_ROWS, 4 * columns)
    triangle = np.empty((0, columns + targets.shape[1]))
    for first in range(0, len(targets), step):
        block = windowed(features[first : first + step + window - 1], window) - means.ravel()
        joined = np.hstack([block, targets[first : first + step]])
        triangle = extend_triangle(triangle, joined)
    return triangle[:columns, :columns], triangle[:columns, columns:]
