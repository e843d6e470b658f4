"""Scores of a classification. Targets have a column for each class, with 1 for the true one."""

from functools import partial

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.metrics import Metric, Predictions


def confusion(found: Predictions) -> Array:
    """The count of the test rows of each true class (rows) by the predicted one (columns)."""
    (truth, guess), classes = _classes(found), found.truth.shape[1]
    return np.bincount(truth * classes + guess, minlength=classes**2).reshape(classes, classes)


def is_right(found: Predictions) -> Array:
    return np.equal(*_classes(found)).astype(float)


def balanced(found: Predictions) -> Array:
    """By row, such that the mean is the mean recall of the classes that the test has."""
    truth, _ = _classes(found)
    counts = np.bincount(truth)
    return 1 - (1 - is_right(found)) * len(truth) / (np.count_nonzero(counts) * counts[truth])


def _classes(found: Predictions) -> tuple[Array, Array]:
    if found.truth.shape[1] < 2 or (found.truth.sum(axis=1) != 1).any():
        raise QrcflowError("An accuracy needs a task whose targets are classes, such as digits.")
    rows = slice(found.skip, None)
    return found.truth[rows].argmax(axis=1), found.teacher_forced[rows].argmax(axis=1)


_share = partial(Metric.mean_of, better="higher", logarithmic=False, values="share")

METRICS = [
    _share("accuracy", "test accuracy", is_right),
    _share("balanced_accuracy", "balanced test accuracy", balanced),
]
