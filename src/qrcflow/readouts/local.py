"""Each variable of a ring from its neighbours, by one kernel ridge that all the variables share.

This is how large Lorenz-96 systems are forecast in practice. It is told what the other models are
not: that the variables lie on a ring, and that the same law holds at each. So every variable of
every row is a sample to learn from. Give it the state itself, with `features.kind: identity`.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import Count, Natural, Positive, Section, Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.readouts import Path, Penalty
from qrcflow.reservoirs import Features, gaussian_kernel, polynomial_kernel
from qrcflow.reservoirs.span import BYTES_PER_PAIR, Kernel, require_precise

PRODUCTS_AT_ONCE = 2**16


@dataclass(frozen=True)
class Local(Section):
    KEY = "local"

    kernel: Literal["gaussian", "polynomial"] = "gaussian"
    """That of the kind `gaussian_kernel` or `polynomial_kernel`."""
    neighbours: Natural = 2
    """The variables on each side that a variable is predicted from, beside itself."""
    length_scale: Positive = 1.0
    """ℓ of either kernel, in standard deviations of all the variables together."""
    degree: polynomial_kernel.Degree = 2
    """Of the polynomial kernel."""
    samples: Count = 300
    """The most neighbourhoods to train on, which are drawn from the seed."""

    def unused(self, settings: Settings) -> dict[str, str]:
        return {"degree": "local.kernel"} if self.kernel == "gaussian" else {}

    def function(self) -> Kernel:
        if self.kernel == "gaussian":
            return partial(gaussian_kernel.kernel, self.length_scale)
        return partial(polynomial_kernel.kernel, self.degree, self.length_scale)


SETTINGS = (Penalty, Local, Features)


@dataclass(frozen=True)
class Neighbourhoods:
    """What each variable is predicted from: (…, T, d) → (…, T − w + 1, variables, values)."""

    variables: int
    neighbours: int
    window: int
    mean: float
    std: float

    def __call__(self, features: Array) -> Array:
        # On a short ring, no variable counts twice.
        offsets = np.unique(np.arange(-self.neighbours, self.neighbours + 1) % self.variables)
        around = (np.arange(self.variables)[:, None] + offsets) % self.variables
        rings = ((features - self.mean) / self.std).reshape(
            *features.shape[:-1], -1, self.variables
        )
        near = np.moveaxis(rings[..., around], -3, -2).reshape(*rings.shape[:-2], len(around), -1)
        rows = features.shape[-2] - self.window + 1
        return np.concatenate([near[..., lag : lag + rows, :, :] for lag in range(self.window)], -1)


@dataclass(frozen=True)
class SharedKernelRidge:
    """y = bias + Σ_j k(neighbourhood, known_j) weights_j"""

    neighbourhoods: Neighbourhoods
    kernel: Kernel
    known: Array  # (n, values)
    weights: Array  # (n,), or (n, A) for several α at once
    bias: Array  # (), or (A,)

    @property
    def window(self) -> int:
        return self.neighbourhoods.window

    def predict(self, features: Array) -> Array:
        asked = self.neighbourhoods(features)
        flat = asked.reshape(-1, asked.shape[-1])
        parts = np.array_split(flat, 1 + len(flat) * len(self.known) // PRODUCTS_AT_ONCE)
        values = np.concatenate([self.kernel(part, self.known) @ self.weights for part in parts])
        return self.bias + values.reshape(*asked.shape[:-1], *self.weights.shape[1:])


@dataclass(frozen=True)
class LocalRidges:
    """The readout at each α. It computes when asked, as a validation fits only the first rows."""

    features: Array
    targets: Array
    settings: Settings
    seed: int

    def __call__(self, alpha: float | Array) -> SharedKernelRidge:
        own, features, (rows, variables) = self.settings[Local], self.features, self.targets.shape
        spread = float(features.mean()), float(features.std()) or 1.0
        around = Neighbourhoods(variables, own.neighbours, len(features) - rows + 1, *spread)
        drawn = np.random.default_rng([self.seed, 9]).permutation(rows * variables)[: own.samples]
        require_memory(BYTES_PER_PAIR * len(drawn) ** 2, f"local.samples = {own.samples:,}")
        known, wanted = around(features)[np.divmod(drawn, variables)], self.targets.flat[drawn]
        gram = own.function()(known)
        means = gram.mean(axis=0)
        # Centring the kernel fits a constant that is not penalised.
        values, vectors = np.linalg.eigh(gram - means - means[:, None] + means.mean())
        require_precise(np.min(alpha), values[-1] + means.sum())
        projected = vectors.T @ (wanted - wanted.mean())
        weights = vectors @ (projected / np.add.outer(alpha, values)).T
        weights -= weights.mean(axis=0)
        bias = wanted.mean() - means @ weights
        return SharedKernelRidge(around, own.function(), known, weights, bias)


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    kind = settings[Features].kind
    require(kind == "identity", "features.kind", kind, "identity for the readout local")
    if features.shape[1] % targets.shape[1]:
        raise QrcflowError(
            f"The readout local predicts each input from its neighbours, so it cannot take "
            f"{features.shape[1]} inputs to {targets.shape[1]} targets. Use the ridge."
        )
    return LocalRidges(features, targets, settings, seed)


def held_out_errors(path: LocalRidges, held: int) -> Array:
    first = LocalRidges(path.features[:-held], path.targets[:-held], path.settings, path.seed)
    readouts = first(np.array(path.settings[Penalty].candidates))
    predictions = readouts.predict(path.features[len(first.targets) :])
    return np.mean((predictions - path.targets[-held:, :, None]) ** 2, axis=0).T


def extra_flops(settings: Settings, rows: int, outputs: int) -> float:
    samples = min(settings[Local].samples, rows * outputs)
    return 20.0 * samples**3 + 200.0 * samples * rows * outputs
