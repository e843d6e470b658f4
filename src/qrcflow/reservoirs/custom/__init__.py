"""A user's own reservoir, behind the interface of ours.

It is a circuit or one of our reservoirs, which we simulate in batches. Or it is a function of a
whole series, or an object with `run(inputs)` and `reset()`; either maps (T, K) to (T, d). A class
or a function that gives any of these serves too.
"""

import warnings
from typing import Any

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Cost, Features, Options, Qubits, Reservoir, qubit_count

# Pickles of the release 0.2 name `History`, `Replayed` and `Stateful` in this module.
from qrcflow.reservoirs.custom.opaque import History, Replayed, Stateful
from qrcflow.reservoirs.custom.resolving import (
    as_kind,
    imported,
    is_reservoir,
    is_simulated,
    is_stateful,
    is_users_design,
    resolved,
)
from qrcflow.reservoirs.quantum_memory import InputSpan, ScaledMemory, measured
from qrcflow.simulators.measurement import Shots
from qrcflow.simulators.memory.base import RestartedReservoir
from qrcflow.simulators.quantum_reservoir import Noise
from qrcflow.simulators.wrappers.protocols import BackAction

__all__ = ["History", "as_kind", "imported", "is_reservoir", "is_users_design", "resolved"]

DEVICE_SECTIONS = (Shots, Noise, BackAction)
SETTINGS = (Options, Qubits, *DEVICE_SECTIONS)


def cost(settings: Settings, components: int) -> Cost:
    """A guess, since the planner never runs a user's code."""
    kind: Any = settings[Features].kind
    width = kind.width if is_simulated(kind) else 2 ** min(12, qubit_count(settings, components))
    return Cost(width, seconds_per_sample=1e-3)


def has_memory(settings: Settings) -> bool:
    """Of a function or a file, only building it could tell."""
    kind: Any = settings[Features].kind
    return not is_simulated(kind) or kind.has_memory or "memory" in settings[Options].options


def build(settings: Settings, train: Array, seed: int) -> Reservoir:
    own = configured(settings, train.shape[1], seed)
    if is_simulated(own):
        return Simulated(own, train)
    return Stateful(own, train) if is_stateful(own) else Replayed(own, train)


def configured(settings: Settings, components: int, seed: int) -> Any:
    """The user's reservoir, with the options, shots, noise and protocol of these settings."""
    kind: Any = settings[Features].kind
    # An object that was handed to the library keeps its own size unless `circuit.qubits` is set.
    is_sized = isinstance(kind, str) or settings[Qubits].qubits
    qubits = qubit_count(settings, components) if is_sized else None
    options = settings[Options].options
    own = resolved(
        imported(kind) if isinstance(kind, str) else kind, seed, qubits, options, components
    )
    changes = {}
    for key, value in settings.of(Shots, Noise).items():
        if not value:
            continue
        name = key.rpartition(".")[2]
        if name in options:
            warnings.warn(
                f"{key} has no effect where features.options.{name} is set.", stacklevel=2
            )
        elif is_simulated(own) and name in own.option_names():
            changes[name] = value
        else:
            _warn_of(key, own)
    own = own.replace(**changes) if changes else own
    if is_simulated(own) and isinstance(own, RestartedReservoir) and own.has_memory:
        return measured(own, settings)
    if settings[BackAction].protocol != BackAction.protocol:
        _warn_of("measurement.protocol", own)
    return own


def _warn_of(key: str, own: Any) -> None:
    what = f"a {type(own).__name__}" if is_stateful(own) else "a function of the series"
    warnings.warn(f"{key} has no effect on your reservoir, which is {what}.", stacklevel=3)


class Simulated(ScaledMemory):
    """Runs in batches, with an explicit state. Inputs are scaled only if they leave its range."""

    def __init__(self, quantum: Any, train: Array) -> None:
        if is_users_design(quantum) and quantum.columns != train.shape[1]:
            raise QrcflowError(
                f"Your reservoir takes {quantum.columns} columns, and is fed {train.shape[1]}. "
                f"Set inputs.history, with inputs.mixtures = {quantum.columns}, to mix that many "
                "values from the latest rows. Or name a circuit's inputs, with its option `inputs`."
            )
        super().__init__(quantum, train, InputSpan())
        low, high = quantum.input_range
        if low <= train.min() and train.max() <= high:
            self.limits, self.gain, self.offset = (low, high), np.ones(1), np.zeros(1)
        # A run's shots depend on all that it has drawn before.
        self.memory = None if quantum.has_memory or quantum.shots else 0
