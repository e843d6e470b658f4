"""Windowed ridge regression: W = argmin ‖F W − Y‖² + α ‖W‖²."""

from dataclasses import dataclass
from functools import partial

from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Linear, Penalty
from qrcflow.readouts.linear.path import RidgePath
from qrcflow.readouts.linear.treatment import Controls, Scaling, treat

REFINED_UP_TO_ALPHA = 1e-20


@dataclass(frozen=True)
class Refinement(Section):
    KEY = "readout"

    refine: bool = False
    """At α ≤ 1e-20, fit the residual too. Rounding leaves a bias, which a closed loop adds up."""


SETTINGS = (Penalty, Scaling, Controls, Refinement)


class Ridges:
    """The readout at each α. It computes when asked, so a validation can share the work."""

    def __init__(self, features: Array, targets: Array, settings: Settings, seed: int) -> None:
        self._refines = settings[Refinement].refine
        self.path = RidgePath(
            features,
            targets,
            settings[Penalty].candidates,
            settings[Scaling].intercept,
            partial(treat, settings=settings, seed=seed),
        )

    def __call__(self, alpha: float) -> Linear:
        path = self.path
        if alpha > REFINED_UP_TO_ALPHA or not self._refines:
            return Linear(*path.solve(alpha))
        first = Linear(*path.solve_for(path.targets, alpha))
        weights, bias = path.solve_for(path.targets - first.predict(path.features), alpha)
        return Linear(first.weights + weights, first.bias + bias)


fit = Ridges


def held_out_errors(path: Ridges, held: int) -> Array:
    """Without refinement, which would cost a second fit for each α."""
    return path.path.validation_errors(held)
