"""What the reservoirs with quantum memory share as models: scaled inputs, and how they are read."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Rate, Section, Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Cost, Reservoir, State
from qrcflow.reservoirs.shot_streams import copy_streams, start_streams
from qrcflow.simulators.memory.base import MemoryReservoir
from qrcflow.simulators.wrappers.protocols import PROTOCOL_OF, BackAction


@dataclass(frozen=True)
class InputSpan(Section):
    span: Rate | None = 1.0
    """The middle share of the input's range that the training rows fill. Null does not scale."""


class ScaledMemory(Reservoir):
    """Maps each component's training range into the input's range, and clips what leaves that.

    The range is [0, 1] for a spin network, and ± `reach` for a reservoir that takes any number. The
    state holds the quantum state, and each run's own stream of random numbers for its shots.
    """

    def __init__(
        self, quantum: MemoryReservoir, train: Array, scaling: InputSpan, reach: float = 1.0
    ) -> None:
        self.quantum, self.simulator = quantum, quantum.simulator(train.shape[1])
        self.limits, self.gain, self.offset = quantum.input_range, np.ones(1), np.zeros(1)
        if scaling.span is None:
            low, high = self.limits
            fits = low <= train.min() and train.max() <= high
            why = f"a number, since the inputs leave [{low:g}, {high:g}]"
            require(fits, scaling.dotted("span"), "null", why)
            return
        self.limits = low, high = max(-reach, self.limits[0]), min(reach, self.limits[1])
        width = np.ptp(train, axis=0)
        self.gain = scaling.span * (high - low) / np.where(width > 0, width, 1.0)
        self.offset = (low + high) / 2 - self.gain * (train.min(axis=0) + width / 2)

    def start(self, batch: int) -> State:
        streams = start_streams(self.quantum.seed, self.quantum.shots, batch)
        return self.simulator.start(batch), streams

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        quantum, streams = state
        inputs = (self.gain * inputs + self.offset).clip(*self.limits)
        if not self.quantum.shots:  # Nothing is drawn, so all runs can go together.
            features, quantum = self.simulator.advance(inputs, quantum, streams[0])
            return features, (quantum, streams)
        streams = copy_streams(streams)
        runs = [
            self.simulator.advance(inputs[[k]], quantum[[k]], rng) for k, rng in enumerate(streams)
        ]
        features, quantum = map(np.concatenate, zip(*runs, strict=True))
        return features, (quantum, streams)


def measured(quantum: MemoryReservoir, settings: Settings) -> MemoryReservoir:
    """The reservoir, read by the protocol of these settings."""
    way = settings[BackAction]
    if way.protocol == "restarting":
        return quantum
    from qrcflow.simulators.wrappers.measured import MeasuredReservoir

    options = {name: getattr(way, name) for name, by in PROTOCOL_OF.items() if by == way.protocol}
    return MeasuredReservoir(quantum, way.protocol, **options)


def measured_cost(cost: Cost, settings: Settings, qubits: int, nodes: int) -> Cost:
    """From the cost of a spin network that restarts."""
    way = settings[BackAction]
    if way.protocol == "restarting":
        return cost
    if way.protocol == "rewinding":
        return cost._replace(seconds_per_sample=way.replay * cost.seconds_per_sample)
    # A density matrix for each of three bases.
    seconds = nodes * (1e-3 + 2e-8 * qubits**2 * 4.0**qubits)
    return cost._replace(bytes=800 * 4.0**qubits, seconds_per_sample=seconds)


def require_qubit_each(kind: str, qubits: int, components: int, key: str) -> None:
    if components > qubits:
        raise QrcflowError(
            f"The reservoir `{kind}` has {qubits} qubits for {components} inputs, and needs one "
            f"for each. Raise {key}."
        )
