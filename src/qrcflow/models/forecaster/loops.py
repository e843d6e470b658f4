"""Closed loops from origins in rows that the model was not trained on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.forecaster.committee import forecast_and_spread
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import SeriesModel

STARTS = 20


def even_origins(later: Runs, horizon: int, count: int = STARTS) -> tuple[Array, int]:
    """`first` and `leads` of `count` loops in each run. Several loops take half of it at most."""
    shortest = min(filter(None, later.lengths))
    leads = min(horizon, shortest if count == 1 else (shortest + 1) // 2)
    ends = zip(np.cumsum(later.lengths), later.lengths, strict=True)
    first = [end - n + np.linspace(0, n - leads, count, dtype=int) for end, n in ends if n]
    return np.unique(np.concatenate(first)), leads


@dataclass(frozen=True)
class Loops:
    """S loops of L leads. A loop near the end of its run has fewer true rows than leads."""

    model: SeriesModel
    later: Runs
    first: Array  # the row of `later` that each loop predicts first, rising: (S,)
    run_of: Array  # the run that it lies in
    given: Array  # the rows of `later` that its run has before it
    origins: Array  # the last true row that it read, (S, C)
    states: Array  # the committee's vote and then each member, (1 + M, S, L, K)
    held_from: Array  # the lead at which each diverged, or 0

    @classmethod
    def run(cls, model: SeriesModel, train: Runs, later: Runs, first: Array, leads: int) -> "Loops":
        """`model` was trained on `train`, and `later` goes on from each of its runs."""
        ends = np.cumsum(later.lengths)
        run_of = np.searchsorted(ends, first, "right")
        given, origins, votes = first - (ends - later.lengths)[run_of], [], []
        runs = zip(model.series.each(), train.each(), later.each(), strict=True)
        for k, (past, known, new) in enumerate(runs):
            if own := given[run_of == k].tolist():
                votes.append(model.roll_out(past, model.reduction.reduce(new), own, leads))
                origins += [new.values[n - 1] if n else known.values[-1] for n in own]
        states = np.concatenate([vote.states for vote in votes], axis=1)
        held_from = np.concatenate([vote.held_from for vote in votes])
        return cls(model, later, first, run_of, given, np.array(origins), states, held_from)

    @property
    def leads(self) -> int:
        return self.states.shape[2]

    @property
    def room(self) -> Array:
        """The true rows that follow each origin."""
        return np.array(self.later.lengths)[self.run_of] - self.given

    def only(self, loops: Array | slice) -> "Loops":
        each = ("first", "run_of", "given", "origins", "held_from")
        kept = {name: getattr(self, name)[loops] for name in each}
        return replace(self, states=self.states[:, loops], **kept)

    def up_to(self, lead: int) -> "Loops":
        return replace(self, states=self.states[:, :, :lead])

    def forecast(self, loop: int) -> Array:
        """In the user's units, (L, C)."""
        restore = self.model.reduction.restorer(self.origins[[loop]])
        return restore(self.states[0, loop], np.arange(1, self.leads + 1)[:, None])

    def with_spread(self, loop: int) -> tuple[Array, Array]:
        return forecast_and_spread(self.states[:, loop], self.model.reduction, self.origins[loop])

    def by_lead(self) -> Iterator[tuple[Array, Array]]:
        """The forecasts and the truth, (loops, C), of the loops with room for each lead."""
        restore, room = self.model.reduction.restorer(self.origins), self.room
        for lead in range(min(self.leads, room.max())):
            loops = room > lead
            forecasts = restore(self.states[0, :, lead], lead + 1)[loops]
            yield forecasts, self.later.values[self.first[loops] + lead]
