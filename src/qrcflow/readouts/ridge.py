"""Windowed ridge regression: W = argmin ‖F W − Y‖² + α ‖W‖²."""

import numpy as np

from qrcflow.linear.factorization import factorize
from qrcflow.linear.treatment import treat
from qrcflow.readouts import Linear, Path, penalties
from qrcflow.types import Array, Settings

SETTINGS = ("readout",)


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    readout = settings["readout"]
    treated = treat(features, readout, seed)
    factors = factorize(treated.features, targets, min(penalties(settings)), readout["intercept"])

    def at(alpha: float) -> Linear:
        weights, bias = factors.solve(alpha)
        weights = treated.pull_back(weights)
        return Linear(weights, bias - np.einsum("d,wdk->k", treated.shift, weights))

    return at
