"""The ridge behind every skill: fitted and validated on the first rows, applied to the rest."""

from dataclasses import dataclass, replace

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts import Linear
from qrcflow.readouts.linear.factorization import Factorization, factorize

# Penalties per training row. The features have unit norm by then, so these suit any scale.
RELATIVE_ALPHAS = np.logspace(2, -20, 45)
# The share of the training rows that α is judged on. It is large, because an α that suits a
# short quiet stretch fails on wilder test rows.
VALIDATION = 0.5
# Variation this far below the size of the values is rounding, which scaling must not blow up.
ROUNDING = 1e-13
LINEAR_WINDOWS = (1, 2, 3, 5, 8, 12, 20, 32, 64)
MOST_LINEAR_COLUMNS = 512


@dataclass(frozen=True)
class HeldOutRidge:
    """A ridge with an intercept on windows of `features`, (T, d), fitted on the first `train`."""

    features: Array
    train: int
    alpha: float
    factors: Factorization

    def predict(self, directions: int | None = None) -> Array:
        """The test rows, (T − train, K), from all principal directions or the leading ones."""
        kept = self.factors.projected.copy()
        if directions is not None:
            kept[directions:] = 0
        factors = replace(self.factors, projected=kept)
        return _predict(*factors.solve(self.alpha), self.features, self.train)


def fit_ridge(features: Array, targets: Array, train: int, window: int) -> HeldOutRidge:
    """Row t of `features`, (T, d), goes with row t of `targets`, (T, K)."""
    features = normalize(features, train)
    _, alpha = _validate(features, targets, train, window)
    return _refit(features, targets, train, window, alpha)


def fit_linear_model(inputs: Array, targets: Array, train: int, window: int) -> HeldOutRidge:
    """The ridge on the raw inputs, (T, M), with its window, scaling and α all validated.

    `window`, which the features were given, is always among the windows that are tried.
    """
    longest = min(train // 4, MOST_LINEAR_COLUMNS // inputs.shape[1])
    windows = sorted({1, window, *(w for w in LINEAR_WINDOWS if w <= longest)})
    scalings = [normalize(inputs, train)]
    if inputs.shape[1] > 1:
        scalings.append(standardize(inputs, train))
    trials = [(_validate(x, targets, train, w), x, w) for w in windows for x in scalings]
    (_, alpha), scaled, best_window = min(trials, key=lambda trial: trial[0][0])
    return _refit(scaled, targets, train, best_window, alpha)


def normalize(features: Array, train: int) -> Array:
    """Centre on the training rows, and scale those to a root-mean-square norm of 1."""
    known = features[:train]
    varies = np.ptp(known, axis=0) > ROUNDING * np.abs(known).max()
    centred = (features - known.mean(axis=0)) * varies
    centred /= np.abs(centred[:train]).max() or 1.0  # so that the squares cannot underflow
    return np.asarray(centred / (np.linalg.norm(centred[:train]) / np.sqrt(train) or 1.0))


def standardize(inputs: Array, train: int) -> Array:
    """As `normalize`, but every column gets the same spread, whatever its units."""
    columns = [normalize(column[:, None], train) for column in inputs.T]
    return normalize(np.hstack(columns), train)


def _validate(features: Array, targets: Array, train: int, window: int) -> tuple[float, float]:
    """The lowest MSE on the last training rows, and the largest α that reaches it."""
    first = max(round((1 - VALIDATION) * train), window + 1)
    alphas = train * RELATIVE_ALPHAS
    factors = factorize(features[:first], targets[window - 1 : first], alphas[-1], True)
    predictions = _predict(*factors.solve(*alphas), features[:train], first)
    misses = predictions.reshape(train - first, len(alphas), -1) - targets[first:train, None]
    errors = np.einsum("tak,tak->a", misses, misses) / targets[first:train].size
    return float(errors.min()), float(alphas[errors.argmin()])


def _refit(features: Array, targets: Array, train: int, window: int, alpha: float) -> HeldOutRidge:
    # A smallest α of 0 asks for the whole spectrum at full accuracy.
    factors = factorize(features[:train], targets[window - 1 : train], 0, True)
    return HeldOutRidge(features, train, alpha, factors)


def _predict(weights: Array, bias: Array, features: Array, first: int) -> Array:
    """Rows `first` and later."""
    return Linear(weights, bias).predict(features[first - len(weights) + 1 :])
