"""A closed loop as a dynamical system of its own, whose Lyapunov exponents can be measured."""

from collections.abc import Iterator

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.model import DIVERGED, Model, Position
from qrcflow.readouts import Target
from qrcflow.reservoirs import State, take


def _leaves(state: State) -> Iterator[Array]:
    if isinstance(state, tuple):
        for part in state:
            yield from _leaves(part)
    else:
        yield state


class LoopMap:
    """Its state is one vector: the reservoir's state, the older features, and the next input.

    All inputs must be fed back. `position` holds the one run to start from.
    """

    def __init__(self, model: Model, position: Position) -> None:
        self.model, self.update = model, model.problem.update(model.settings[Target].target)
        self.form = self._pending(position)
        self.start = self._vectors(self.form)[0]

    @property
    def is_smooth(self) -> bool:
        """Not with shots or a user's reservoir, whose states are objects and not numbers."""
        return not any(leaf.dtype == object and leaf[0] is not None for leaf in _leaves(self.form))

    def __call__(self, vectors: Array) -> Array:
        """One step of (B, n). NaN after a divergence."""
        edges = iter(np.cumsum([leaf.size for leaf in self._numbers(self.form)]))

        def filled(form: State) -> State:
            if isinstance(form, tuple):
                return tuple(map(filled, form))
            if form.dtype == object:
                return take(form, [0] * len(vectors))
            end = next(edges)
            return vectors[:, end - form.size : end].reshape(len(vectors), *form.shape[1:])

        state, older, inputs = filled(self.form)
        features, state = self.model.reservoir.advance(inputs[:, None], state)
        after = Position(state, np.concatenate([older, features], axis=1), inputs)
        moved = self._vectors(self._pending(after))
        return np.where(np.abs(moved) < DIVERGED, moved, np.nan)

    def _pending(self, position: Position) -> State:
        state, recent, inputs = position
        return state, recent[:, 1:], self.update(inputs, self.model.readout.predict(recent)[:, 0])

    def _vectors(self, parts: State) -> Array:
        return np.hstack([leaf.reshape(len(leaf), leaf[0].size) for leaf in self._numbers(parts)])

    @staticmethod
    def _numbers(parts: State) -> list[Array]:
        return [leaf for leaf in _leaves(parts) if leaf.dtype != object]
