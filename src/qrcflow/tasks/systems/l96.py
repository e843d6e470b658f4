"""Lorenz-96: dx_i/dt = (x_{i+1} − x_{i−2}) x_{i−1} − x_i + F, on a ring, from (0.01, 0, …, 0)."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.ode import Flow, Tendency


def equations(size: int, forcing: float) -> Tendency:
    ahead, behind, two_behind = ((np.arange(size) + shift) % size for shift in (1, -1, -2))

    def tendency(x: Array) -> Array:
        return (x.take(ahead, -1) - x.take(two_behind, -1)) * x.take(behind, -1) - x + forcing

    return tendency


SYSTEM = Flow(
    "l96",
    "Lorenz-96",
    ("forcing",),
    equations,
    lambda size: 0.01 * np.eye(1, size)[0],
    range(4, 101),
)
