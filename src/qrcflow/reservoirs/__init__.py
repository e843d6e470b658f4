"""Reservoirs: maps, with or without memory, from a series to its features.

Each module here is one value of `features.kind`, and provides

    SETTINGS                           the dotted config keys that it reads
    cost(settings, components) -> Cost
    build(settings, train, seed) -> Reservoir      train is the training series, (T, K)
    loaded_modules(settings) -> list[str]          optional: what it imports by name

The workflow imports these modules to plan its jobs, so heavy imports belong inside `build`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, Protocol

from qrcflow.core.types import Array, Settings


class Reservoir(Protocol):
    def run(self, inputs: Array) -> Array:
        """(T, K) → (T, d). Memory carries over between calls, so one row is a closed-loop step."""

    def reset(self) -> None:
        """Forget every input so far."""


class Cost(NamedTuple):
    """Rough needs of one reservoir, from which jobs declare their resources."""

    width: int
    bytes: float = 0.0
    seconds_per_sample: float = 0.0
    seconds_to_build: float = 0.0
    advice: str = ""
    threads: int = 1


@dataclass(frozen=True)
class Memoryless:
    """A reservoir whose features depend on the current sample alone."""

    features: Callable[[Array], Array]

    def run(self, inputs: Array) -> Array:
        return self.features(inputs)

    def reset(self) -> None:
        """There is nothing to forget."""


def module(settings: Settings) -> ModuleType:
    return import_module(f"{__name__}.{settings['features']['kind']}")


def build(settings: Settings, train: Array, seed: int) -> Reservoir:
    return module(settings).build(settings, train, seed)


def qubit_count(settings: Settings, components: int) -> int:
    """q, which is K unless set. Matched models have 2^q features."""
    return settings["circuit"]["qubits"] or components


def standardizer(train: Array) -> Callable[[Array], Array]:
    """x → (x − mean) / std, by the training series."""
    mean, std = train.mean(axis=0), train.std(axis=0)
    std[std == 0] = 1.0
    return lambda inputs: (inputs - mean) / std
