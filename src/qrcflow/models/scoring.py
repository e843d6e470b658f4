"""A trained model's predictions of the test rows, which the metrics then score."""

from collections.abc import Callable
from collections.abc import Sequence as Several
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal

import numpy as np

from qrcflow.core.settings import Count, Natural, Section, Settings
from qrcflow.core.types import Array
from qrcflow.metrics import Predictions
from qrcflow.models.model import Bounds, Model, Position, Rollout
from qrcflow.readouts import Target
from qrcflow.reservoirs import join
from qrcflow.tasks.problem import Sequence


@dataclass(frozen=True)
class Forecast(Section):
    KEY = "forecast"

    closed_loop: bool = False
    """Also feed the predictions back. A study's metrics turn this on if they need it."""
    starts: Count = 1
    """Closed loops, which start at even distances through the test rows."""
    horizon: Count | None = None
    """Steps of each. Null is the whole test; with several starts, it is at most half."""
    skip: Natural = 0
    """First test rows that are left out of the teacher-forced error."""
    burn_in: Literal["all", "window"] = "all"
    """What a reservoir reads before a closed loop: all earlier rows, or only the last window."""

    def unused(self, settings: Settings) -> dict[str, str]:
        unused = () if self.closed_loop else ("starts", "horizon", "burn_in")
        return dict.fromkeys(unused, "forecast.closed_loop")

    def leads(self, rows: int) -> int:
        """The length of the loops in a test of so many rows."""
        longest = rows if self.starts == 1 else (rows + 1) // 2
        return min(self.horizon or longest, longest) if self.closed_loop else 0


def predict(
    model: Model,
    features: Several[Array] | None = None,
    time: Array | None = None,
    bounded: bool = False,
) -> Predictions:
    """Of every sequence's test rows, one after another.

    `features` are each sequence's, if known. `time` is that of the last sequence's samples. If
    `bounded`, closed loops are held near the values so far, which must be standardised.
    """
    problem, forecast = model.problem, model.settings[Forecast]
    tested = [(k, s) for k, s in enumerate(problem.sequences) if s.train < len(s.inputs)]
    truths = [sequence.targets[sequence.train :] for _, sequence in tested]
    leads = forecast.leads(min(map(len, truths))) if problem.fed_back else 0
    one_step, starts, rollouts = list[Array](), [], []
    for (k, sequence), truth in zip(tested, truths, strict=True):
        own = np.unique(
            np.linspace(0, len(truth) - leads, forecast.starts if leads else 0, dtype=int)
        )
        starts.append(own + sum(len(part) for part in one_step))
        # The reservoir reads the training rows once, and only if something needs its state.
        trained_end = cache(partial(model.read, sequence.inputs[: sequence.train + 1]))
        known = None if features is None else features[k]
        one_step.append(_teacher_forced(model, sequence, trained_end, known))
        rollouts.append(_closed_loops(model, sequence, trained_end, own, leads, bounded))
    trained = np.vstack([sequence.targets[: sequence.train] for sequence in problem.sequences])
    if problem.is_autonomous:
        trained = problem.training_inputs()[:, problem.fed_back]
    times = np.arange(leads + 1) if time is None else time[tested[-1][1].train :][: leads + 1]
    return Predictions(
        np.vstack(truths),
        np.vstack(one_step),
        np.concatenate([rollout.predictions for rollout in rollouts]),
        np.concatenate(starts),
        np.concatenate([rollout.held_from > 0 for rollout in rollouts]),
        times[1:] - times[0],
        trained.std(axis=0),
        np.arange(trained.shape[1]),
        forecast.skip,
    )


def _teacher_forced(
    model: Model, sequence: Sequence, trained_end: Callable[[], Position], features: Array | None
) -> Array:
    train, inputs = sequence.train, sequence.inputs
    if features is None:
        outputs = model.outputs(trained_end(), inputs[train + 1 :])
    else:
        outputs = model.readout.predict(features[train + 1 - model.readout.window : len(inputs)])
    return model.problem.base(sequence, model.settings[Target].target)[train:] + outputs


def _closed_loops(
    model: Model,
    sequence: Sequence,
    trained_end: Callable[[], Position],
    starts: Array,
    leads: int,
    bounded: bool,
) -> Rollout:
    if not leads:
        return Rollout(np.empty((0, 0, sequence.targets.shape[1])), np.empty(0))
    ends, inputs = sequence.train + 1 + starts, sequence.inputs
    states, bounds = inputs[:, model.problem.fed_back], None
    if bounded:
        training, later = np.split(states, [sequence.train + 1])
        bounds = Bounds.around(training, later, starts.tolist())
    known = inputs[ends[:, None] + np.arange(leads - 1)]
    if model.settings[Forecast].burn_in == "window":
        recent = (inputs[max(0, end - model.readout.window) : end] for end in ends)
        position = Position(*join([tuple(model.read(rows)) for rows in recent]))
    else:
        position = model.positions(inputs[sequence.train + 1 :], starts.tolist(), trained_end())
    return model.roll_out(position, leads, known, bounds)
