"""The driven, damped pendulum: θ̈ = −sin θ − γ θ̇ + A cos φ, φ̇ = Ω, from rest.

It swings over the top, so θ has no bounds. A model sees sin θ, cos θ, θ̇, cos φ and sin φ.
"""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, NonNegative, Positive, SampleCount
from qrcflow.core.types import Array, Variable
from qrcflow.tasks.dynamics import Flow, FlowSampling, Tendency


@dataclass(frozen=True)
class Parameters(FlowSampling):
    KEY = "pendulum"

    damping: NonNegative = 0.5
    """γ in the equation."""
    drive: float = 1.5
    """A in the equation."""
    frequency: Positive = 2 / 3
    """Ω in the equation."""
    dt: Positive = 0.1
    stride: Count | None = 10
    train_samples: SampleCount = 1000
    test_samples: Count = 500


class Pendulum(Flow[Parameters]):
    title, section, allowed_sizes = "Driven pendulum", Parameters, range(5, 6)

    def start(self) -> Array:
        """θ, θ̇ and φ."""
        return np.zeros(3)

    def tendency(self) -> Tendency:
        damping, drive, frequency = self.own.damping, self.own.drive, self.own.frequency

        def tendency(state: Array) -> Array:
            angle, speed, phase = state.T
            torque = drive * np.cos(phase) - np.sin(angle) - damping * speed
            return np.array([speed, torque, np.full_like(phase, frequency)]).T

        return tendency

    def simulate(self) -> dict[str, Variable]:
        found = super().simulate()
        angle, speed, phase = np.moveaxis(found["series"].values, -1, 0)
        seen = np.stack([np.sin(angle), np.cos(angle), speed, np.cos(phase), np.sin(phase)], -1)
        return found | {"series": found["series"]._replace(values=seen)}


SYSTEM = Pendulum
