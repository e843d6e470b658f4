"""What happens to the training features before the ridge sees them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from qrcflow.core.settings import Count, Section, Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Rows

# Variation this far below the features' size is rounding, which scaling must not blow up.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Scaling(Section):
    KEY = "readout"

    intercept: bool = False
    """Centre the features, and fit a constant that is not penalised."""
    scaling: Literal["none", "equal_norm", "standard"] = "none"
    """One factor for a root-mean-square row norm of √window, or unit variance for each feature."""


@dataclass(frozen=True)
class Controls(Section):
    KEY = "readout"

    directions: Count | None = None
    """Read only this many principal directions of the features."""
    shuffle: bool = False
    """Shuffle the training features in time, which destroys what they know of the targets."""


@dataclass(frozen=True)
class Treated:
    """features = ((f − shift) @ basis) · scale"""

    features: Array
    shift: Array  # (d,)
    basis: Array | None  # (d, directions)
    scale: Array  # one factor, or one per treated feature
    is_shuffled: bool = False

    def pull_back(self, weights: Array) -> Array:
        """Weights on the treated features → weights on f − shift, (w, d, K)."""
        weights = weights * self.scale[:, None]
        return weights if self.basis is None else self.basis @ weights

    def ratio_to(self, first: "Treated") -> float | None:
        """c, if these features begin with c times those of `first`, apart from a shift."""
        if self.is_shuffled or self.basis is not None or self.scale.size > 1:
            return None
        # Columns that vary by no more than rounding were set to zero.
        has_same_columns = np.array_equal(self.features.any(axis=0), first.features.any(axis=0))
        return float(self.scale[0] / first.scale[0]) if has_same_columns and first.scale else None


def treat(features: Array, settings: Settings, seed: int) -> Treated:
    """Shuffle, centre, keep the leading directions and scale, as far as is asked. (T, d)"""
    scaling, controls = settings[Scaling], settings[Controls]
    if controls.shuffle:
        features = np.random.default_rng([seed, 2]).permutation(features)
    floor = ROUNDING * max(features.max(), -features.min())
    shift, basis, scale = np.zeros(features.shape[1]), None, np.ones(1)
    if scaling.intercept:
        shift = features.mean(axis=0)
        features = features - shift
        features[:, np.ptp(features, axis=0) <= floor] = 0
    if controls.directions:
        centred = features - features.mean(axis=0)
        basis = np.linalg.svd(centred, full_matrices=False)[2][: controls.directions].T
        features = features @ basis
    if scaling.scaling == "none":
        return Treated(features, shift, basis, scale, controls.shuffle)
    if scaling.scaling == "standard":
        size = features.std(axis=0)
    else:
        # So that the windowed rows have a root-mean-square norm of √w.
        squares, window = np.einsum("td,td->t", features, features), settings[Rows].window
        size = np.sqrt(np.convolve(squares, np.ones(window) / window, "valid").mean(keepdims=True))
    scale = np.divide(1, size, out=np.zeros_like(size), where=size > floor)
    return Treated(features * scale, shift, basis, scale, controls.shuffle)


def sees_only_inner_products(settings: Settings) -> bool:
    """Whether rotating the feature space leaves a ridge's predictions as they are."""
    return settings[Scaling].scaling != "standard" or bool(settings[Controls].directions)
