"""Multinomial logistic regression, for targets that take a few values, such as symbols.

It minimises the cross-entropy summed over the rows, plus α ‖W‖² / 2, and answers with the most
likely value. The intercept is not penalised.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.readouts import Linear, Path, Penalty
from qrcflow.readouts.linear.factorization import windowed
from qrcflow.readouts.linear.treatment import ROUNDING

MOST_CLASSES = 32


@dataclass(frozen=True)
class Logistic(Section):
    KEY = "logistic"

    standardize: bool = False
    """Scale each feature to unit variance, so that the penalty does not depend on its units."""


SETTINGS = (Penalty, Logistic)


@dataclass(frozen=True)
class Classifier:
    scores: Linear  # one output for each class
    classes: Array  # the target that each class stands for, (classes, O)

    @property
    def window(self) -> int:
        return self.scores.window

    def predict(self, features: Array) -> Array:
        return self.classes[self.scores.predict(features).argmax(axis=-1)]


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    from sklearn.linear_model import LogisticRegression

    classes, labels = np.unique(targets, axis=0, return_inverse=True)
    if not 2 <= len(classes) <= MOST_CLASSES:
        raise QrcflowError(
            f"readout.kind is logistic, which needs targets that take 2 to {MOST_CLASSES} values, "
            f"and these take {len(classes):,}."
        )
    window = len(features) - len(targets) + 1
    rows = windowed(features, window)
    mean, std = rows.mean(axis=0), rows.std(axis=0)
    gain = np.divide(1, std, out=np.zeros_like(std), where=std > ROUNDING * np.abs(rows).max())
    if not settings[Logistic].standardize:
        gain = np.ones_like(std)

    def at(alpha: float) -> Classifier:
        regression = LogisticRegression(C=1 / alpha, solver="newton-cholesky", tol=1e-8)
        # Where the classes are separable the weights grow without end, and the solver says so.
        with warnings.catch_warnings(action="ignore"):
            regression.fit((rows - mean) * gain, labels.ravel())
        weights, bias = regression.coef_.T * gain[:, None], regression.intercept_
        if len(classes) == 2:  # One score, for the second class against the first.
            weights, bias = weights * [0, 1], bias * np.array([0, 1])
        scores = Linear(weights.reshape(window, -1, len(classes)), bias - mean @ weights)
        return Classifier(scores, classes)

    return at
