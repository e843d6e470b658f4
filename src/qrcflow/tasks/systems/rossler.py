"""Rössler: ẋ = −y − z, ẏ = x + a y, ż = b + z (x − c), from (1, 1, 1)."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, Natural, NonNegative, Positive
from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Flow, FlowSampling, Tendency


@dataclass(frozen=True)
class Parameters(FlowSampling):
    KEY = "rossler"

    a: float = 0.2
    """a in the equations."""
    b: float = 0.2
    """b in the equations."""
    c: float = 5.7
    """c in the equations."""
    dt: Positive = 0.02
    spinup: Natural = 10_000
    stride: Count | None = 5
    perturbation: NonNegative = 0.1


class Rossler(Flow[Parameters]):
    title, section, allowed_sizes = "Rössler", Parameters, range(3, 4)

    def tendency(self) -> Tendency:
        a, b, c = self.own.a, self.own.b, self.own.c

        def tendency(state: Array) -> Array:
            x, y, z = state.T
            return np.array([-y - z, x + a * y, b + z * (x - c)]).T

        return tendency


SYSTEM = Rossler
