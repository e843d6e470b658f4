"""Lorenz-63: ẋ = σ (y − x), ẏ = x (ρ − z) − y, ż = x y − β z, from (1, 1, 1)."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.ode import Flow, Tendency


def equations(size: int, sigma: float, rho: float, beta: float) -> Tendency:
    def tendency(state: Array) -> Array:
        x, y, z = state.T
        return np.array([sigma * (y - x), x * (rho - z) - y, x * y - beta * z]).T

    return tendency


SYSTEM = Flow("lorenz63", "Lorenz-63", ("sigma", "rho", "beta"), equations, np.ones, range(3, 4))
