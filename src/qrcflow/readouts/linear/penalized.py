"""Square penalised systems at several α, each by the cheapest route that is accurate for it.

Solutions come as (A, n, K) for A penalties and K right-hand sides. LAPACK is called directly,
because NumPy has no routine that makes use of a triangle's zeros.
"""

import numpy as np
from scipy.linalg import lapack

from qrcflow.core.types import Array
from qrcflow.readouts.linear.factorization import GRAM_SAFE_RATIO

# One reduction to tridiagonal form costs about as much as this many Cholesky factorisations.
MOST_CHOLESKY_SOLVES = 5
# And one SVD about as much as this many QR factorisations of two triangles.
MOST_QR_SOLVES = 16
PANEL_COLUMNS = 32


def solve_gram(gram: Array, right: Array, alphas: Array) -> Array:
    """x = (G + α I)⁻¹ b, for α of at least `GRAM_SAFE_RATIO` ‖G‖."""
    if len(alphas) <= MOST_CHOLESKY_SOLVES or len(gram) < 2:
        return np.array([_by_cholesky(gram, right, alpha) for alpha in alphas])
    # G = Q T Qᵀ, so that G + α I = Q (T + α I) Qᵀ.
    packed, diagonal, beside, factors, _ = lapack.dsytrd(
        gram.T, lower=1, lwork=PANEL_COLUMNS * len(gram)
    )
    reflectors = np.asfortranarray(packed[1:, :-1])

    def times_q(transpose: str, matrix: Array) -> Array:
        space = 4 * PANEL_COLUMNS * (matrix.shape[1] + 2 * PANEL_COLUMNS)
        turned = lapack.dormqr("L", transpose, reflectors, factors, matrix[1:], space)[0]
        return np.vstack([matrix[:1], turned])

    right = times_q("T", right)
    solutions = np.hstack([lapack.dptsv(diagonal + alpha, beside, right)[2] for alpha in alphas])
    return np.array(np.hsplit(times_q("N", solutions), len(alphas)))


def solve_triangle(upper: Array, right: Array, alphas: Array) -> Array:
    """x = argmin ‖U x − b‖² + α ‖x‖² for an upper triangle U, however small α > 0 is."""
    upper = np.asfortranarray(upper)
    solutions = np.empty((len(alphas), *right.shape))
    is_safe = np.zeros(len(alphas), bool)
    # For one α, forming UᵀU saves nothing.
    if len(alphas) > 1:
        gram = upper.T @ upper
        is_safe = alphas >= GRAM_SAFE_RATIO * np.linalg.norm(gram)
        if np.count_nonzero(~is_safe) > MOST_QR_SOLVES:
            return _by_svd(upper, right, alphas)
        if is_safe.any():
            solutions[is_safe] = solve_gram(gram, upper.T @ right, alphas[is_safe])
    for index in np.flatnonzero(~is_safe):
        solutions[index] = _by_qr(upper, right, alphas[index])
    return solutions


def _by_cholesky(gram: Array, right: Array, alpha: float) -> Array:
    shifted = np.array(gram.T, order="F")
    shifted[np.diag_indices(len(gram))] += alpha
    return np.asarray(lapack.dposv(shifted, right, lower=1, overwrite_a=1)[1])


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
