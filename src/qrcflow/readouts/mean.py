"""Always the mean of the training targets."""

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Path, constant

SETTINGS = ()


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    return constant(targets.mean(axis=0), features, targets)
