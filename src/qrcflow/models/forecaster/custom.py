"""A user's own reservoir, behind the interface of the built-in ones."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Reservoir

PROBE_ROWS = 256


def takes_seed(given: Any) -> bool:
    try:
        return "seed" in inspect.signature(given).parameters
    except (TypeError, ValueError):
        return False


def is_reservoir(given: Any) -> bool:
    return callable(given) or _is_stateful(given)


def as_reservoir(given: Any, series: Array, seed: int) -> Reservoir:
    """From an object or class with `run` and `reset`, or a function of a whole series.

    Either maps (T, K) to (T, d). A class or function with a `seed` parameter is given the seed.
    """
    keywords = {"seed": seed} if takes_seed(given) else {}
    if inspect.isclass(given):
        given, keywords = _call(given, **keywords), {}
    if _is_stateful(given):
        return Stateful(given, series)
    if not callable(given):
        raise QrcflowError("A reservoir must be a function, or have the methods run and reset.")
    return Replayed(lambda inputs: given(inputs, **keywords), series)


def _is_stateful(given: Any) -> bool:
    return hasattr(given, "run") and hasattr(given, "reset")


def _call(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        raise QrcflowError(f"The reservoir failed with {describe(error)}") from error


def describe(error: BaseException) -> str:
    """The error, and the innermost line of Python that raised it."""
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({frame.filename}, line {frame.lineno})."


def _features(function: Callable[[Array], Any], inputs: Array) -> Array:
    features = as_matrix(_call(function, inputs.copy()), "The reservoir's output")
    if len(features) != len(inputs):
        raise QrcflowError(
            f"The reservoir returned shape {features.shape} for a series of shape {inputs.shape}; "
            "it must return one row of features for each row."
        )
    return features


class Stateful:
    def __init__(self, given: Any, series: Array) -> None:
        self.given = given
        # Some, like reservoirpy's, have no state to reset until they have seen an input.
        self.run(series[:1])
        self.reset()

    def run(self, inputs: Array) -> Array:
        return _features(self.given.run, inputs)

    def reset(self) -> None:
        _call(self.given.reset)


class Replayed:
    """A function cannot be stepped, so each call replays as many earlier rows as it remembers."""

    def __init__(self, function: Callable[[Array], Any], series: Array) -> None:
        self.function, probe = function, series[:PROBE_ROWS]
        whole, half = _features(function, probe), len(probe) // 2
        # Features that are sampled, as on hardware, differ this much from call to call.
        jitter = np.abs(_features(function, probe) - whole).max()
        tolerance = 3 * jitter + 1e-6 * np.abs(whole).max()

        def agrees(first: int, end: int, count: int) -> bool:
            part = _features(function, probe[first:end])[-count:]
            return bool(np.abs(part - whole[end - count : end]).max() <= tolerance)

        if not agrees(0, half, half):
            raise QrcflowError(
                "The reservoir's features change with later rows, so it looks ahead. Row t may "
                "depend on rows 0 to t only: scale by fixed numbers, not by the whole series."
            )
        ends = range(len(probe), len(probe) - 3, -1)
        depths = [depth for depth in (0, 1, 3, 7, 15, 31, 63, 127) if depth < min(ends)]
        enough = (d for d in depths if all(agrees(end - 1 - d, end, 1) for end in ends))
        self.memory, self.past = next(enough, PROBE_ROWS), series[:0]

    def run(self, inputs: Array) -> Array:
        rows = np.concatenate([self.past, inputs])
        self.past = rows[max(0, len(rows) - self.memory) :]
        return _features(self.function, rows)[-len(inputs) :]

    def reset(self) -> None:
        self.past = self.past[:0]
