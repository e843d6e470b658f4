"""Rössler: ẋ = −y − z, ẏ = x + a y, ż = b + z (x − c), from (1, 1, 1)."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.ode import Flow, Tendency


def equations(size: int, a: float, b: float, c: float) -> Tendency:
    def tendency(state: Array) -> Array:
        x, y, z = state.T
        return np.array([-y - z, x + a * y, b + z * (x - c)]).T

    return tendency


SYSTEM = Flow("rossler", "Rössler", ("a", "b", "c"), equations, np.ones, range(3, 4))
