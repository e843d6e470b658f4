"""What the simulated reservoirs share: `run`, `reset`, copies, and the cost of their shots."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.random import Generator

from qrcflow.core.checks import as_matrix, whole_number
from qrcflow.core.machine import within_memory
from qrcflow.core.settings import MOST_QUBITS
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.estimator import Estimator
from qrcflow.simulators.measurement import MOST_SHOTS

# More shots than this are not followed one by one: the error of this many is scaled down.
MOST_TRAJECTORIES = 1024


class Simulator(Protocol):
    """A reservoir for inputs of a fixed number of components. A state's first axis is the batch."""

    def start(self, batch: int) -> Array: ...

    def advance(self, inputs: Array, state: Array, rng: Generator) -> tuple[Array, Array]:
        """(B, T, K) inputs → (B, T, d) features, and a new state. `rng` draws the shots."""

    def density_matrices(self, state: Array) -> Array:
        """(B, n, n), complex, in the computational basis."""


class DeviceCost(NamedTuple):
    """What a device must do to measure the features of one series."""

    runs: int  # times that the device is started from |0…0⟩
    steps: int  # inputs that it is fed, over all runs


class MemoryReservoir(Estimator, ABC):
    """A reservoir that keeps its state between calls of `run`."""

    input_range = (-np.inf, np.inf)
    columns: int | None = None
    """The number of columns that the input must have. None if any, up to the qubits, serves."""
    has_memory = True
    """False if the features of a step depend on its own input alone."""

    def __init__(self, qubits: int, seed: int, shots: int | None) -> None:
        self.qubits = whole_number("qubits", qubits, 1, MOST_QUBITS)
        self.seed = whole_number("seed", seed, 0)
        self.shots = 0 if shots is None else whole_number("shots", shots, 0, MOST_SHOTS)
        # Apart from the stream that draws the couplings, and never reset: no shot is repeated.
        self._shot_rng = np.random.default_rng([self.seed, 1])
        self._simulators: dict[int, Simulator] = {}
        self.reset()

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of features of a step."""

    @abstractmethod
    def _build(self, components: int) -> Simulator: ...

    @abstractmethod
    def _keywords(self) -> dict[str, Any]:
        """Every argument of the constructor, by name, with which it makes this reservoir again."""

    def option_names(self) -> list[str]:
        """The arguments that `replace` can change."""
        return list(self._keywords())

    def replace(self, **changes: Any) -> Self:
        """A new reservoir, in its first state, with some arguments of the constructor changed."""
        self._require_options(changes)
        return type(self)(**self._keywords() | changes)

    def description(self) -> dict[str, Any]:
        """The whole reservoir, but not its state, as plain data that JSON can hold."""
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in self._keywords().items()
        }

    @classmethod
    def from_description(cls, description: dict[str, Any]) -> Self:
        """The reservoir that gave this `description()`."""
        return cls(**description)

    def __getstate__(self) -> dict[str, Any]:
        # Simulators are large, and are built again when they are needed.
        return self.__dict__ | {"_simulators": {}}

    def simulator(self, components: int) -> Simulator:
        """The same reservoir with an explicit state, for batches. It does not check its inputs."""
        self._require_columns(components)
        if components not in self._simulators:
            self._simulators[components] = self._build(components)
        return self._simulators[components]

    def reset(self) -> None:
        """Return to |0…0⟩."""
        # No components means no input yet, and so no state of a simulator.
        self._components, self._state = 0, np.empty(0)

    def run(self, inputs: Any) -> Array:
        """Feed the inputs in order, starting from the state that the last call left.

        Parameters
        ----------
        inputs : array, (T,) or (T, K)
            A row for each step, and a column for each of the reservoir's inputs.

        Returns
        -------
        array, (T, d)
            The features after each step.
        """
        inputs = self._checked(inputs)
        with within_memory(8.0 * len(inputs) * self.width, f"A run of {len(inputs):,} steps"):
            simulator = self.simulator(inputs.shape[1])
            state = self._state if self._components else simulator.start(1)
            features, self._state = simulator.advance(inputs[None], state, self._shot_rng)
        self._components = inputs.shape[1]
        return features[0]

    def density_matrix(self) -> Array:
        """The state of the qubits that carry over to the next step: (n, n), complex."""
        simulator = self.simulator(self._components or self.columns or 1)
        state = self._state if self._components else simulator.start(1)
        return simulator.density_matrices(state)[0]

    def _checked(self, inputs: Any) -> Array:
        inputs = as_matrix(inputs, "`inputs`")
        if self._components not in (0, inputs.shape[1]):
            raise QrcflowError(
                f"`inputs` has {inputs.shape[1]} components, and the inputs before it had "
                f"{self._components}. Call reset() before a new series."
            )
        low, high = self.input_range
        if (outside := (inputs < low) | (inputs > high)).any():
            row, column = np.argwhere(outside)[0]
            raise QrcflowError(
                f"`inputs` has {inputs[row, column]} in row {row} (counted from 0), column "
                f"{column}. Scale the inputs of this reservoir into [{low:g}, {high:g}]."
            )
        return inputs

    def _require_columns(self, components: int) -> None:
        if self.columns not in (None, components):
            raise QrcflowError(
                f"The inputs have {components} columns, but this reservoir takes {self.columns}. "
                "Rows are times and columns are components."
            )
        if self.columns is None and components > self.qubits:
            raise QrcflowError(
                f"The inputs have {components} components, but each needs a qubit of its own, and "
                f"there are {self.qubits}. Rows are times and columns are components."
            )

    def _require_options(self, given: Iterable[str]) -> None:
        names = self.option_names()
        if unknown := [name for name in given if name not in names]:
            raise QrcflowError(
                f"{type(self).__name__} has no option `{unknown[0]}`. It has {', '.join(names)}."
            )

    def _require_shots(self) -> None:
        if not self.shots:
            raise QrcflowError("No device gives exact features. Set `shots` to get their cost.")


class RestartedReservoir(MemoryReservoir):
    """A reservoir that is simulated as if reading left its state alone."""

    @property
    @abstractmethod
    def readings(self) -> int:
        """The measurements that one shot of a step's features takes: bases × nodes."""

    def device_cost(self, steps: int, replay: int | None = None) -> DeviceCost:
        """What the shots of a series would cost on a device.

        A measurement destroys the state. So each shot, of each basis, node and step, is a run of
        its own, which must first be fed the earlier inputs again if it has a memory.

        Parameters
        ----------
        steps : int
            The length of the series.
        replay : int, optional
            Feed each run only this many of the latest inputs, not all from the start.
            `echo_state(reservoir).washout` tells how many are enough.

        Returns
        -------
        DeviceCost
            `runs` of the device, and the input `steps` in all of them.

        Examples
        --------
        >>> from qrcflow import IsingReservoir
        >>> IsingReservoir(5, shots=1000).device_cost(1200)
        DeviceCost(runs=3600000, steps=2161800000)
        """
        self._require_shots()
        steps = whole_number("steps", steps, 1)
        longest = steps if replay is None else min(steps, whole_number("replay", replay, 1))
        longest = longest if self.has_memory else 1
        fed = longest * (longest + 1) // 2 + (steps - longest) * longest
        return DeviceCost(self.shots * self.readings * steps, self.shots * self.readings * fed)
