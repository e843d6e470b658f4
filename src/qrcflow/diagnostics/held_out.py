"""The ridge behind every skill: fitted and validated on the first rows, applied to the rest."""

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


def fit_ridge(
    features: Array, targets: Array, train: int, window: int
) -> tuple[Factorization, float]:
    """A ridge with an intercept on the first `train` rows, and its validated α.

    Row t of the normalised `features`, (T, d), goes with row t of `targets`, (T, K).
    """
    _, alpha = _validate(features, targets, train, window)
    return _factors(features, targets, train, window), alpha


def predict_from(first: int, features: Array, factors: Factorization, *alphas: float) -> Array:
    """Rows `first` and later, with the predictions of A penalties side by side: (·, A K)."""
    readout = Linear(*factors.solve(*alphas))
    return readout.predict(features[first - readout.window + 1 :])


def linear_predictions(inputs: Array, targets: Array, train: int, window: int) -> Array:
    """The test rows by a ridge on the raw inputs, (T, M), with window, scaling and α validated.

    `window`, which the features were given, is always among the windows that are tried.
    """
    longest = min(train // 4, MOST_LINEAR_COLUMNS // inputs.shape[1])
    windows = sorted({1, window, *(w for w in LINEAR_WINDOWS if w <= longest)})
    scalings = [normalize(inputs, train)]
    if inputs.shape[1] > 1:
        scalings.append(standardize(inputs, train))
    trials = [(_validate(x, targets, train, w), x, w) for w in windows for x in scalings]
    (_, alpha), scaled, best_window = min(trials, key=lambda trial: trial[0][0])
    return predict_from(train, scaled, _factors(scaled, targets, train, best_window), alpha)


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
    factors = _factors(features, targets, first, window, alphas[-1])
    predictions = predict_from(first, features[:train], factors, *alphas)
    misses = predictions.reshape(train - first, len(alphas), -1) - targets[first:train, None]
    errors = np.einsum("tak,tak->a", misses, misses) / targets[first:train].size
    return float(errors.min()), float(alphas[errors.argmin()])


def _factors(
    features: Array, targets: Array, end: int, window: int, smallest_alpha: float = 0.0
) -> Factorization:
    """Of the rows before `end`. A smallest α of 0 asks for the whole spectrum at full accuracy."""
    return factorize(features[:end], targets[window - 1 : end], smallest_alpha, True)
