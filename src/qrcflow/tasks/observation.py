"""What an instrument would record of a simulated run: some of its variables, with noise."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.checks import require
from qrcflow.core.settings import Distinct, Natural, Section
from qrcflow.core.types import Array


@dataclass(frozen=True)
class Observation(Section):
    KEY = "observation"

    snr: Annotated[float, Ge(-100), Le(400)] | None = None
    """The signal-to-noise ratio in dB, of each variable's own variance. Null adds no noise."""
    variables: Distinct[Natural] | None = None
    """The variables that models see and predict, counted from 0. Null is all of them."""

    def seen(self, count: int) -> list[int]:
        """Which of a system's `count` variables are recorded."""
        variables = list(self.variables or range(count))
        require(max(variables) < count, "observation.variables", variables, f"0 to {count - 1}")
        return variables

    def title(self, system: str) -> str:
        """Such as "Lorenz-63 (variable 0 only, 20 dB)"."""
        parts = [] if self.snr is None else [f"{self.snr:g} dB"]
        if self.variables:
            noun = "variables" if len(self.variables) > 1 else "variable"
            parts.insert(0, f"{noun} {', '.join(map(str, self.variables))} only")
        return f"{system} ({', '.join(parts)})" if parts else system

    def clean(self, values: Array) -> Array:
        """The recorded variables without noise: (T, K, …) → (T, seen, …)."""
        return values[:, self.seen(values.shape[1])] if self.variables else values

    def noisy(self, values: Array, train: int, seed: int) -> Array:
        """y = x + 10^(−snr / 20) σ ε, with ε white and standard normal: (T, K, …) → (T, seen, …).

        σ² is each variable's variance over the first `train` samples; for a field, the mean of its
        cells'. A seed's ε is the same at every `snr`, and whichever variables are recorded.
        """
        if self.snr is None:
            return self.clean(values)
        variance = values[:train].var(axis=0, keepdims=True, dtype=float)
        sigma = np.sqrt(variance.mean(axis=tuple(range(2, values.ndim)), keepdims=True))
        draws = np.random.default_rng([seed, 10]).standard_normal(values.shape)
        return self.clean(values + 10 ** (-self.snr / 20) * sigma * draws)
