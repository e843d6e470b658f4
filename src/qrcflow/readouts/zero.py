"""Always zero: persistence with a delta target, and plain physics with a residual one."""

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Path, constant

SETTINGS = ()


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    return constant(np.zeros(targets.shape[1]), features, targets)
