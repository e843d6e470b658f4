"""The ridge without a block of its rows, for any block and any α, from one SVD of all rows."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from qrcflow.core.types import Array
from qrcflow.readouts.linear.factorization import column_means

# Added to matrices whose entries are known only to rounding, so that they stay invertible.
JITTER = 1e-14
PANEL_COLUMNS = 32


class LeftOutRidge:
    """W = argmin ‖F W + b − Y‖² + α ‖W‖², for F (n, d) and Y (n, O).

    With F = U diag(σ) Vᵀ, the fitted values are H Y, where H = U diag(σ² / (σ² + α)) Uᵀ. If r are
    the residuals of that fit, a fit without the rows B misses them by e = (I − H_BB)⁻¹ r_B. It is
    the fit of all rows to targets from which e is taken away. The intercept is one more column of
    U, without a penalty.
    """

    def __init__(self, features: Array, targets: Array, intercept: bool) -> None:
        rows, self.intercept = len(features), intercept
        self.mean = column_means(features, intercept)
        if rows < features.shape[1]:
            right, values, left = _tall_svd((features - self.mean).T)
        else:
            left, values, right = _tall_svd(np.subtract(features, self.mean, order="F"))
        rank = min(np.count_nonzero(values), rows - 1 if intercept else rows)
        self.values, self.right = values[:rank], right[:, :rank]
        left = left[:, :rank] - column_means(left[:, :rank], intercept)
        self.left = np.hstack([left, np.full((rows, int(intercept)), rows**-0.5)])
        self.is_square = self.left.shape[1] == rows
        self.projected = self.left.T @ targets
        self.unreached = targets - self.left @ self.projected
        if self.is_square:  # U reaches everything, and what is left is rounding.
            self.unreached[:] = 0

    def one_row_errors(self, alphas: Sequence[float]) -> Array:
        """The MSE when each row in turn is left out: (A, O)."""
        shrinkage, squares = self._shrinkage(alphas), self.left**2
        outside = 0 if self.is_square else (1 - squares.sum(axis=1)).clip(JITTER)
        divisors = outside + shrinkage @ squares.T
        errors = self._residuals(shrinkage, slice(None)) / divisors[..., None]
        return np.mean(errors**2, axis=1)

    def without(self, block: Array, alphas: Sequence[float]) -> tuple[Array, Array]:
        """Weights (A, d, O) and biases (A, O) of the fits without the rows `block`."""
        shrinkage, inside = self._shrinkage(alphas), self.left[block]
        residuals, (rows, rank) = self._residuals(shrinkage, block), inside.shape
        if self.is_square or 2 * rows <= rank:
            removed = inside.T @ self._misses(inside, shrinkage, residuals)
        else:
            removed = self._removed(inside, shrinkage, inside.T @ residuals)
        projected, count = self.projected - removed, len(self.values)
        gains = self.values / (self.values**2 + np.array(alphas)[:, None])
        weights = self.right @ (gains[..., None] * projected[:, :count])
        constant = projected[:, count:].sum(axis=1) / np.sqrt(len(self.left))
        return weights, constant - self.mean @ weights

    def _misses(self, inside: Array, shrinkage: Array, residuals: Array) -> Array:
        """e = (I − H_BB)⁻¹ r_B at each α, where `inside` is U_B: (A, rows, O)."""
        rows, misses = len(inside), []
        outside = 0 if self.is_square else np.eye(rows) - inside @ inside.T
        for shrunk, right in zip(shrinkage, residuals, strict=True):
            root = inside * np.sqrt(shrunk)
            matrix = root @ root.T
            size = np.trace(matrix) / rows if self.is_square else 1.0
            misses.append(_solve_shifted(matrix + outside, JITTER * size, right))
        return np.array(misses)

    def _removed(self, inside: Array, shrinkage: Array, rights: Array) -> Array:
        """U_Bᵀ e = (I − U_Bᵀ U_B D)⁻¹ U_Bᵀ r_B, with D = diag(σ² / (σ² + α)): (A, rank, O)."""
        overlaps, removed = -(inside.T @ inside), []
        for shrunk, right in zip(shrinkage, rights, strict=True):
            inverse = 1 / (1 - shrunk).clip(JITTER**2)
            removed.append(
                inverse[:, None] * _solve_shifted(overlaps, (1 + JITTER) * inverse, right)
            )
        return np.array(removed)

    def _shrinkage(self, alphas: Sequence[float]) -> Array:
        """α / (σ² + α) for each column of U: (A, rank)."""
        penalties = np.array(alphas)[:, None]
        return np.pad(penalties / (self.values**2 + penalties), ((0, 0), (0, int(self.intercept))))

    def _residuals(self, shrinkage: Array, rows: Array | slice) -> Array:
        """(A, rows, O)"""
        parts = np.tensordot(self.left[rows], shrinkage[..., None] * self.projected, (1, 1))
        return self.unreached[rows] + parts.swapaxes(0, 1)


def _tall_svd(matrix: Array) -> tuple[Array, Array, Array]:
    """U, σ and V of a matrix that may be overwritten. Its blocked QR is quicker than the SVD's."""
    columns = matrix.shape[1]
    packed, factors, _ = lapack.dgeqrt(min(PANEL_COLUMNS, columns), matrix, overwrite_a=1)
    left = np.zeros(matrix.shape, order="F")
    left[:columns], values, right = np.linalg.svd(np.triu(packed[:columns]))
    return lapack.dgemqrt(packed, factors, left, overwrite_c=1)[0], values, right.T


def _solve_shifted(symmetric: Array, diagonal: Array | float, right: Array) -> Array:
    """(S + diag)⁻¹ b. The sum is positive definite, unless rounding has spoilt that."""
    matrix = symmetric.copy()
    matrix.flat[:: len(matrix) + 1] += diagonal
    _, solution, failure = lapack.dposv(matrix.T, right, lower=1)
    return np.asarray(np.linalg.solve(matrix, right) if failure else solution)
