"""What one step of the reservoir does: the gate list with its noise, and what is measured."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.expressions import AngleTable, substituted
from qrcflow.simulators.circuits.gates import (
    BARRIER,
    Channel,
    GateList,
    Part,
    Rotation,
    check_part,
    is_reset,
)
from qrcflow.simulators.observables import PAULI_MATRICES


class Program(NamedTuple):
    """The `memory` qubits start as the last step left them, and the others in |0⟩."""

    qubits: int
    parts: Sequence[Part]  # whose angles depend on `inputs` alone
    inputs: Sequence[str]
    memory: Sequence[int]  # in rising order
    bases: Sequence[str]

    @property
    def has_channels(self) -> bool:
        return any(isinstance(part, Channel) for part in self.parts)

    @property
    def is_mixed(self) -> bool:
        """Whether its state is a density matrix, not a vector."""
        return bool(self.memory) or self.has_channels

    @property
    def widest_part(self) -> int:
        return max((len(part.qubits) for part in self.parts), default=0)

    @property
    def memory_first(self) -> list[int]:
        return [*self.memory, *(qubit for qubit in range(self.qubits) if qubit not in self.memory)]

    def basis_states(self) -> Array:
        """Their indices, by the values of the memory qubits and of the others: (2^m, 2^(q−m))."""
        index = np.arange(2**self.qubits).reshape((2,) * self.qubits)
        return index.transpose(self.memory_first).reshape(2 ** len(self.memory), -1)

    def angle_table(self) -> AngleTable:
        """Of the angles that depend on the inputs."""
        return AngleTable([part.angle for part in self.parts if varies(part)], self.inputs)  # type: ignore[union-attr]

    def bound(self, inputs: Array) -> Iterator[list[Part]]:
        """The parts of each sample, (samples, K), with numbers for their angles."""
        table = self.angle_table()
        for angles in table(inputs).T.tolist():
            yield [
                part._replace(angle=angles[table.index[part.angle]])
                if isinstance(part, Rotation) and varies(part)
                else part
                for part in self.parts
            ]


class Engine(Protocol):
    def fill(self, inputs: Array, memory: Array, outcomes: Array) -> None:
        """Take B runs through T steps: (B, T, K) → `outcomes`, (B, T, bases, 2^q).

        `memory` holds the density matrix of each run's memory qubits, and moves on in place.
        """


def varies(part: Part) -> bool:
    return isinstance(part, Rotation) and not isinstance(part.angle, float)


def noise_operators(depolarizing: float, damping: float) -> list[Array]:
    """The Kraus operators of Cirq's `depolarize`, then of its `amplitude_damp`, if they act."""
    channels = []
    if depolarizing:
        weights = np.sqrt([1 - depolarizing, *[depolarizing / 3] * 3])
        channels.append(weights[:, None, None] * np.array(list(PAULI_MATRICES.values())))
    if damping:
        stays, decays = np.sqrt([1 - damping, damping])
        channels.append(np.array([[[1, 0], [0, stays]], [[0, decays], [0, 0]]], complex))
    return channels


def noisy_parts(
    circuit: GateList, values: Mapping[str, float], noise: Sequence[Array], after: str
) -> Iterator[Part]:
    """The parts with these `values` of parameters, and `noise` after each "gate" or "barrier".

    The end of the circuit counts as a barrier, on the qubits that do not end with one.
    """
    since_barrier = set(range(circuit.qubits))
    for gate in circuit.gates:
        for part in gate.parts:
            if isinstance(part, Rotation):
                part = part._replace(angle=substituted(part.angle, lambda n: values.get(n, n)))
                try:
                    check_part(part, circuit.qubits)
                except QrcflowError as error:
                    raise QrcflowError(
                        f"`{gate.name}` on qubits {list(gate.qubits)} cannot run with the values "
                        f"of the parameters that are no inputs: {error}."
                    ) from error
            yield part
        if gate.name == BARRIER and not gate.parts:
            since_barrier -= set(gate.qubits)
            is_noisy = after == "barrier"
        else:
            since_barrier |= set(gate.qubits)
            is_noisy = after == "gate" and not any(isinstance(p, Channel) for p in gate.parts)
        if is_noisy:
            yield from (Channel((qubit,), kraus) for qubit in gate.qubits for kraus in noise)
    if after == "barrier":
        yield from (Channel((qubit,), kraus) for qubit in sorted(since_barrier) for kraus in noise)


def without_idle_resets(parts: Iterator[Part], memory: Sequence[int]) -> Iterator[Part]:
    """A reset of a qubit that is still in |0⟩ does nothing, and needs no density matrix."""
    touched = set(memory)
    for part in parts:
        if not is_reset(part) or part.qubits[0] in touched:
            touched.update(part.qubits)
            yield part
