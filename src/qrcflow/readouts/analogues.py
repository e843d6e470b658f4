"""The method of analogues: find the stretch of the past that matches best, and copy what followed.

In a closed loop, each copied row extends the match, so the forecast replays that stretch.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Path
from qrcflow.readouts.linear.factorization import windowed
from qrcflow.reservoirs.delays import Inputs

SETTINGS = (Inputs,)
MOST_STRETCHES = 20_000  # the latest ones
DISTANCES_AT_ONCE = 2**22


@dataclass(frozen=True)
class Analogues:
    stretches: Array  # (n, w d), less `centre`
    centre: Array  # (w d,), which keeps rounding out of the distances
    successors: Array  # (n, O)
    window: int

    def predict(self, features: Array) -> Array:
        rows = features.shape[-2] - self.window + 1
        lags = [features[..., lag : lag + rows, :] for lag in range(self.window)]
        asked = np.concatenate(lags, axis=-1).reshape(-1, len(self.centre)) - self.centre
        parts = np.array_split(asked, 1 + len(asked) * len(self.stretches) // DISTANCES_AT_ONCE)
        nearest = [(self._half_squares - p @ self.stretches.T).argmin(axis=1) for p in parts]
        return self.successors[np.concatenate(nearest)].reshape(*features.shape[:-2], rows, -1)

    @cached_property
    def _half_squares(self) -> Array:
        return np.sum(self.stretches**2, axis=1) / 2


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    window, targets = len(features) - len(targets) + 1, targets[-MOST_STRETCHES:]
    stretches = windowed(features[-(len(targets) + window - 1) :], window)
    if settings[Inputs].symmetric:
        stretches, targets = np.vstack([stretches, -stretches]), np.vstack([targets, -targets])
    centre = stretches.mean(axis=0)
    found = Analogues(stretches - centre, centre, targets, window)
    return lambda alpha: found
