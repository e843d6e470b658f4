"""Drive anyone's reservoir from its first state."""

from typing import Any

from qrcflow.core.types import Array
from qrcflow.reservoirs.custom import Stateful, as_reservoir


def features_from_start(given: Any, sequences: list[Array], seed: int) -> list[Array]:
    """The features, (T, d), of each sequence of inputs, (T, K). An object is left reset."""
    reservoir = as_reservoir(given, sequences[0], seed)
    if isinstance(reservoir, Stateful):
        own = reservoir.given

        # The object itself runs, since copies of it would all draw the same shots.
        def from_reset(inputs: Array) -> Array:
            own.reset()
            features = own.run(inputs)
            own.reset()
            return features

        reservoir = as_reservoir(from_reset, sequences[0], seed)
    return [reservoir.features(inputs) for inputs in sequences]
