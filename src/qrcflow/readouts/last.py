"""Always the last training target: with a state target, persistence held through the test."""

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Path, constant

SETTINGS = ()


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    return constant(targets[-1], features, targets)
