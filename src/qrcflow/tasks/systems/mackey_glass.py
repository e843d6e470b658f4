"""Mackey–Glass: ẋ(t) = β x(t − τ) / (1 + x(t − τ)ⁿ) − γ x(t).

A delay equation's state is its recent past, which is kept here at every step dt.
"""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, NonNegative, Positive
from qrcflow.core.types import Array, Variable
from qrcflow.errors import QrcflowError
from qrcflow.tasks.dynamics import FlowSampling, Map, Step


@dataclass(frozen=True)
class Parameters(FlowSampling):
    KEY = "mackey_glass"

    tau: Positive = 17.0
    """τ, the delay: a whole number of steps dt."""
    beta: Positive = 0.2
    """β in the equation."""
    gamma: Positive = 0.1
    """γ in the equation."""
    power: Positive = 10.0
    """n in the equation."""
    dt: Positive = 0.5
    stride: Count | None = 6
    perturbation: NonNegative = 0.1


class MackeyGlass(Map[Parameters]):
    """A model sees x(t) alone."""

    title, section, allowed_sizes = "Mackey–Glass", Parameters, range(1, 2)

    def start(self) -> Array:
        """x(t − τ − dt), …, x(t), all at 1.2."""
        tau, steps = self.own.tau, round(self.own.tau / self.dt)
        if steps < 2 or not np.isclose(steps * self.dt, tau, rtol=1e-9):
            raise QrcflowError(
                f"Config key mackey_glass.tau is {tau:g}; it must be 2 or more whole steps of "
                f"mackey_glass.dt, {self.dt:g}."
            )
        return np.full(steps + 2, 1.2)

    def step(self) -> Step:
        return _rk4(self.own.beta, self.own.gamma, self.own.power, self.dt)

    def cost(self) -> tuple[float, float]:
        values, seconds = super().cost()
        return values * len(self.start()), seconds

    def simulate(self) -> dict[str, Variable]:
        found = super().simulate()
        return found | {"series": found["series"]._replace(values=found["series"].values[..., -1:])}


def _rk4(beta: float, gamma: float, power: float, dt: float) -> Step:
    """For states (…, τ / dt + 2), oldest value first."""

    def step(past: Array) -> Array:
        # The cubic through four values, halfway between the middle two. A matrix product would
        # round differently with the number of seeds.
        halfway = (9 * (past[..., 1] + past[..., 2]) - past[..., 0] - past[..., 3]) / 16
        delayed = np.array([past[..., 1], halfway, past[..., 2]])
        early, middle, late = beta * delayed / (1 + np.abs(delayed) ** power)
        x = past[..., -1]
        k1 = early - gamma * x
        k2 = middle - gamma * (x + dt / 2 * k1)
        k3 = middle - gamma * (x + dt / 2 * k2)
        k4 = late - gamma * (x + dt * k3)
        new = x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return np.concatenate([past[..., 1:], new[..., None]], axis=-1)

    return step


SYSTEM = MackeyGlass
