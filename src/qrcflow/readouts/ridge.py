"""Windowed ridge regression: W = argmin ‖F W − Y‖² + α ‖W‖²."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Linear, Path, Penalty
from qrcflow.readouts.linear.factorization import factorize
from qrcflow.readouts.linear.treatment import Controls, Scaling, treat

REFINED_UP_TO_ALPHA = 1e-20


@dataclass(frozen=True)
class Refinement(Section):
    KEY = "readout"

    refine: bool = False
    """At α ≤ 1e-20, fit the residual too. Rounding leaves a bias, which a closed loop adds up."""


SETTINGS = (Penalty, Scaling, Controls, Refinement)


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    treated, smallest = treat(features, settings, seed), min(settings[Penalty].candidates)
    factors = factorize(treated.features, targets, smallest, settings[Scaling].intercept)

    def at(alpha: float) -> Linear:
        weights, bias = factors.solve(alpha)
        weights = treated.pull_back(weights)
        first = Linear(weights, bias - np.einsum("d,wdk->k", treated.shift, weights))
        if alpha > REFINED_UP_TO_ALPHA or not settings[Refinement].refine:
            return first
        once = settings.at({"readout.refine": False})
        second = fit(features, targets - first.predict(features), once, seed)(alpha)
        assert isinstance(second, Linear)
        return Linear(first.weights + second.weights, first.bias + second.bias)

    return at
