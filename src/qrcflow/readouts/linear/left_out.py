"""The ridge without a block of its rows, for any block and any α, from one SVD of all rows."""

from collections.abc import Sequence

import numpy as np

from qrcflow.core.types import Array

# Added to matrices whose entries are known only to rounding, so that they stay invertible.
JITTER = 1e-14


class LeftOutRidge:
    """W = argmin ‖F W + b − Y‖² + α ‖W‖², for F (n, d) and Y (n, O).

    With F = U diag(σ) Vᵀ, the fitted values are H Y, where H = U diag(σ² / (σ² + α)) Uᵀ. If r are
    the residuals of that fit, a fit without the rows B misses them by e = (I − H_BB)⁻¹ r_B. It is
    the fit of all rows to targets from which e is taken away. The intercept is one more column of
    U, without a penalty.
    """

    def __init__(self, features: Array, targets: Array, intercept: bool) -> None:
        rows, self.intercept = len(features), intercept
        self.mean = features.mean(axis=0) * intercept
        centred = features - self.mean
        # LAPACK is quicker for tall matrices.
        if rows < features.shape[1]:
            right, values, left = np.linalg.svd(centred.T, full_matrices=False)
            left = left.T
        else:
            left, values, right = np.linalg.svd(centred, full_matrices=False)
            right = right.T
        rank = min(np.count_nonzero(values), rows - intercept)
        self.values, self.right = values[:rank], right[:, :rank]
        left = left[:, :rank] - left[:, :rank].mean(axis=0) * intercept
        self.left = np.hstack([left, np.full((rows, int(intercept)), rows**-0.5)])
        self.is_square = self.left.shape[1] == rows
        self.projected = self.left.T @ targets
        self.unreached = (targets - self.left @ self.projected) * (not self.is_square)

    def one_row_errors(self, alphas: Sequence[float]) -> Array:
        """The MSE when each row in turn is left out: (A, O)."""
        shrinkage, squares = self._shrinkage(alphas), self.left**2
        outside = (1 - squares.sum(axis=1)).clip(JITTER) * (not self.is_square)
        divisors = outside + shrinkage @ squares.T
        errors = self._residuals(shrinkage, slice(None)) / divisors[..., None]
        return np.mean(errors**2, axis=1)

    def without(self, block: Array, alphas: Sequence[float]) -> tuple[Array, Array]:
        """Weights (A, d, O) and biases (A, O) of the fits without the rows `block`."""
        shrinkage, inside = self._shrinkage(alphas), self.left[block]
        residuals, (rows, rank) = self._residuals(shrinkage, block), inside.shape
        if rows <= rank:
            matrix = (inside * shrinkage[:, None]) @ inside.T
            size = np.trace(matrix, axis1=1, axis2=2)[:, None, None] / rows
            if not self.is_square:
                matrix, size = matrix + np.eye(rows) - inside @ inside.T, np.ones(1)
            removed = inside.T @ np.linalg.solve(matrix + JITTER * size * np.eye(rows), residuals)
        else:
            # The same by the push-through identity, which leaves a smaller system to solve.
            matrix = (1 + JITTER) * np.eye(rank) - (inside.T @ inside) * (1 - shrinkage[:, None])
            removed = np.linalg.solve(matrix, inside.T @ residuals)
        projected, count = self.projected - removed, len(self.values)
        gains = self.values / (self.values**2 + np.array(alphas)[:, None])
        weights = self.right @ (gains[..., None] * projected[:, :count])
        constant = projected[:, count:].sum(axis=1) / np.sqrt(len(self.left))
        return weights, constant - self.mean @ weights

    def _shrinkage(self, alphas: Sequence[float]) -> Array:
        """α / (σ² + α) for each column of U: (A, rank)."""
        penalties = np.array(alphas)[:, None]
        return np.pad(penalties / (self.values**2 + penalties), ((0, 0), (0, int(self.intercept))))

    def _residuals(self, shrinkage: Array, rows: Array | slice) -> Array:
        """(A, rows, O)"""
        parts = np.tensordot(self.left[rows], shrinkage[..., None] * self.projected, (1, 1))
        return self.unreached[rows] + parts.swapaxes(0, 1)
