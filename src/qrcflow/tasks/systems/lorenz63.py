"""Lorenz-63: ẋ = σ (y − x), ẏ = x (ρ − z) − y, ż = x y − β z, from (1, 1, 1)."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Flow, FlowSampling, Tendency


@dataclass(frozen=True)
class Parameters(FlowSampling):
    KEY = "lorenz63"

    sigma: float = 10.0
    """σ in the equations."""
    rho: float = 28.0
    """ρ in the equations."""
    beta: float = 8 / 3
    """β in the equations."""


class Lorenz63(Flow[Parameters]):
    title, section, allowed_sizes = "Lorenz-63", Parameters, range(3, 4)

    def tendency(self) -> Tendency:
        sigma, rho, beta = self.own.sigma, self.own.rho, self.own.beta

        def tendency(state: Array) -> Array:
            x, y, z = state.T
            return np.array([sigma * (y - x), x * (rho - z) - y, x * y - beta * z]).T

        return tendency


SYSTEM = Lorenz63
