"""The control that ignores its input: 2^q features, each always 2^−q."""

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.reservoirs import Cost, Memoryless, qubit_count

SETTINGS = ("circuit.qubits",)


def cost(settings: Settings, components: int) -> Cost:
    return Cost(2 ** qubit_count(settings, components))


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    width = cost(settings, train.shape[1]).width
    return Memoryless(lambda inputs: np.full((len(inputs), width), 1 / width))
