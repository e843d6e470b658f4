"""Adapters for a user's code, of which we see only the features that it returns."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix
from qrcflow.core.types import Array
from qrcflow.core.user_code import call
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Reservoir, State, object_state

PROBE_ROWS = 256


def checked_features(function: Callable[[Array], Any], inputs: Array) -> Array:
    features = as_matrix(call("reservoir", function, inputs.copy()), "The reservoir's output")
    if len(features) != len(inputs):
        raise QrcflowError(
            f"The reservoir returned shape {features.shape} for a series of shape {inputs.shape}; "
            "it must return one row of features for each row."
        )
    return features.copy()  # It may write into the same array next time.


def wake(given: Any, series: Array) -> None:
    """Some objects, like reservoirpy's, have no state to reset until they have seen an input."""
    checked_features(given.run, series[:1])


@dataclass(eq=False)
class History:
    """The inputs so far, as a chain of calls, with an object that has seen them if there is one."""

    before: "History | None"
    inputs: Array
    holder: Any = None

    def rows(self) -> list[Array]:
        """The inputs of each call, oldest first."""
        chain, link = [], self
        while link.before is not None:
            chain.append(link.inputs)
            link = link.before
        return chain[::-1]


class Stateful(Reservoir):
    """To go on from an earlier state, copy the object, or if that fails, reset it and replay."""

    is_batched = False

    def __init__(self, given: Any, series: Array) -> None:
        self.given, self.probe = given, series[:8]
        self.last: History | None = None  # what `given` itself has seen
        wake(given, series)

    def start(self, batch: int) -> State:
        return object_state([History(None, self.probe[:0])] * batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        features, after = [], []
        for rows, history in zip(inputs, state, strict=True):
            holder = self._holder(history)
            features.append(checked_features(holder.run, rows))
            after.append(History(history, rows.copy(), holder if self._can_copy else None))
            self.last = after[-1]
        return np.array(features), object_state(after)

    def _holder(self, history: History) -> Any:
        """An object that has seen `history`, and that we may run on."""
        if history.holder is not None:
            if len(history.inputs) > 1:
                return deepcopy(history.holder)
            # A step of a closed loop is rarely returned to, so its object moves on without a copy.
            holder, history.holder = history.holder, None
            return holder
        if not self._can_copy and history is self.last:
            return self.given
        holder = deepcopy(self.given) if self._can_copy else self.given
        call("reservoir", holder.reset)
        for rows in history.rows():
            checked_features(holder.run, rows)
        return holder

    @cached_property
    def _can_copy(self) -> bool:
        """Not if the state lies outside the object, as on a device, or if runs are random."""
        call("reservoir", self.given.reset)
        checked_features(self.given.run, self.probe)
        try:
            copy = deepcopy(self.given)
        except Exception:
            return False
        first, second = (checked_features(each.run, self.probe) for each in (copy, self.given))
        return bool(np.array_equal(first, second))


class Replayed(Reservoir):
    """A function cannot be stepped, so each call replays as many earlier rows as it remembers."""

    def __init__(self, function: Callable[[Array], Any], series: Array) -> None:
        self.function, self.series, probe = function, series, series[:PROBE_ROWS]
        whole, half = checked_features(function, probe), max(1, len(probe) // 2)
        # Features that are sampled, as on hardware, differ this much from call to call.
        jitter = np.abs(checked_features(function, probe) - whole).max()
        self.tolerance = 3 * jitter + 1e-6 * np.abs(whole).max()
        if np.abs(checked_features(function, probe[:half]) - whole[:half]).max() > self.tolerance:
            raise QrcflowError(
                "The reservoir's features change with later rows, so it looks ahead. Row t may "
                "depend on rows 0 to t only: scale by fixed numbers, not by the whole series."
            )

    def start(self, batch: int) -> State:
        return object_state([self.series[:0]] * batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        runs = [
            np.concatenate([self._needed(p), new]) for p, new in zip(state, inputs, strict=True)
        ]
        features = [checked_features(self.function, rows)[-inputs.shape[1] :] for rows in runs]
        return np.array(features), object_state(runs)

    def _needed(self, past: Array) -> Array:
        """The end of `past` that the next features depend on."""
        if not len(past) or self._depth is None:
            return past
        return past[max(0, len(past) - self._depth) :]

    @cached_property
    def _depth(self) -> int | None:
        """The fewest earlier rows that give the features of the whole series, if few enough do."""
        whole, rows = checked_features(self.function, self.series), len(self.series)
        ends = np.unique(np.linspace(rows // 2 + 1, rows, 5).astype(int))

        def agrees(depth: int, end: int) -> bool:
            last = checked_features(self.function, self.series[end - 1 - depth : end])[-1]
            return bool(np.abs(last - whole[end - 1]).max() <= self.tolerance)

        depths = [2**power - 1 for power in range((rows // 2).bit_length())]
        return next((d for d in depths if all(agrees(d, end) for end in ends)), None)
