"""The ridge of the memory benchmarks (Baumann and colleagues).

It reads the features and a column of ones, which is penalised like the rest.
"""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Linear, Path, Penalty
from qrcflow.readouts.linear.factorization import factorize, windowed


@dataclass(frozen=True)
class Stagger(Section):
    KEY = "readout"

    staggered: bool = False
    """In `benchmark_ridge`, target k = 1, 2, … skips the first k rows, where a delay of k would
    reach into the washout."""


SETTINGS = (Penalty, Stagger)


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    window, (count, outputs) = len(features) - len(targets) + 1, targets.shape
    rows = np.column_stack([windowed(features, window), np.ones(count)])
    parts = [(rows, targets)]
    if settings[Stagger].staggered:
        limit = f"false, with {count} training rows for {outputs} targets"
        require(outputs < count, "readout.staggered", "true", limit)
        parts = [(rows[k:], targets[k:, [k - 1]]) for k in range(1, outputs + 1)]
    smallest = min(settings[Penalty].candidates)
    factors = [factorize(known, wanted, smallest, False) for known, wanted in parts]

    def at(alpha: float) -> Linear:
        weights = np.hstack([each.solve(alpha)[0][0] for each in factors])
        return Linear(weights[:-1].reshape(window, -1, outputs), weights[-1])

    return at
