"""From states of the system to one angle per qubit."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array, Settings


@dataclass(frozen=True)
class AngleMap:
    """φ_i = span · u_{π(i)}, where u is the state scaled to [0, 1].

    per_state: u = (x − min x) / (max x − min x + 1e-8), over the components of that one state.
    global:    u = clip((x − low) / width), each component with its own fixed interval.
    """

    order: Array  # π, (q,)
    span: float
    low: Array | None = None  # (K,), for global scaling
    width: Array | None = None

    @classmethod
    def fit(cls, train: Array, qubits: int, circuit: Settings) -> "AngleMap":
        """Intervals come from the training states, (T, K), widened on both sides by the margin."""
        order = np.resize(circuit["order"] or np.arange(train.shape[1]), qubits)
        if circuit["scaling"] == "per_state":
            return cls(order, circuit["span"])
        width = np.ptp(train, axis=0) * (1 + 2 * circuit["margin"])
        width[width == 0] = 1.0
        middle = (train.min(axis=0) + train.max(axis=0)) / 2
        return cls(order, circuit["span"], middle - width / 2, width)

    def __call__(self, states: Array) -> Array:
        """(samples, K) → (samples, q)"""
        if self.low is None or self.width is None:
            low = states.min(axis=1, keepdims=True)
            unit = (states - low) / (states.max(axis=1, keepdims=True) - low + 1e-8)
        else:
            unit = ((states - self.low) / self.width).clip(0, 1)
        return self.span * unit[:, self.order]
