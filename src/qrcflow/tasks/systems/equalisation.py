"""Channel equalisation (Hu and colleagues): recover the symbols m_t that a channel has distorted.

The symbols are uniform on {−3, −1, 1, 3}. With f_t = Σ_k c_k m_{t−k}, the input is
f + 0.06 f² − 0.01 f³, plus normal noise of standard deviation 10^(−SNR/20).
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.settings import Natural, SampleCount
from qrcflow.core.types import Array
from qrcflow.tasks.signals import Signal, SignalLength

SYMBOLS = (-3.0, -1.0, 1.0, 3.0)
ECHOES = (1, 0.18, -0.1, 0.091, -0.05, 0.04, 0.03, 0.01)


@dataclass(frozen=True)
class Equalisation(SignalLength):
    KEY = "equalisation"

    washout: Natural = 100
    train_samples: SampleCount = 10_000
    test_samples: SampleCount = 10_000
    snr: Annotated[float, Ge(-40), Le(300)] = 20.0
    """The signal-to-noise ratio, in dB."""


class NoisyChannel(Signal[Equalisation]):
    title, section, default_size = "Channel equalisation", Equalisation, 6

    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        rng = np.random.default_rng([seed, 6])
        symbols = rng.choice(SYMBOLS, samples)
        f = np.convolve(symbols, ECHOES)[:samples]
        noise = rng.normal(0, 10 ** (-self.own.snr / 20), samples)
        return (f + 0.06 * f**2 - 0.01 * f**3 + noise)[:, None], symbols[:, None]


SYSTEM = NoisyChannel
