"""The ridge at several α, and its errors on held-out rows, with as much shared as possible."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts import Linear
from qrcflow.readouts.linear.coordinates import MOST_COLUMNS_BY_NUMPY
from qrcflow.readouts.linear.factorization import Factorization, factorize
from qrcflow.readouts.linear.treatment import Treated

if TYPE_CHECKING:
    from qrcflow.readouts.linear.nested import ByColumns, ByGram, ByRows, KeptColumns

# Held rows that are far larger than the first ones would drown those in rounding.
LEAST_SHARED_RATIO = 0.3
REFINED_UP_TO_ALPHA = 1e-20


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
    refine : bool
        At the smallest α, fit the residual too. A validation does not, which would double its cost.

    Examples
    --------
    >>> features = np.random.default_rng(0).normal(size=(50, 3))
    >>> path = RidgePath(features, 2 * features[:, :1] + 5, [1e-9, 1.0], intercept=True)
    >>> int(path.validation_errors(held=10).argmin())
    0
    >>> readout = path(1e-9)
    >>> print(readout.weights[0, 0].round(6), readout.bias.round(6))
    [2.] [5.]
    """

    def __init__(
        self,
        features: Array,
        targets: Array,
        alphas: Sequence[float],
        intercept: bool = False,
        treat: Callable[[Array], Treated] = untreated,
        refine: bool = False,
    ) -> None:
        self.features, self.targets = np.asarray(features, float), np.asarray(targets, float)
        self.alphas, self.intercept, self.treat = np.array(alphas, float), intercept, treat
        self.window, self.refine = len(features) - len(targets) + 1, refine

    def __call__(self, alpha: float) -> Linear:
        """The readout of the untreated features."""
        if alpha > REFINED_UP_TO_ALPHA or not self.refine:
            return self._readouts(np.array([alpha]))[0]
        first = self._fit_to(self.targets, alpha)
        second = self._fit_to(self.targets - first.predict(self.features), alpha)
        return Linear(first.weights + second.weights, first.bias + second.bias)

    def validation_errors(self, held: int) -> Array:
        """The MSE at each α on the last `held` rows, after fitting on the rows before: (A, K)."""
        first = self._like(self.features[:-held], self.targets[:-held], self.alphas)
        ratio = None if first._is_small else self._treated.ratio_to(first._treated)
        if ratio is not None and ratio >= LEAST_SHARED_RATIO:
            # Features that are larger by a factor need a penalty that is larger by its square.
            return np.mean(self._nested.residuals(held, self.alphas * ratio**2) ** 2, axis=1)
        later, truth = self.features[len(first.targets) :], self.targets[-held:]
        misses = (readout.predict(later) - truth for readout in first._readouts(self.alphas))
        return np.array([np.mean(miss**2, axis=0) for miss in misses])

    def _like(self, features: Array, targets: Array, alphas: Iterable[float]) -> "RidgePath":
        return RidgePath(features, targets, list(alphas), self.intercept, self.treat)

    def _readouts(self, alphas: Array) -> list[Linear]:
        """Quicker than one α after another."""
        if self._is_small:
            return [self._untreated(*self._factors.solve(alpha)) for alpha in alphas]
        return [self._with_bias(flat, self.targets) for flat in self._nested.weights(alphas)]

    def _fit_to(self, targets: Array, alpha: float) -> Linear:
        """For any targets. A tall F without a window is factorised only once."""
        rows, columns = self._treated.features.shape
        if self.window > 1 or self._is_small or rows <= columns:
            return self._like(self.features, targets, [alpha])(alpha)
        return self._with_bias(self._kept.weights(targets, np.array([alpha]))[0], targets)

    def _with_bias(self, flat: Array, targets: Array) -> Linear:
        """From weights on the treated windows, (w d, K)."""
        weights, bias = flat.reshape(self.window, -1, targets.shape[1]), np.zeros(targets.shape[1])
        if self.intercept:
            bias = targets.mean(axis=0) - np.einsum("wd,wdk->k", self._means, weights)
        return self._untreated(weights, bias)

    def _untreated(self, weights: Array, bias: Array) -> Linear:
        weights = self._treated.pull_back(weights)
        shift = np.einsum("d,wdk->k", self._treated.shift, weights)
        return Linear(np.ascontiguousarray(weights), bias - shift)

    @cached_property
    def _means(self) -> Array:
        features, rows = self._treated.features, len(self.targets)
        return np.array([features[lag : lag + rows].mean(axis=0) for lag in range(self.window)])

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
