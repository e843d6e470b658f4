"""Always the mean of the training targets."""

from qrcflow.readouts import Path, constant
from qrcflow.types import Array, Settings

SETTINGS = ()


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    return constant(targets.mean(axis=0), features, targets)
