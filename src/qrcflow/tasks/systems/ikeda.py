"""The Ikeda map, of light in a ring cavity: z ← 1 + u z exp(i t), t = 0.4 − 6 / (1 + |z|²).

The variables are the real and the imaginary part of z, from 0. No polynomial gives this map.
"""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, NonNegative, SampleCount
from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Map, Sampling, Step


@dataclass(frozen=True)
class Parameters(Sampling):
    KEY = "ikeda"

    u: float = 0.9
    """u in the map, the share of the field that survives a round trip."""
    train_samples: SampleCount = 1000
    test_samples: Count = 500
    perturbation: NonNegative = 0.01


class Ikeda(Map[Parameters]):
    title, section, allowed_sizes = "Ikeda map", Parameters, range(2, 3)

    def start(self) -> Array:
        return np.zeros(2)

    def step(self) -> Step:
        u = self.own.u

        def step(state: Array) -> Array:
            x, y = state.T
            phase = 0.4 - 6 / (1 + x**2 + y**2)
            cos, sin = np.cos(phase), np.sin(phase)
            return np.array([1 + u * (x * cos - y * sin), u * (x * sin + y * cos)]).T

        return step


SYSTEM = Ikeda
