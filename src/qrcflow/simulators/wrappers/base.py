"""What a reservoir shares with the one inside it."""

from importlib import import_module
from typing import Any, Self

from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.sources import is_circuit
from qrcflow.simulators.memory.base import MemoryReservoir


class Wrapper(MemoryReservoir):
    """Its qubits, seed and shots are those of `reservoir`, whose own state it leaves alone."""

    def __init__(self, reservoir: Any) -> None:
        if is_circuit(reservoir):
            from qrcflow.simulators.circuits.reservoir import CircuitReservoir

            reservoir = CircuitReservoir(reservoir)
        if not isinstance(reservoir, MemoryReservoir):
            raise QrcflowError(
                f"{type(self).__name__} takes a circuit or one of our reservoirs with `run` and "
                f"`reset`, such as a HamiltonianReservoir, not a {type(reservoir).__name__}."
            )
        super().__init__(reservoir.qubits, reservoir.seed, reservoir.shots)
        self.reservoir, self.input_range = reservoir, reservoir.input_range
        self.fitted_range = reservoir.fitted_range

    @property
    def width(self) -> int:
        return self.reservoir.width

    def option_names(self) -> list[str]:
        return [*super().option_names(), *self.reservoir.option_names()]

    def replace(self, **changes: Any) -> Self:
        """A new reservoir, with some arguments changed: its own, or those of the one inside."""
        self._require_options(changes)
        own = {name: changes.pop(name) for name in self._keywords() if name in changes}
        wrapper = super().replace(**own)
        return (
            wrapper.replace(reservoir=wrapper.reservoir.replace(**changes)) if changes else wrapper
        )

    def description(self) -> dict[str, Any]:
        """The whole reservoir, but not its state, as plain data that JSON can hold."""
        inner = {
            "class": type(self.reservoir).__name__,
            "description": self.reservoir.description(),
        }
        return super().description() | {"reservoir": inner}

    @classmethod
    def from_description(cls, description: dict[str, Any]) -> Self:
        """The reservoir that gave this `description()`."""
        inner = description["reservoir"]
        # Only our public reservoirs, so that a description cannot name code.
        kind = getattr(import_module("qrcflow"), inner["class"], None)
        if not (isinstance(kind, type) and issubclass(kind, MemoryReservoir)):
            raise QrcflowError(f"The description names {inner['class']!r}, no reservoir of ours.")
        return cls(**description | {"reservoir": kind.from_description(inner["description"])})
