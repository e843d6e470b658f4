"""Drive anyone's reservoir from its first state."""

from typing import Any

from qrcflow.core.types import Array
from qrcflow.reservoirs.custom.opaque import Replayed, wake
from qrcflow.reservoirs.custom.resolving import is_simulated, is_stateful, resolved


def as_given(given: Any, seed: int, columns: int) -> Any:
    """As `resolved`, but a finished object keeps its own seed."""
    return given if is_simulated(given) else resolved(given, seed, columns=columns)


def features_from_start(given: Any, sequences: list[Array], seed: int) -> list[Array]:
    """The features, (T, d), of each sequence of inputs, (T, K), which are fed as they are.

    An object is left reset.
    """
    own = as_given(given, seed, sequences[0].shape[1])

    # The object itself runs, since copies of it would all draw the same shots.
    def from_reset(inputs: Array) -> Array:
        own.reset()
        features = own.run(inputs)
        own.reset()
        return features

    if is_simulated(own):
        return list(map(from_reset, sequences))
    if is_stateful(own):
        wake(own, sequences[0])
    checked = Replayed(from_reset if is_stateful(own) else own, sequences[0])
    return list(map(checked.features, sequences))
