"""What a model is asked to do: from sequences of inputs, predict the targets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.tasks.pod import Pod

Update = Callable[[Array, Array], Array]
"""(the fed-back inputs, the readout's output) → the prediction, each (batch, O)."""


@dataclass(frozen=True)
class Physics:
    """A crude model 𝒫 of the full field, whose error in POD coefficients the readout learns."""

    core: Callable[[Array], Array]
    pod: Pod
    start: Array  # the last training field
    truncated: bool

    def update(self) -> Update:
        """x ← 𝒫(x) + lift(residual); if truncated, only its K modes are kept."""
        field = self.start

        def corrected(state: Array, residual: Array) -> Array:
            nonlocal field
            field = self.core(field) + self.pod.lift(residual)
            coefficients = self.pod.project(field)
            if self.truncated:
                field = self.pod.reconstruct(coefficients)
            return coefficients

        return corrected


@dataclass(frozen=True)
class Sequence:
    """One run. Inputs 0 … t predict target t. The first `train` rows train; the rest test."""

    inputs: Array  # (T, I)
    targets: Array  # (T, O)
    train: int
    core_forecasts: Array | None = None  # a physical model's guess at the targets, (T, O)


@dataclass(frozen=True)
class Problem:
    """Each sequence starts the reservoir afresh, and its first `washout` rows are not trained on.

    In a closed loop, the prediction of target j becomes input `fed_back[j]` of the next row. Other
    inputs are known in advance. With nothing fed back, there is no closed loop. Predictions are
    clipped to the `limits` before they are fed back.
    """

    sequences: tuple[Sequence, ...]
    fed_back: tuple[int, ...] = ()
    washout: int = 0
    physics: Physics | None = None
    limits: tuple[Array, Array] | None = None  # the lowest and highest possible targets, each (O,)

    @classmethod
    def of_series(
        cls,
        series: Array,
        train: int | None = None,
        washout: int = 0,
        core_forecasts: Array | None = None,
        physics: Physics | None = None,
        clean: Array | None = None,
    ) -> "Problem":
        """Predict each sample of (T, K) from those before it. The first `train` samples train.

        `clean` is the series without its noise. It gives the test's targets, and nothing else.
        """
        core, train = None if core_forecasts is None else core_forecasts[:-1], train or len(series)
        targets = series[1:] if clean is None else np.vstack([series[1:train], clean[train:]])
        sequence = Sequence(series[:-1], targets, train - 1, core)
        return cls((sequence,), tuple(range(series.shape[1])), washout, physics)

    @property
    def is_autonomous(self) -> bool:
        return len(self.fed_back) == self.sequences[0].inputs.shape[1]

    def training_inputs(self) -> Array:
        """What a reservoir may fit its scaling to: (rows, I)."""
        parts = []
        for sequence in self.sequences:
            parts.append(sequence.inputs[: sequence.train])
            if self.is_autonomous and sequence.train:
                # The last training target is the next input.
                parts.append(sequence.targets[sequence.train - 1, np.argsort(self.fed_back)][None])
        return np.concatenate(parts)

    def base(self, sequence: Sequence, target: str) -> Array:
        """What the readout's output is added to, for each `readout.target`: (T, O)."""
        if target == "state":
            return np.zeros(sequence.targets.shape)
        if target == "delta" and self.fed_back:
            return sequence.inputs[:, self.fed_back]
        if target == "residual" and sequence.core_forecasts is not None:
            return sequence.core_forecasts
        needed = "targets that are fed back" if target == "delta" else "a physical model"
        raise QrcflowError(f"readout.target is {target}, which needs {needed}.")

    def update(self, target: str) -> Update:
        """One step of a closed loop."""
        if target == "residual":
            assert self.physics is not None, "a residual target needs a physical model"
            return self.physics.update()

        def step(state: Array, output: Array) -> Array:
            prediction = state + output if target == "delta" else output
            return prediction if self.limits is None else prediction.clip(*self.limits)

        return step
