"""The Hénon map: x ← 1 − a x² + y, y ← b x, from (0, 0)."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, NonNegative, SampleCount
from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Map, Sampling, Step


@dataclass(frozen=True)
class Parameters(Sampling):
    KEY = "henon"

    a: float = 1.4
    """a in the equations."""
    b: float = 0.3
    """b in the equations."""
    train_samples: SampleCount = 1000
    test_samples: Count = 200
    perturbation: NonNegative = 0.01


class Henon(Map[Parameters]):
    title, section, allowed_sizes = "Hénon map", Parameters, range(2, 3)

    def start(self) -> Array:
        return np.zeros(2)

    def step(self) -> Step:
        a, b = self.own.a, self.own.b

        def step(state: Array) -> Array:
            x, y = state.T
            return np.array([1 - a * x**2 + y, b * x]).T

        return step


SYSTEM = Henon
