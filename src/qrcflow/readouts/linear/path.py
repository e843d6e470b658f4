"""The ridge at several α, and its errors on held-out rows, with as much shared as possible."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts.linear.coordinates import MOST_COLUMNS_BY_NUMPY
from qrcflow.readouts.linear.factorization import Factorization, factorize
from qrcflow.readouts.linear.treatment import Treated

if TYPE_CHECKING:
    from qrcflow.readouts.linear.nested import ByColumns, ByGram, ByRows, KeptColumns

# Held rows that are far larger than the first ones would drown those in rounding.
LEAST_SHARED_RATIO = 0.3


def untreated(features: Array) -> Treated:
    return Treated(features, np.zeros(features.shape[1]), None, np.ones(1))


class RidgePath:
    """W = argmin ‖F W − Y‖² + α ‖W‖² for the windowed matrix F. Nothing is computed until asked.

    Parameters
    ----------
    features : (T, d) array
    targets : (T − w + 1, K) array
        Their number gives the window w.
    alphas : sequence of float
        The penalties, all above 0.
    intercept : bool
        Whether to fit a constant too, which is not penalised.
    treat : callable
        Centres, reduces or scales features. A validation applies it to the first rows alone.

    Examples
    --------
    >>> features = np.random.default_rng(0).normal(size=(50, 3))
    >>> path = RidgePath(features, 2 * features[:, :1] + 5, [1e-9, 1.0], intercept=True)
    >>> int(path.validation_errors(held=10).argmin())
    0
    >>> weights, bias = path.solve(1e-9)
    >>> print(weights[0, 0].round(6), bias.round(6))
    [2.] [5.]
    """

    def __init__(
        self,
        features: Array,
        targets: Array,
        alphas: Sequence[float],
        intercept: bool = False,
        treat: Callable[[Array], Treated] = untreated,
    ) -> None:
        self.features, self.targets = np.asarray(features, float), np.asarray(targets, float)
        self.alphas, self.intercept, self.treat = np.array(alphas, float), intercept, treat
        self.window = len(features) - len(targets) + 1

    def solve(self, alpha: float) -> tuple[Array, Array]:
        """Weights on the untreated features, (w, d, K), and the bias, (K,)."""
        weights, biases = self.solve_many([alpha])
        return weights[0], biases[0]

    def solve_many(self, alphas: Sequence[float]) -> tuple[Array, Array]:
        """The same, stacked: (A, w, d, K) and (A, K). Quicker than one α after another."""
        if self._is_small:
            return self._untreated([self._factors.solve(alpha) for alpha in alphas])
        return self._with_biases(self._nested.weights(np.array(alphas, float)), self.targets)

    def solve_for(self, targets: Array, alpha: float) -> tuple[Array, Array]:
        """As `solve`, for any targets. A tall F without a window is factorised only once."""
        rows, columns = self._treated.features.shape
        if self.window > 1 or self._is_small or rows <= columns:
            return RidgePath(self.features, targets, [alpha], self.intercept, self.treat).solve(
                alpha
            )
        weights, biases = self._with_biases(self._kept.weights(targets, np.array([alpha])), targets)
        return weights[0], biases[0]

    def validation_errors(self, held: int) -> Array:
        """The MSE at each α on the last `held` rows, after fitting on the rows before: (A, K)."""
        first = RidgePath(
            self.features[:-held],
            self.targets[:-held],
            list(self.alphas),
            self.intercept,
            self.treat,
        )
        ratio = None if first._is_small else self._treated.ratio_to(first._treated)
        if ratio is None or ratio < LEAST_SHARED_RATIO:
            return self._errors_of(first, held)
        # Features that are larger by a factor need a penalty that is larger by its square.
        residuals = self._nested.residuals(held, self.alphas * ratio**2)
        return np.mean(residuals**2, axis=1)

    def _errors_of(self, first: "RidgePath", held: int) -> Array:
        later, errors = self.features[len(self.targets) - held :], []
        for weights, bias in zip(*first.solve_many(list(self.alphas)), strict=True):
            predictions = bias + sum(later[j : j + held] @ part for j, part in enumerate(weights))
            errors.append(np.mean((predictions - self.targets[-held:]) ** 2, axis=0))
        return np.array(errors)

    def _with_biases(self, flat: Array, targets: Array) -> tuple[Array, Array]:
        """From weights on the treated windows, (A, w d, K)."""
        weights = flat.reshape(len(flat), self.window, -1, targets.shape[1])
        biases = np.zeros((len(weights), targets.shape[1]))
        if self.intercept:
            features, rows = self._treated.features, len(targets)
            means = [features[lag : lag + rows].mean(axis=0) for lag in range(self.window)]
            biases = targets.mean(axis=0) - np.einsum("wd,awdk->ak", means, weights)
        return self._untreated(list(zip(weights, biases, strict=True)))

    def _untreated(self, solutions: list[tuple[Array, Array]]) -> tuple[Array, Array]:
        weights = [self._treated.pull_back(part) for part, _ in solutions]
        shifts = [np.einsum("d,wdk->k", self._treated.shift, part) for part in weights]
        return np.array(weights), np.array([bias for _, bias in solutions]) - shifts

    @cached_property
    def _treated(self) -> Treated:
        return self.treat(self.features)

    @property
    def _is_small(self) -> bool:
        """Then an SVD takes less time than importing SciPy."""
        columns = self.window * self._treated.features.shape[1]
        return min(len(self.targets), columns) <= MOST_COLUMNS_BY_NUMPY

    @cached_property
    def _factors(self) -> Factorization:
        return factorize(self._treated.features, self.targets, self.alphas.min(), self.intercept)

    @cached_property
    def _nested(self) -> "ByGram | ByRows | ByColumns":
        from qrcflow.readouts.linear.nested import nested_ridge

        return nested_ridge(self._treated.features, self.targets, self.alphas.min(), self.intercept)

    @cached_property
    def _kept(self) -> "KeptColumns":
        from qrcflow.readouts.linear.nested import KeptColumns

        return KeptColumns(self._treated.features, self.intercept)
