"""Lyapunov exponents of a map, a flow or a closed loop."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.settings import Positive, Section
from qrcflow.core.types import Array
from qrcflow.tasks.dynamics import Step

# Of the neighbours. A closed loop rounds more coarsely than the equations, so it needs the larger.
SEPARATION, SPECTRUM_SEPARATION = 1e-8, 1e-6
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
    """λ per unit time: (seeds,).

    Each seed runs from its own point near `start`, (K,), and a further fifth of `duration`
    lets the run reach the attractor and the neighbour its unstable direction.
    """
    draws = np.array(
        [np.random.default_rng([seed, 4]).normal(size=(2, len(start))) for seed in seeds]
    )
    states, offsets = start + 0.01 * draws[:, 0], draws[:, 1:]
    offsets /= np.linalg.norm(offsets, axis=2, keepdims=True)
    interval = STEPS_BETWEEN_RESCALINGS * dt
    counted = max(1, round(duration / interval))
    later, settling = repeated(step, STEPS_BETWEEN_RESCALINGS), round(SETTLING_SHARE * counted)
    return _benettin(later, states, offsets, SEPARATION, counted, settling)[:, 0] / interval


def lyapunov_spectrum(step: Step, start: Array, count: int, steps: int, settling: int) -> Array:
    """The `count` largest exponents per step, from `start`, (n,); or all n if there are fewer."""
    draws = np.random.default_rng(0).normal(size=(len(start), min(count, len(start))))
    frames = np.linalg.qr(draws)[0].T[None]
    (found,) = _benettin(step, start[None], frames, SPECTRUM_SEPARATION, steps, settling)
    return np.sort(found)[::-1]


def repeated(step: Step, times: int) -> Step:
    def later(states: Array) -> Array:
        for _ in range(times):
            states = step(states)
        return states

    return later


def _benettin(
    step: Step, states: Array, frames: Array, separation: float, steps: int, settling: int
) -> Array:
    """λ_i = mean of ln |R_ii| over `steps`, after `settling` more: (runs, count).

    Each of the `states`, (runs, n), is followed by close neighbours along its orthonormal frame,
    (runs, count, n). After each step their offsets are Q R, and Q is the next frame. `step` maps
    (B, n) to (B, n). All is NaN if a run diverges.
    """
    runs, count, size = frames.shape
    states, total = states[:, None], np.zeros((runs, count))
    progress = Progress(settling + steps, "steps")
    with np.errstate(all="ignore"):
        for done in range(settling + steps):
            together = np.concatenate([states, states + separation * frames], axis=1)
            moved = step(together.reshape(-1, size)).reshape(together.shape)
            if not np.isfinite(moved).all():
                return np.full_like(total, np.nan)
            states = moved[:, :1]
            columns, triangles = np.linalg.qr((moved[:, 1:] - states).swapaxes(1, 2) / separation)
            frames = columns.swapaxes(1, 2)
            if done >= settling:
                total += np.log(np.abs(triangles.diagonal(axis1=1, axis2=2)))
            progress.advance()
    return total / steps
