"""Proper orthogonal decomposition of snapshots with shape (fields, …)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qrcflow.core.types import Array


@dataclass(frozen=True)
class Pod:
    """a = modes · (x / scale − mean)"""

    scale: Array  # (fields, 1, …)
    mean: Array  # (fields, …)
    modes: Array  # (K, fields, …), orthonormal
    singular_values: Array  # all of them, not only the K kept

    @classmethod
    def fit(cls, snapshots: Array, count: int, signs: Sequence[int] = ()) -> "Pod":
        """(T, fields, …). Each field is divided by its standard deviation over the whole run.

        A mode's largest entry is made positive, and then the first modes are multiplied by `signs`.
        """
        snapshots = np.asarray(snapshots, float)
        scale = snapshots.std(axis=(0, *range(2, snapshots.ndim)), keepdims=True)[0]
        scale[scale == 0] = 1.0
        scaled = snapshots / scale
        mean = scaled.mean(axis=0)
        vectors, values, _ = np.linalg.svd(
            (scaled - mean).reshape(len(snapshots), -1).T, full_matrices=False
        )
        modes = np.ascontiguousarray(vectors[:, :count].T)
        modes *= np.sign(np.take_along_axis(modes, np.abs(modes).argmax(axis=1)[:, None], axis=1))
        signs = signs[: len(modes)]
        modes[: len(signs)] *= np.reshape(signs, (-1, 1))
        return cls(scale, mean, modes.reshape(-1, *mean.shape), values)

    def truncated(self, count: int) -> "Pod":
        return replace(self, modes=self.modes[:count])

    def project(self, states: Array) -> Array:
        """(…, fields, …) → (…, K)"""
        anomalies = states / self.scale - self.mean
        leading = anomalies.shape[: anomalies.ndim - self.mean.ndim]
        return anomalies.reshape(*leading, -1) @ self.modes.reshape(len(self.modes), -1).T

    def lift(self, coefficients: Array) -> Array:
        """The change of state that a change of coefficients stands for: (…, K) → (…, fields, …)"""
        return np.tensordot(coefficients, self.modes, 1) * self.scale

    def reconstruct(self, coefficients: Array) -> Array:
        return self.lift(coefficients) + self.mean * self.scale
