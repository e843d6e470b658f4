"""Random Fourier features of the state, by default as many as the circuit has outcomes.

f(x) = √(2 / n) cos(Ω z + b), with z the standardised state, Ω ~ N(0, 1 / (K ℓ²)) and
b ~ U(0, 2π). Their inner products approximate a Gaussian kernel of length scale ℓ √K.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from qrcflow.core.settings import Count, Positive, Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Memoryless, Qubits, Standardizer, qubit_count, standardizer


@dataclass(frozen=True)
class Fourier(Section):
    KEY = "fourier"

    length_scale: Positive = 1.0
    """ℓ of the Gaussian kernel, in standard deviations of the input."""
    width: Count | None = None
    """The number of features. Null is 2^q."""


SETTINGS = (Fourier, Qubits)


def cosines(standardize: Standardizer, frequencies: Array, phases: Array, inputs: Array) -> Array:
    return np.sqrt(2 / len(phases)) * np.cos(standardize(inputs) @ frequencies + phases)


def has_memory(settings: Settings) -> bool:
    return False


def cost(settings: Settings, components: int) -> Cost:
    width = settings[Fourier].width or 2 ** qubit_count(settings, components)
    return Cost(width, 8.0 * width * components, 3e-8 * width)


def build(settings: Settings, train: Array, seed: int) -> Memoryless:
    components = train.shape[1]
    width = cost(settings, components).width
    rng = np.random.default_rng(seed)
    spread = 1 / (settings[Fourier].length_scale * np.sqrt(components))
    frequencies = rng.normal(0, spread, (components, width))
    phases = rng.uniform(0, 2 * np.pi, width)
    return Memoryless(partial(cosines, standardizer(train), frequencies, phases))
