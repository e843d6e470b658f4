"""Readouts: from a window of features to a target.

Row t joins the features of samples t − w + 1 … t, so features (T, d) go with targets
(T − w + 1, K). Each module here is one value of `readout.kind`, and provides

    SETTINGS                                     the dotted config keys that it reads
    fit(features, targets, settings, seed) -> Path
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, Protocol

import numpy as np

from qrcflow.core.types import Array, Settings


class Readout(Protocol):
    @property
    def window(self) -> int: ...

    def predict(self, features: Array) -> Array:
        """(T, d) → (T − w + 1, K)"""


Path = Callable[[float], Readout]
"""The fitted readout at each penalty α."""


@dataclass(frozen=True)
class Linear:
    """y_t = bias + Σ_j f_{t−w+1+j} · weights[j]"""

    weights: Array  # (w, d, K)
    bias: Array  # (K,)

    @property
    def window(self) -> int:
        return len(self.weights)

    def predict(self, features: Array) -> Array:
        rows = len(features) - self.window + 1
        return self.bias + sum(features[j : j + rows] @ part for j, part in enumerate(self.weights))


class Trained(NamedTuple):
    readout: Readout
    alpha: float


def module(settings: Settings) -> ModuleType:
    return import_module(f"{__name__}.{settings['readout']['kind']}")


def constant(value: Array, features: Array, targets: Array) -> Path:
    """The readout that always answers `value`, (K,)."""
    window = len(features) - len(targets) + 1
    return lambda alpha: Linear(np.zeros((window, features.shape[1], len(value))), value)


def penalties(settings: Settings) -> list[float]:
    return settings["readout"]["alphas"] or [settings["readout"]["alpha"]]


def validate(features: Array, targets: Array, settings: Settings, seed: int) -> dict[float, float]:
    """MSE at each α on the last training rows, after fitting on the rows before them."""
    # A share of the samples, not of the rows, so that every window is judged on the same rows.
    held = min(max(1, round(len(features) * settings["readout"]["validation"])), len(targets) - 1)
    path = module(settings).fit(features[:-held], targets[:-held], settings, seed)
    later = features[len(targets) - held :]
    return {
        alpha: float(np.mean((path(alpha).predict(later) - targets[-held:]) ** 2))
        for alpha in penalties(settings)
    }


def choose_alpha(features: Array, targets: Array, settings: Settings, seed: int) -> float:
    """`readout.alpha`, or the best of `readout.alphas`; the largest where several are equal."""
    if len(alphas := penalties(settings)) == 1:
        return alphas[0]
    errors = validate(features, targets, settings, seed)
    return min(errors, key=lambda alpha: (errors[alpha], -alpha))


def train(features: Array, targets: Array, settings: Settings, seed: int) -> Trained:
    # Readouts without a penalty do not read those keys, and are not given them.
    has_penalty = "readout" in module(settings).SETTINGS
    alpha = choose_alpha(features, targets, settings, seed) if has_penalty else 0.0
    return Trained(module(settings).fit(features, targets, settings, seed)(alpha), alpha)
