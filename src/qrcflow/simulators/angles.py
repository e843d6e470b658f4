"""From states of the system to one angle per qubit."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Natural, NonNegative, Positive, Section, Settings, Several
from qrcflow.core.types import Array


@dataclass(frozen=True)
class Angles(Section):
    KEY = "circuit"

    order: Several[Natural] | None = None
    """π, the component that each qubit takes, repeated as needed. Null is 0, 1, …"""
    scaling: Literal["per_state", "global"] = "per_state"
    """Scale each state by its own range, or each component by its range in training."""
    span: Positive = 2 * math.pi
    """The angles cover [0, span]."""
    margin: NonNegative = 0.1
    """Global scaling widens the training range by this share on each side."""
    clip: bool = True
    """Whether global scaling holds values beyond that range at its ends."""

    def unused(self, settings: Settings) -> dict[str, str]:
        unused = ("margin", "clip") if self.scaling == "per_state" else ()
        return dict.fromkeys(unused, "circuit.scaling")

    def components(self, count: int, qubits: int) -> Array:
        """Which of `count` components each qubit takes."""
        order = self.order or range(count)
        require(max(order) < count, "circuit.order", self.order, f"components 0 to {count - 1}")
        return np.resize(order, qubits)


@dataclass(frozen=True)
class AngleMap:
    """φ_i = span · u_{π(i)}, where u is the state scaled to [0, 1].

    per_state: u = (x − min x) / (max x − min x + 1e-8), over the components of that one state.
    global:    u = (x − low) / width, each component with its own fixed interval; then clipped.
    """

    order: Array  # π, (q,)
    span: float
    low: Array | None = None  # (K,), for global scaling
    width: Array | None = None
    clip: bool = True

    @classmethod
    def fit(cls, train: Array, qubits: int, angles: Angles) -> "AngleMap":
        """Intervals come from the training states, (T, K), widened on both sides by the margin."""
        order = angles.components(train.shape[1], qubits)
        if angles.scaling == "per_state":
            return cls(order, angles.span)
        width = np.ptp(train, axis=0) * (1 + 2 * angles.margin)
        width[width == 0] = 1.0
        middle = (train.min(axis=0) + train.max(axis=0)) / 2
        return cls(order, angles.span, middle - width / 2, width, angles.clip)

    def __call__(self, states: Array) -> Array:
        """(samples, K) → (samples, q)"""
        if self.low is None or self.width is None:
            low = states.min(axis=1, keepdims=True)
            unit = (states - low) / (states.max(axis=1, keepdims=True) - low + 1e-8)
        else:
            unit = (states - self.low) / self.width
            unit = unit.clip(0, 1) if self.clip else unit
        return self.span * unit[:, self.order]
