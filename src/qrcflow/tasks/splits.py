"""Split samples that have no order into those that train and those that test."""

import numpy as np

from qrcflow.core.types import Array


def stratified_order(classes: Array) -> Array:
    """A fixed random order in which any stretch has each class in its overall share: (n,).

    So a cut anywhere is a stratified split, and blocks of the training rows are stratified folds.
    """
    rng, places = np.random.default_rng(0), np.empty(len(classes))
    for members in (np.flatnonzero(classes == each) for each in np.unique(classes)):
        places[rng.permutation(members)] = np.arange(len(members)) / len(members)
        # Each class starts near 0, so that even a rare one is trained on.
        places[members] += rng.uniform(0, 0.5) / len(members)
    return np.argsort(places)
