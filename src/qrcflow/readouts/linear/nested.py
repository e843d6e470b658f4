"""One factorisation of the windowed matrix F that also serves the ridge on its first rows.

Features are (T, d) and targets (n, K), so F is (n, w d) with w = T − n + 1. With an intercept,
F and Y are replaced by their contrasts. `nested_ridge` gives two methods, for A penalties:

    weights(alphas)           (A, w d, K), fitted on all rows
    residuals(held, alphas)   (A, held, K) on the last rows, fitted on the rows before them
"""

import numpy as np
from scipy.linalg import lapack

from qrcflow.core.types import Array
from qrcflow.readouts.linear.contrasts import contrasts, later_rows, spread
from qrcflow.readouts.linear.coordinates import extend_triangle
from qrcflow.readouts.linear.factorization import BLOCK_ROWS, column_means, row_gram, windowed
from qrcflow.readouts.linear.penalized import is_safe, solve_gram, solve_triangle

PANEL_COLUMNS, NARROW_PANEL_COLUMNS = 128, 64
TRIED_FIRST_OF_ROWS = 3


def nested_ridge(
    features: Array, targets: Array, smallest_alpha: float, intercept: bool
) -> "ByGram | ByRows | ByColumns":
    """The cheapest of the three that is accurate for every α ≥ `smallest_alpha`."""
    rows, width = len(targets), features.shape[1]
    window = len(features) - rows + 1
    if rows >= window * width:
        return ByColumns(features, targets, intercept)
    # The first rows often rule the Gram matrix out, for a small part of its cost.
    for count in (min(rows, rows // TRIED_FIRST_OF_ROWS + 2), rows):
        by_gram = ByGram(features[: count + window - 1], targets[:count], intercept)
        if not is_safe(by_gram.gram, smallest_alpha):
            return ByRows(features, targets, intercept)
    return by_gram


class ByGram:
    """A wide F, and α that are safe: W = Fᵀ (F Fᵀ + α I)⁻¹ Y. F itself is never formed."""

    def __init__(self, features: Array, targets: Array, intercept: bool) -> None:
        self.features, self.intercept = features, intercept
        gram = row_gram(features, len(targets), centred=False)
        self.gram = contrasts(np.ascontiguousarray(contrasts(gram).T)) if intercept else gram
        self.targets = contrasts(targets) if intercept else targets

    def weights(self, alphas: Array) -> Array:
        duals = solve_gram(self.gram, self.targets, alphas)
        duals = spread(duals) if self.intercept else duals
        rows = duals.shape[1]
        lags = range(len(self.features) - rows + 1)
        return np.concatenate([self.features[lag : lag + rows].T @ duals for lag in lags], axis=1)

    def residuals(self, held: int, alphas: Array) -> Array:
        first = len(self.gram) - held
        duals = solve_gram(self.gram[:first, :first], self.targets[:first], alphas)
        residuals = self.gram[first:, :first] @ duals - self.targets[first:]
        return later_rows(residuals, first + 1) if self.intercept else residuals


class ByRows:
    """A wide F: Fᵀ = Q R and W = Q C. The first rows' R is a leading block of all rows' R."""

    def __init__(self, features: Array, targets: Array, intercept: bool) -> None:
        matrix = windowed(features, len(features) - len(targets) + 1)
        self.intercept = intercept
        self.targets = contrasts(targets) if intercept else targets
        matrix = contrasts(matrix) if intercept else matrix
        panel = min(PANEL_COLUMNS, len(matrix))
        self.packed, self.factors, _ = lapack.dgeqrt(panel, matrix.T, overwrite_a=1)

    def weights(self, alphas: Array) -> Array:
        columns, rows = self.packed.shape
        padded = np.zeros((columns, len(alphas) * self.targets.shape[1]), order="F")
        padded[:rows] = np.hstack(list(self._coordinates(rows, alphas)))
        weights = lapack.dgemqrt(self.packed, self.factors, padded, overwrite_c=1)[0]
        return np.array(np.hsplit(weights, len(alphas)))

    def residuals(self, held: int, alphas: Array) -> Array:
        first = len(self.targets) - held
        predictions = self.packed[:first, first:].T @ self._coordinates(first, alphas)
        residuals = predictions - self.targets[first:]
        return later_rows(residuals, first + 1) if self.intercept else residuals

    def _coordinates(self, rows: int, alphas: Array) -> Array:
        """C = argmin ‖Rᵀ C − Y‖² + α ‖C‖². Read backwards, Rᵀ is an upper triangle."""
        upper = np.triu(self.packed[:rows, :rows].T[::-1, ::-1])
        backwards = solve_triangle(upper, self.targets[:rows][::-1], alphas)
        return np.ascontiguousarray(backwards[:, ::-1])


class KeptColumns:
    """A tall F = Q R in one piece. Q is kept, so other targets need no new factorisation."""

    def __init__(self, features: Array, intercept: bool) -> None:
        self.intercept = intercept
        centred = np.subtract(features, column_means(features, intercept), order="F")
        self.packed, self.factors, _ = lapack.dgeqrt(NARROW_PANEL_COLUMNS, centred, overwrite_a=1)

    def weights(self, targets: Array, alphas: Array) -> Array:
        columns = self.packed.shape[1]
        centred = targets - column_means(targets, self.intercept)
        turned = lapack.dgemqrt(self.packed, self.factors, centred, trans="T")[0]
        return solve_triangle(np.triu(self.packed[:columns]), turned[:columns], alphas)


class ByColumns:
    """A tall F: [F Y] = Q R, a block of rows at a time. The held rows extend the others' R."""

    def __init__(self, features: Array, targets: Array, intercept: bool) -> None:
        self.features, self.targets, self.intercept = features, targets, intercept
        self.window = len(features) - len(targets) + 1
        self.columns = self.window * features.shape[1]
        self.step = max(BLOCK_ROWS, 4 * self.columns)
        self._restart()

    def weights(self, alphas: Array) -> Array:
        return self._solve(len(self.targets), alphas)

    def residuals(self, held: int, alphas: Array) -> Array:
        first, rows = len(self.targets) - held, len(self.targets)
        weights = np.hstack(list(self._solve(first, alphas)))
        mean, parts = self.total / first, []
        for start in range(first, rows, self.step):
            block = self._block(start, min(start + self.step, rows)) - mean
            predictions = np.array(np.hsplit(block[:, : self.columns] @ weights, len(alphas)))
            parts.append(predictions - block[:, self.columns :])
        return np.concatenate(parts, axis=1)

    def _restart(self) -> None:
        width = self.columns + self.targets.shape[1]
        self.count, self.total, self.triangle = 0, np.zeros(width), np.empty((0, width))

    def _block(self, start: int, end: int) -> Array:
        lags = [self.features[start + lag : end + lag] for lag in range(self.window)]
        return np.hstack([*lags, self.targets[start:end]])

    def _solve(self, rows: int, alphas: Array) -> Array:
        if rows < self.count:
            self._restart()
        while self.count < rows:
            block = self._block(self.count, min(self.count + self.step, rows))
            added = contrasts(block, self.count, self.total) if self.intercept else block
            self.triangle = extend_triangle(self.triangle, added)
            self.count += len(block)
            self.total += block.sum(axis=0) if self.intercept else 0
        # The first rows may be fewer than the columns.
        square = np.zeros((self.columns, self.triangle.shape[1]), order="F")
        square[: len(self.triangle)] = self.triangle[: self.columns]
        return solve_triangle(square[:, : self.columns], square[:, self.columns :], alphas)
