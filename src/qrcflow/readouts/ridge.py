"""Windowed ridge regression: W = argmin ‖F W − Y‖² + α ‖W‖²."""

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.readouts import Linear, Path, penalties
from qrcflow.readouts.linear.factorization import factorize
from qrcflow.readouts.linear.treatment import treat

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
