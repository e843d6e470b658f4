"""Independent inputs, uniform on [0, 1], which show what a reservoir can do at best.

The targets are the inputs themselves.
"""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, SampleCount
from qrcflow.core.types import Array
from qrcflow.tasks.signals import Signal, SignalLength


@dataclass(frozen=True)
class Uniform(SignalLength):
    KEY = "uniform"

    train_samples: SampleCount = 2000
    test_samples: SampleCount = 20
    components: Count | None = 1
    """K, the number of inputs at each step. Null is one for each qubit."""


class UniformInputs(Signal[Uniform]):
    title, section = "Independent uniform inputs", Uniform

    def variables(self) -> int:
        return self.own.components or self.settings.size

    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        inputs = np.random.default_rng([seed, 6]).random((samples, self.variables()))
        return inputs, inputs


SYSTEM = UniformInputs
