"""What happens to the training features before the ridge sees them."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array, Settings

# Variation this far below the features' size is rounding, which scaling must not blow up.
ROUNDING = 1e-13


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


def treat(features: Array, readout: Settings, seed: int) -> Treated:
    """Shuffle, centre, keep the leading directions and scale, as far as `readout` asks. (T, d)"""
    if readout["shuffle"]:
        features = np.random.default_rng([seed, 2]).permutation(features)
    floor = ROUNDING * max(features.max(), -features.min())
    shift, basis, scale = np.zeros(features.shape[1]), None, np.ones(1)
    if readout["intercept"]:
        shift = features.mean(axis=0)
        features = features - shift
        features[:, np.ptp(features, axis=0) <= floor] = 0
    if readout["directions"]:
        centred = features - features.mean(axis=0)
        basis = np.linalg.svd(centred, full_matrices=False)[2][: readout["directions"]].T
        features = features @ basis
    if readout["scaling"] == "none":
        return Treated(features, shift, basis, scale, readout["shuffle"])
    if readout["scaling"] == "standard":
        size = features.std(axis=0)
    else:
        # So that the windowed rows have a root-mean-square norm of √w.
        squares, window = np.einsum("td,td->t", features, features), readout["window"]
        size = np.sqrt(np.convolve(squares, np.ones(window) / window, "valid").mean(keepdims=True))
    scale = np.divide(1, size, out=np.zeros_like(size), where=size > floor)
    return Treated(features * scale, shift, basis, scale, readout["shuffle"])


def sees_only_inner_products(readout: Settings) -> bool:
    """Whether rotating the feature space leaves the predictions as they are."""
    return readout["kind"] == "ridge" and (
        readout["scaling"] != "standard" or bool(readout["directions"])
    )
