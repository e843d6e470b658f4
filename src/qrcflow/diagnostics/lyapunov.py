"""The largest Lyapunov exponent of a map or a flow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.settings import Positive, Section
from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Step

SEPARATION = 1e-8
STEPS_BETWEEN_RESCALINGS = 10
SETTLING_SHARE = 0.2


@dataclass(frozen=True)
class Lyapunov(Section):
    KEY = "lyapunov"

    duration: Positive = 300.0
    """Model time over which the exponent is averaged."""


def largest_exponent(
    step: Step, start: Array, dt: float, duration: float, seeds: Sequence[int]
) -> Array:
    """λ = mean of ln(growth of the distance to a close neighbour) per unit time: (seeds,).

    Benettin's method. Each seed runs from its own point near `start`, (K,), and a further fifth
    of `duration` lets the run reach the attractor and the neighbour its unstable direction.
    """
    draws = np.array(
        [np.random.default_rng([seed, 4]).normal(size=(2, len(start))) for seed in seeds]
    )
    states, offsets = start + 0.01 * draws[:, 0], draws[:, 1]
    interval = STEPS_BETWEEN_RESCALINGS * dt
    counted = max(1, round(duration / interval))
    growth = np.empty((counted + round(SETTLING_SHARE * counted), len(seeds)))
    progress = Progress(len(growth), "intervals")
    with np.errstate(all="ignore"):
        for row in growth:
            offsets *= SEPARATION / np.linalg.norm(offsets, axis=1, keepdims=True)
            pair = np.array([states, states + offsets])
            for _ in range(STEPS_BETWEEN_RESCALINGS):
                pair = step(pair)
            states, offsets = pair[0], pair[1] - pair[0]
            row[:] = np.log(np.linalg.norm(offsets, axis=1) / SEPARATION)
            progress.advance()
    # Seed by seed, since NumPy would add up a lone column in another order than several.
    return np.array([column.mean() for column in growth[-counted:].T]) / interval
