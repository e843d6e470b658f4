"""NARMA-10: y_t = 0.3 y_{t−1} + 0.05 y_{t−1} Σ_{j=1…10} y_{t−j} + 1.5 u_{t−10} u_{t−1} + 0.1.

The reservoir gets s, uniform on [0, 1], and u = 0.2 s. t counts from the end of the washout, and
for t < 10, y is 0 and is no target.
"""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.signals import Signal, SignalLength

ORDER = 10
Narma = SignalLength.under("narma", __name__)


class Narma10(Signal[SignalLength]):
    title, section = "NARMA-10", Narma

    @property
    def washout(self) -> int:
        return self.own.washout + ORDER

    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        inputs = self.after_couplings(seed).uniform(0, 1, samples)
        u, y = 0.2 * inputs, np.zeros(samples)
        for t in range(self.washout, samples):
            feedback = y[t - 1] * (0.3 + 0.05 * y[t - ORDER : t].sum())
            y[t] = feedback + 1.5 * u[t - ORDER] * u[t - 1] + 0.1
        return inputs[:, None], y[:, None]


SYSTEM = Narma10
