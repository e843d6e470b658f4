"""The rows of a problem that a readout is trained on."""

from collections.abc import Sequence as Several
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.gram_limits import within_precision
from qrcflow.readouts import Linear, Readout, Rows
from qrcflow.readouts.linear.factorization import windowed
from qrcflow.reservoirs import Reservoir, take
from qrcflow.reservoirs.delays import Inputs
from qrcflow.tasks.problem import Problem


class TrainingRows(NamedTuple):
    features: Array
    targets: Array
    settings: Settings  # to fit them with


def lookback(settings: Settings) -> int:
    """The rows before the latest that the delays and the window draw on."""
    return settings[Inputs].reach + settings[Rows].window - 2


def first_row(settings: Settings, washout: int) -> int:
    """Earlier rows are padded or still show the initial state, so they are not trained on."""
    return max(lookback(settings), settings[Rows].washout, washout)


def features_of(problem: Problem, reservoir: Reservoir, training: bool = False) -> list[Array]:
    """Of each sequence, (T, d), or of its training rows alone."""
    starts = reservoir.start(len(problem.sequences))
    inputs = [each.inputs[: each.train] if training else each.inputs for each in problem.sequences]
    return [
        reservoir.advance(rows[None], take(starts, [k]))[0][0] if len(rows) else rows
        for k, rows in enumerate(inputs)
    ]


def training_rows(
    problem: Problem, features: Several[Array], settings: Settings, targets: Several[str]
) -> TrainingRows:
    """With the columns of each of `targets` side by side. No row touches a test sample.

    A window must not span two sequences, so those of several are laid out as rows of their own.
    """
    window, first = settings[Rows].window, first_row(settings, problem.washout)
    known, wanted = [], []
    for sequence, found in zip(problem.sequences, features, strict=True):
        if sequence.train > first:
            known.append(found[first - window + 1 : sequence.train])
            columns = [sequence.targets - problem.base(sequence, name) for name in targets]
            wanted.append(np.hstack(columns)[first : sequence.train])
    if not known:
        raise QrcflowError(
            f"No row is left to train on: the washout, delays and window take the first {first}."
        )
    joined = known[0]
    if len(known) > 1:
        joined = np.vstack([windowed(part, window) for part in known])
        settings = settings.at({"readout.window": 1})
    return TrainingRows(joined, np.vstack(wanted), within_precision(settings, joined))


@dataclass(frozen=True)
class Windowed:
    """A readout that was trained on windows laid out as rows."""

    inner: Readout
    window: int

    def predict(self, features: Array) -> Array:
        rows = features.shape[-2] - self.window + 1
        lags = [features[..., lag : lag + rows, :] for lag in range(self.window)]
        return self.inner.predict(np.concatenate(lags, axis=-1))


def over_window(readout: Readout, window: int) -> Readout:
    if readout.window == window:
        return readout
    if isinstance(readout, Linear):
        return Linear(readout.weights.reshape(window, -1, len(readout.bias)), readout.bias)
    return Windowed(readout, window)
