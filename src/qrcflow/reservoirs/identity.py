"""No reservoir: the features are the state, so the readout's window holds its delays."""

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless

SETTINGS = ()


def has_memory(settings: Settings) -> bool:
    return False


def cost(settings: Settings, components: int) -> Cost:
    return Cost(components)


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    return Memoryless(np.array)
