"""Windowed ridge regression: W = argmin ‖F W − Y‖² + α ‖W‖²."""

from dataclasses import dataclass
from functools import partial

from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Penalty
from qrcflow.readouts.linear.path import RidgePath
from qrcflow.readouts.linear.treatment import Controls, Scaling, treat


@dataclass(frozen=True)
class Refinement(Section):
    KEY = "readout"

    refine: bool = False
    """At α ≤ 1e-20, fit the residual too. Rounding leaves a bias, which a closed loop adds up."""


SETTINGS = (Penalty, Scaling, Controls, Refinement)


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> RidgePath:
    return RidgePath(
        features,
        targets,
        settings[Penalty].candidates,
        settings[Scaling].intercept,
        partial(treat, settings=settings, seed=seed),
        settings[Refinement].refine,
    )


held_out_errors = RidgePath.validation_errors
