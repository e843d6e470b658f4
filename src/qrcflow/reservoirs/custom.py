"""A user's own reservoir, behind the interface of ours.

It is a function of a whole series, or an object or class with `run(inputs)` and `reset()`.
Either maps (T, K) to (T, d).
"""

import inspect
import sys
import traceback
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, cached_property, partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import (
    Cost,
    Features,
    Options,
    Qubits,
    Reservoir,
    State,
    object_state,
    qubit_count,
)

SETTINGS = (Options, Qubits)
PROBE_ROWS = 256


def cost(settings: Settings, components: int) -> Cost:
    """A guess, since the planner never runs a user's code."""
    return Cost(2 ** min(12, qubit_count(settings, components)), seconds_per_sample=1e-3)


def build(settings: Settings, train: Array, seed: int) -> Reservoir:
    given: Any = settings[Features].kind
    # An object that was handed to the library keeps its own size unless `circuit.qubits` is set.
    is_sized = isinstance(given, str) or settings[Qubits].qubits
    qubits = qubit_count(settings, train.shape[1]) if is_sized else None
    given = imported(given) if isinstance(given, str) else given
    return as_reservoir(given, train, seed, qubits, settings[Options].options)


@cache
def imported(import_path: str) -> Any:
    """What FILE.py:NAME or MODULE:NAME names. Either may import from beside it."""
    module, _, name = import_path.rpartition(":")
    file = Path(module).expanduser()
    sys.path.insert(0, str((file.parent if file.suffix == ".py" else Path()).absolute()))
    # Cached bytecode would hide an edit made within the same second.
    sys.dont_write_bytecode = True
    try:
        if file.suffix == ".py":
            # By its path, since its name may be that of a module which is loaded already.
            spec = spec_from_file_location(module := f"_reservoir_{len(sys.modules)}", file)
            assert spec and spec.loader
            sys.modules[module] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[module])
        return resolve_name(f"{module}:{name}")
    except Exception as error:
        message = f"Reservoir {import_path} cannot be imported: {describe(error)}"
        raise QrcflowError(message) from error


def takes(given: Any, parameter: str) -> bool:
    try:
        return parameter in inspect.signature(given).parameters
    except (TypeError, ValueError):
        return False


def is_reservoir(given: Any) -> bool:
    return callable(given) or _is_stateful(given)


def as_reservoir(
    given: Any,
    series: Array,
    seed: int,
    qubits: int | None = None,
    options: dict[str, Any] | None = None,
) -> Reservoir:
    """A class or function gets `options`, and `seed` and `qubits` if it has such parameters."""
    offered = {"seed": seed} | ({"qubits": qubits} if qubits else {})
    keywords = {name: v for name, v in offered.items() if takes(given, name)} | (options or {})
    if inspect.isclass(given):
        given, keywords = _call(given, **keywords), {}
    elif options and _is_stateful(given):
        raise QrcflowError("features.options need a class or a function, not a finished object.")
    if _is_stateful(given):
        return Stateful(given, series)
    if not callable(given):
        raise QrcflowError("A reservoir must be a function, or have the methods run and reset.")
    return Replayed(partial(given, **keywords), series)


def describe(error: BaseException) -> str:
    """The error, and the innermost line of the user's code that raised it."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = "" if frame.filename == __file__ else f" ({frame.filename}, line {frame.lineno})"
    return f"{type(error).__name__}: {error}{place}."


def _is_stateful(given: Any) -> bool:
    return hasattr(given, "run") and hasattr(given, "reset")


def _call(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        raise QrcflowError(f"The reservoir failed with {describe(error)}") from error


def _features(function: Callable[[Array], Any], inputs: Array) -> Array:
    features = as_matrix(_call(function, inputs.copy()), "The reservoir's output")
    if len(features) != len(inputs):
        raise QrcflowError(
            f"The reservoir returned shape {features.shape} for a series of shape {inputs.shape}; "
            "it must return one row of features for each row."
        )
    return features.copy()  # It may write into the same array next time.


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
        # Some, like reservoirpy's, have no state to reset until they have seen an input.
        _features(given.run, series[:1])

    def start(self, batch: int) -> State:
        return object_state([History(None, self.probe[:0])] * batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        features, after = [], []
        for rows, history in zip(inputs, state, strict=True):
            holder = self._holder(history)
            features.append(_features(holder.run, rows))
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
        _call(holder.reset)
        for rows in history.rows():
            _features(holder.run, rows)
        return holder

    @cached_property
    def _can_copy(self) -> bool:
        """Not if the state lies outside the object, as on a device, or if runs are random."""
        _call(self.given.reset)
        _features(self.given.run, self.probe)
        try:
            copy = deepcopy(self.given)
        except Exception:
            return False
        first, second = (_features(each.run, self.probe) for each in (copy, self.given))
        return bool(np.array_equal(first, second))


class Replayed(Reservoir):
    """A function cannot be stepped, so each call replays as many earlier rows as it remembers."""

    def __init__(self, function: Callable[[Array], Any], series: Array) -> None:
        self.function, self.series, probe = function, series, series[:PROBE_ROWS]
        whole, half = _features(function, probe), max(1, len(probe) // 2)
        # Features that are sampled, as on hardware, differ this much from call to call.
        jitter = np.abs(_features(function, probe) - whole).max()
        self.tolerance = 3 * jitter + 1e-6 * np.abs(whole).max()
        if np.abs(_features(function, probe[:half]) - whole[:half]).max() > self.tolerance:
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
        features = [_features(self.function, rows)[-inputs.shape[1] :] for rows in runs]
        return np.array(features), object_state(runs)

    def _needed(self, past: Array) -> Array:
        """The end of `past` that the next features depend on."""
        if not len(past) or self._depth is None:
            return past
        return past[max(0, len(past) - self._depth) :]

    @cached_property
    def _depth(self) -> int | None:
        """The fewest earlier rows that give the features of the whole series, if few enough do."""
        whole, rows = _features(self.function, self.series), len(self.series)
        ends = np.unique(np.linspace(rows // 2 + 1, rows, 5).astype(int))

        def agrees(depth: int, end: int) -> bool:
            last = _features(self.function, self.series[end - 1 - depth : end])[-1]
            return bool(np.abs(last - whole[end - 1]).max() <= self.tolerance)

        depths = [2**power - 1 for power in range((rows // 2).bit_length())]
        return next((d for d in depths if all(agrees(d, end) for end in ends)), None)
