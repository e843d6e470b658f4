"""From the user's columns to a few components of unit size, and back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics.errors import pooled_variance
from qrcflow.models.forecaster.runs import Runs
from qrcflow.reservoirs import Standardizer, standardizer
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
    known_mean: Array | None = None  # of the known inputs, (E,)
    known_scale: Array | None = None
    bounds: Array | None = None  # the lowest and highest possible values, (2, C)

    @classmethod
    def fit(
        cls,
        runs: Runs,
        groups: Array,
        count: int | None,
        bounds: Array | None = None,
        keeps_zero: bool = False,
    ) -> "Reduction":
        """Columns of one group, such as the cells of a field, share their scale.

        With `keeps_zero` nothing is centred, so that a symmetry about 0 stays one.
        """
        found = replace(cls._of_values(runs.values, groups, count, keeps_zero), bounds=bounds)
        if not runs.known.size:
            return found
        known = standardizer(runs.known)
        mean = np.zeros_like(known.mean) if keeps_zero else known.mean
        return replace(found, known_mean=mean, known_scale=known.std)

    @classmethod
    def _of_values(
        cls, values: Array, groups: Array, count: int | None, keeps_zero: bool
    ) -> "Reduction":
        mean = np.zeros(values.shape[1]) if keeps_zero else values.mean(axis=0)
        scale = np.sqrt(pooled_variance(values, groups))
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

    @property
    def limits(self) -> tuple[Array, Array] | None:
        """The bounds of the components. POD modes have none: only their sum is bounded."""
        if self.bounds is None or self.modes is not None:
            return None
        return self.project(self.bounds[0]), self.project(self.bounds[1])

    def reduce(self, runs: Runs) -> Runs:
        return Runs(self.project(runs.values), self.scale_known(runs.known), runs.lengths)

    def scale_known(self, known: Array) -> Array:
        if self.known_mean is None or self.known_scale is None:
            return known
        return Standardizer(self.known_mean, self.known_scale)(known)

    def clip(self, values: Array) -> Array:
        return values if self.bounds is None else values.clip(*self.bounds)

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
        return lambda states, lead: self.clip(self.reconstruct(states) + self.memory**lead * rest)
