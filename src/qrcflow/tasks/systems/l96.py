"""Lorenz-96: dx_i/dt = (x_{i+1} − x_{i−2}) x_{i−1} − x_i + F, on a ring, from (0.01, 0, …, 0)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.checks import require
from qrcflow.core.settings import (
    LONGEST_CHAIN,
    Count,
    Distinct,
    Natural,
    NonNegative,
    SampleCount,
    Section,
    Settings,
)
from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Flow, FlowSampling, Tendency


@dataclass(frozen=True)
class Sizes(Section):
    KEY = "l96"

    sizes: Distinct[Annotated[int, Ge(4), Le(LONGEST_CHAIN)]] = (5, 6, 7, 8, 9, 10, 11)
    """N, the numbers of variables."""


@dataclass(frozen=True)
class L96(FlowSampling):
    KEY = "l96"

    forcing: float = 8.0
    """F in the equation."""
    spinup: Natural = 0
    train_samples: SampleCount = 50
    test_samples: Count = 20
    perturbation: NonNegative = 0.0
    stride: Count | None = None
    """Steps between samples. Null spreads them evenly over `train_steps` and `test_steps`."""
    train_steps: Annotated[int, Ge(2)] = 300
    """Steps that the training samples cover."""
    test_steps: Count = 100
    """Steps that the test samples cover."""

    def unused(self, settings: Settings) -> dict[str, str]:
        return dict.fromkeys(("train_steps", "test_steps"), "l96.stride") if self.stride else {}

    def sampling_keys(self) -> list[str]:
        return [*super().sampling_keys(), *map(self.dotted, ("train_steps", "test_steps"))]

    def steps(self) -> Array:
        if self.stride:
            return super().steps()
        parts, first = [], 0
        for part, samples, steps in (
            ("train", self.train_samples, self.train_steps),
            ("test", self.test_samples, self.test_steps),
        ):
            limit = f"at most l96.{part}_steps ({steps}), unless l96.stride is set"
            require(samples <= steps, f"l96.{part}_samples", samples, limit)
            parts.append(np.linspace(first, first + steps - 1, samples, dtype=int))
            first += steps
        return self.spinup + np.concatenate(parts)


class Lorenz96(Flow[L96]):
    title, section, allowed_sizes = "Lorenz-96", L96, range(4, LONGEST_CHAIN + 1)
    sizes_key = "l96.sizes"

    def sizes(self) -> Sequence[int]:
        return self.settings[Sizes].sizes

    def start(self) -> Array:
        return 0.01 * np.eye(1, self.settings.size)[0]

    def tendency(self) -> Tendency:
        size, forcing = self.settings.size, self.own.forcing
        ahead, behind, two_behind = ((np.arange(size) + shift) % size for shift in (1, -1, -2))

        def tendency(x: Array) -> Array:
            return (x.take(ahead, -1) - x.take(two_behind, -1)) * x.take(behind, -1) - x + forcing

        return tendency


SYSTEM = Lorenz96
