"""The control that ignores its input: 2^q features, each always 2^−q."""

from functools import partial

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless, Qubits, qubit_count

SETTINGS = (Qubits,)


def uniform(width: int, inputs: Array) -> Array:
    return np.full((len(inputs), width), 1 / width)


def cost(settings: Settings, components: int) -> Cost:
    return Cost(2 ** qubit_count(settings, components))


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    return Memoryless(partial(uniform, cost(settings, train.shape[1]).width))
