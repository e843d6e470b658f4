"""Random Fourier features of the state, as many as the circuit has outcomes.

f(x) = √(2 / n) cos(Ω z + b), with z the standardised state, Ω ~ N(0, 1 / (K ℓ²)) and
b ~ U(0, 2π). Their inner products approximate a Gaussian kernel of length scale ℓ √K.
"""

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.reservoirs import Cost, Memoryless, qubit_count, standardizer

SETTINGS = ("fourier", "circuit.qubits")


def cost(settings: Settings, components: int) -> Cost:
    width = 2 ** qubit_count(settings, components)
    return Cost(width, 8.0 * width * components, 3e-8 * width)


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    components = train.shape[1]
    width = cost(settings, components).width
    rng = np.random.default_rng(seed)
    spread = 1 / (settings["fourier"]["length_scale"] * np.sqrt(components))
    frequencies = rng.normal(0, spread, (components, width))
    phases = rng.uniform(0, 2 * np.pi, width)
    standardize = standardizer(train)
    return Memoryless(
        lambda inputs: np.sqrt(2 / width) * np.cos(standardize(inputs) @ frequencies + phases)
    )
