"""Square penalised systems at several α, each by the cheapest route that is accurate for it.

Solutions come as (A, n, K) for A penalties and K right-hand sides. LAPACK is called directly,
because NumPy has no routine that makes use of a triangle's zeros.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import lapack

from qrcflow.core.types import Array
from qrcflow.readouts.linear.factorization import GRAM_SAFE_RATIO, gram_norm

# One reduction to tridiagonal form costs about as much as this many Cholesky factorisations.
MOST_CHOLESKY_SOLVES = 5
# And one SVD about as much as this many QR factorisations of two triangles.
MOST_QR_SOLVES = 16
PANEL_COLUMNS = 32
# Down to this α / ‖UᵀU‖, the normal equations are right to a digit or two, and can be refined.
REFINABLE_RATIO = 1e-15
LEAST_REFINED_COLUMNS = 400  # With fewer, a QR factorisation for each α is quicker.
MOST_REFINEMENTS = 6
SETTLED = 1e-7


def is_safe(gram: Array, alpha: float) -> bool:
    """Whether rounding in G leaves (G + α I)⁻¹ right: no eigenvalue of the sum is too small.

    Noisy features pass at any α.
    """
    if (shortfall := GRAM_SAFE_RATIO * gram_norm(gram) - alpha) <= 0:
        return True
    shifted = np.array(gram.T, order="F")
    shifted[np.diag_indices(len(gram))] -= shortfall
    return bool(lapack.dpotrf(shifted, lower=1, clean=0, overwrite_a=1)[1] == 0)


def solve_gram(gram: Array, right: Array, alphas: Array) -> Array:
    """x = (G + α I)⁻¹ b, for α that are safe."""
    return _factorize(gram, alphas).solve(np.array([right] * len(alphas)), np.arange(len(alphas)))


def solve_triangle(upper: Array, right: Array, alphas: Array) -> Array:
    """x = argmin ‖U x − b‖² + α ‖x‖² for an upper triangle U, however small α > 0 is."""
    upper = np.asfortranarray(upper)
    solutions = np.empty((len(alphas), *right.shape))
    is_solved = np.zeros(len(alphas), bool)
    # For one α, forming UᵀU saves nothing.
    if len(alphas) > 1:
        gram = upper.T @ upper
        ratios = alphas / (gram_norm(gram) or 1.0)
        is_large = len(upper) >= LEAST_REFINED_COLUMNS
        tried = ratios >= (REFINABLE_RATIO if is_large else GRAM_SAFE_RATIO)
        if np.count_nonzero(~tried) > MOST_QR_SOLVES:
            return _by_svd(upper, right, alphas)
        if tried.any():
            found = _by_normal_equations(upper, gram, right, alphas[tried], ratios[tried])
            solutions[tried], is_solved[tried] = found
    for index in np.flatnonzero(~is_solved):
        solutions[index] = _by_qr(upper, right, alphas[index])
    return solutions


def _by_normal_equations(
    upper: Array, gram: Array, right: Array, alphas: Array, ratios: Array
) -> tuple[Array, Array]:
    """The solutions, and whether each has settled.

    Those of small α are refined by x ← x + (UᵀU + α I)⁻¹ (Uᵀ (b − U x) − α x). That residual comes
    from U itself, so it sees what rounding has taken from UᵀU.
    """
    factors = _factorize(gram, alphas)
    solutions = factors.solve(np.array([upper.T @ right] * len(alphas)), np.arange(len(alphas)))
    is_settled = ratios >= GRAM_SAFE_RATIO
    for _ in range(MOST_REFINEMENTS):
        if not len(rough := np.flatnonzero(~is_settled)):
            break
        misses = right - _each(upper.dot, solutions[rough])
        residuals = _each(upper.T.dot, misses) - alphas[rough, None, None] * solutions[rough]
        changes = factors.solve(residuals, rough)
        solutions[rough] += changes
        change, size = np.linalg.norm([changes, solutions[rough]], axis=2)
        is_settled[rough] = np.all(change <= SETTLED * size, axis=1)
    return solutions, is_settled


def _each(multiply: Callable[[Array], Array], stack: Array) -> Array:
    """A matrix times each of (A, n, K), as one product."""
    return np.array(np.hsplit(multiply(np.hstack(list(stack))), len(stack)))


class _Choleskys:
    """G + α I = L Lᵀ for each α."""

    def __init__(self, gram: Array, alphas: Array) -> None:
        self.factors = []
        for alpha in alphas:
            shifted = np.array(gram.T, order="F")
            shifted[np.diag_indices(len(gram))] += alpha
            self.factors.append(lapack.dpotrf(shifted, lower=1, clean=0, overwrite_a=1)[0])

    def solve(self, rights: Array, indices: Array) -> Array:
        """Right-hand sides for the α at `indices` → their solutions, both (indices, n, K)."""
        pairs = zip(indices, rights, strict=True)
        return np.array([lapack.dpotrs(self.factors[k], right, lower=1)[0] for k, right in pairs])


class _Tridiagonal:
    """G = Q T Qᵀ, so that G + α I = Q (T + α I) Qᵀ for every α."""

    def __init__(self, gram: Array, alphas: Array) -> None:
        packed, self.diagonal, self.beside, self.factors, _ = lapack.dsytrd(
            gram.T, lower=1, lwork=PANEL_COLUMNS * len(gram)
        )
        self.reflectors, self.alphas = np.asfortranarray(packed[1:, :-1]), alphas

    def solve(self, rights: Array, indices: Array) -> Array:
        """As for `_Choleskys`."""
        pairs = zip(self.alphas[indices], _each(partial(self._times_q, "T"), rights), strict=True)
        turned = [lapack.dptsv(self.diagonal + alpha, self.beside, b)[2] for alpha, b in pairs]
        return _each(partial(self._times_q, "N"), np.array(turned))

    def _times_q(self, transpose: str, matrix: Array) -> Array:
        space = 4 * PANEL_COLUMNS * (matrix.shape[1] + 2 * PANEL_COLUMNS)
        turned = lapack.dormqr("L", transpose, self.reflectors, self.factors, matrix[1:], space)[0]
        return np.vstack([matrix[:1], turned])


def _factorize(gram: Array, alphas: Array) -> _Choleskys | _Tridiagonal:
    are_few = len(alphas) <= MOST_CHOLESKY_SOLVES or len(gram) < 2
    return _Choleskys(gram, alphas) if are_few else _Tridiagonal(gram, alphas)


def _by_svd(upper: Array, right: Array, alphas: Array) -> Array:
    left, values, rotation = np.linalg.svd(upper)
    shrunk = values / (values**2 + alphas[:, None])
    return rotation.T @ (shrunk[..., None] * (left.T @ right))


def _by_qr(upper: Array, right: Array, alpha: float) -> Array:
    """The least-squares solution of [U; √α I] x = [b; 0], which never squares U."""
    size = len(upper)
    penalty = np.zeros((size, size), order="F")
    np.fill_diagonal(penalty, np.sqrt(alpha))
    triangle, reflectors, factors, _ = lapack.dtpqrt(
        size, min(PANEL_COLUMNS, size), upper, penalty, overwrite_b=1
    )
    turned = lapack.dtpmqrt(size, reflectors, factors, right, np.zeros_like(right), trans="T")[0]
    return np.asarray(lapack.dtrtrs(triangle, turned)[0])
