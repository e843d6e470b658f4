"""From the user's columns to a few components of unit size, and back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics.errors import pooled_variance
from qrcflow.tasks.pod import Pod

MOST_DIRECT_COLUMNS = 10
MOST_AUTOMATIC_MODES = 8
KEPT_VARIANCE = 0.9999
# An SVD of more rows than this, on a table as wide, takes long and finds the same leading modes.
MOST_SNAPSHOTS = 1500


@dataclass(frozen=True)
class Reduction:
    """z = ((x − mean) / scale) · modesᵀ / size, or without `modes`, (x − mean) / scale."""

    mean: Array  # (C,)
    scale: Array  # (C,)
    modes: Array | None = None  # (K, C), orthonormal
    size: float = 1.0  # the standard deviation of the first mode
    memory: float = 0.0  # the lag-1 autocorrelation of what the modes leave out
    kept: float = 1.0  # the share of the variance that they hold

    @classmethod
    def fit(cls, values: Array, groups: Array, count: int | None) -> "Reduction":
        """(T, C). Columns of one group, such as the cells of a field, share their scale."""
        mean, scale = values.mean(axis=0), np.sqrt(pooled_variance(values, groups))
        scale[scale == 0] = 1.0
        if count is None and values.shape[1] <= MOST_DIRECT_COLUMNS:
            return cls(mean, scale)
        scaled = (values - mean) / scale
        snapshots = scaled
        if min(scaled.shape) > MOST_SNAPSHOTS:
            snapshots = np.random.default_rng(0).permutation(scaled)[:MOST_SNAPSHOTS]
        pod = Pod.fit(snapshots[:, None], count or MOST_AUTOMATIC_MODES)
        energy = np.cumsum(pod.singular_values**2)
        enough = int(np.searchsorted(energy, KEPT_VARIANCE * energy[-1])) + 1
        modes = pod.modes[: count or enough, 0]
        coefficients = scaled @ modes.T
        rest = scaled - coefficients @ modes
        left, total = np.vdot(rest, rest), np.vdot(scaled, scaled)
        memory = np.vdot(rest[1:], rest[:-1]) / (left or 1.0)
        size = coefficients[:, 0].std() or 1.0
        return cls(mean, scale, modes, float(size), float(memory), float(1 - left / (total or 1.0)))

    @property
    def count(self) -> int | None:
        return None if self.modes is None else len(self.modes)

    def project(self, values: Array) -> Array:
        """(T, C) → (T, K)"""
        scaled = (values - self.mean) / self.scale
        return scaled if self.modes is None else scaled @ self.modes.T / self.size

    def reconstruct(self, series: Array) -> Array:
        """(…, K) → (…, C)"""
        scaled = series if self.modes is None else self.size * series @ self.modes
        return self.mean + self.scale * scaled

    def restorer(self, starts: Array) -> Callable[[Array, Any], Array]:
        """(states, lead) → rows in the user's units, for forecasts from the rows `starts`, (n, C).

        x̂ = reconstruct(ẑ) + memory^lead · (what the modes leave out of the start)
        """
        rest = 0 if self.modes is None else starts - self.reconstruct(self.project(starts))
        return lambda states, lead: self.reconstruct(states) + self.memory**lead * rest
