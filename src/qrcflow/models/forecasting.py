"""Teacher-forced and closed-loop forecasts, with or without a physical model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.readouts import Readout
from qrcflow.reservoirs import Reservoir
from qrcflow.tasks.pod import Pod

# Beyond this a rollout has diverged; squares of such values are still finite.
DIVERGED = 1e30
VALID_ERROR = 0.3

Advance = Callable[[Array, Array], Array]
"""(the current state, the readout's output) → the next state, each (K,)."""

ADVANCES: dict[str, Advance] = {
    "state": lambda state, output: output,
    "delta": lambda state, output: state + output,
}


@dataclass(frozen=True)
class Physics:
    """A crude model 𝒫 of the full field, whose error in POD coefficients the readout learns."""

    core: Callable[[Array], Array]
    pod: Pod
    start: Array  # the last training field
    truncated: bool

    def rollout(self) -> Advance:
        """x ← 𝒫(x) + lift(residual); if truncated, only its K modes are kept."""
        field = self.start

        def advance(state: Array, residual: Array) -> Array:
            nonlocal field
            field = self.core(field) + self.pod.lift(residual)
            coefficients = self.pod.project(field)
            if self.truncated:
                field = self.pod.reconstruct(coefficients)
            return coefficients

        return advance


@dataclass(frozen=True)
class Problem:
    """A series whose first `train` samples are for training. Row t predicts sample t + 1."""

    series: Array  # (T, K)
    time: Array  # (T,)
    train: int
    core_forecasts: Array | None = None  # project(𝒫(x_t)), (T, K)
    physics: Physics | None = None

    def base(self, target: str) -> Array:
        """What the readout's output is added to in each row: (T − 1, K)."""
        if target in ADVANCES:
            return ADVANCES[target](self.series[:-1], np.zeros_like(self.series[:-1]))
        assert self.core_forecasts is not None, "a residual target needs a physical model"
        return self.core_forecasts[:-1]

    def targets(self, target: str) -> Array:
        """What the readout should answer in each row: (T − 1, K)."""
        return self.series[1:] - self.base(target)

    def training_rows(self, features: Array, window: int, target: str) -> tuple[Array, Array]:
        """Features and targets of rows w − 1 … train − 2, which never touch a test sample."""
        return features[: self.train - 1], self.targets(target)[window - 1 : self.train - 1]

    def advance(self, target: str) -> Advance:
        if target in ADVANCES:
            return ADVANCES[target]
        assert self.physics is not None, "a residual target needs a physical model"
        return self.physics.rollout()


def teacher_forced(problem: Problem, features: Array, readout: Readout, target: str) -> Array:
    """Each test sample predicted from the true samples before it: (T − train, K)."""
    outputs = readout.predict(features[problem.train - readout.window : -1])
    return problem.base(target)[problem.train - 1 :] + outputs


def closed_loop(
    reservoir: Reservoir, readout: Readout, history: Array, steps: int, advance: Advance
) -> Array:
    """Burn in on the true states `history`, then feed each prediction back: (steps, K).

    Each state enters the reservoir once. From a divergence on, the predictions are NaN.
    """
    reservoir.reset()
    recent, state = reservoir.run(history)[-readout.window :], history[-1]
    predictions = np.full((steps, history.shape[1]), np.nan)
    for step in range(steps):
        state = advance(state, readout.predict(recent)[0])
        if not (np.abs(state) < DIVERGED).all():
            break
        predictions[step] = state
        recent = np.concatenate([recent[1:], reservoir.run(state[None])])
    return predictions


def errors_by_step(predictions: Array, truth: Array) -> Array:
    """MSE over the components, infinite after a divergence: (steps, K) → (steps,)."""
    errors = np.mean((predictions - truth) ** 2, axis=-1)
    return np.where(np.isnan(errors), np.inf, errors)


def valid_steps(predictions: Array, truth: Array, scale: Array) -> int:
    """Steps before the RMS error, in units of `scale`, (K,), first passes 0.3."""
    scale = np.where(scale > 0, scale, 1.0)
    lost = errors_by_step(predictions / scale, truth / scale) > VALID_ERROR**2
    return int(lost.argmax()) if lost.any() else len(lost)
