"""Dynamical systems. Each module here is one value of `system`, and provides a `SYSTEM`."""

from collections.abc import Callable
from importlib import import_module
from typing import Protocol

from qrcflow.core.types import Array, Settings, Variable


class System(Protocol):
    @property
    def title(self) -> str: ...

    @property
    def gridded(self) -> bool:
        """Whether states are fields, which reach the reservoir through POD."""

    @property
    def allowed_sizes(self) -> range: ...

    def sizes(self, settings: Settings) -> list[int]:
        """The numbers of components, K, that a study sweeps."""

    def uses(self, settings: Settings) -> list[str]:
        """The dotted config keys that `simulate` reads."""

    def samples(self, settings: Settings) -> tuple[int, int]:
        """The number of training samples, and of all samples."""

    def cost(self, settings: Settings) -> tuple[float, float]:
        """Rough bytes and seconds that `simulate` needs."""

    def simulate(self, settings: Settings) -> dict[str, Variable]:
        """`time`, and `series` (run, sample, component) or `fields` (run, sample, field, x, y)."""

    def core(self, settings: Settings) -> Callable[[Array], Array]:
        """A crude model that advances fields by one sample. Gridded systems have one."""


def load(settings: Settings) -> System:
    return import_module(f"{__name__}.{settings['system']}").SYSTEM
