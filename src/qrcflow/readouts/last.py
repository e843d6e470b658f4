"""Always the last training target: with a state target, persistence held through the test."""

from qrcflow.readouts import Path, constant
from qrcflow.types import Array, Settings

SETTINGS = ()


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    return constant(targets[-1], features, targets)
