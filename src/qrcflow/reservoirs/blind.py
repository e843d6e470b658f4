"""The control that ignores its input: 2^q features, each always 2^−q.

Where those are many, two features with the same norm stand in for them. No readout can tell.
"""

from functools import partial

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless, Qubits, qubit_count

SETTINGS = (Qubits,)
MOST_LISTED_QUBITS = 12


def uniform(width: int, inputs: Array) -> Array:
    return np.full((len(inputs), width), 1 / width)


def equal_pair(qubits: int, inputs: Array) -> Array:
    """Two, so that σ_min is still 0."""
    return np.full((len(inputs), 2), 2 ** (-(qubits + 1) / 2))


def cost(settings: Settings, components: int) -> Cost:
    qubits = qubit_count(settings, components)
    return Cost(2**qubits if qubits <= MOST_LISTED_QUBITS else 2)


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    qubits = qubit_count(settings, train.shape[1])
    is_listed = qubits <= MOST_LISTED_QUBITS
    return Memoryless(partial(uniform, 2**qubits) if is_listed else partial(equal_pair, qubits))
