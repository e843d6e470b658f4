"""The gate list: a circuit as plain data, which every importer makes and every back end reads.

In a matrix, the first of a part's qubits is the most significant bit.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.expressions import Expression, call, substituted
from qrcflow.simulators.memory.paulis import walsh_transform
from qrcflow.simulators.observables import PAULI_MATRICES

RESET = np.array([[[1, 0], [0, 0]], [[0, 1], [0, 0]]], complex)
BARRIER = "barrier"


class Unitary(NamedTuple):
    qubits: tuple[int, ...]
    matrix: Array


class Rotation(NamedTuple):
    """exp(−i angle P / 2), where P has one of X, Y and Z in `axes` for each qubit."""

    qubits: tuple[int, ...]
    axes: str
    angle: Expression


class Channel(NamedTuple):
    """ρ → Σ K ρ K†, with the Kraus operators K along the first axis."""

    qubits: tuple[int, ...]
    kraus: Array


Part = Unitary | Rotation | Channel


class Gate(NamedTuple):
    """One gate as the user knows it, such as `crx`, and the parts that it is made of."""

    name: str
    qubits: tuple[int, ...]
    parts: tuple[Part, ...]


class GateList(NamedTuple):
    qubits: int
    parameters: tuple[str, ...]
    gates: tuple[Gate, ...]


def pauli_matrix(string: str) -> Array:
    return reduce(np.kron, [PAULI_MATRICES[letter] for letter in string])


def rotation_matrix(axes: str, angle: Any) -> Array:
    return np.cos(angle / 2) * np.eye(2 ** len(axes)) - 1j * np.sin(angle / 2) * pauli_matrix(axes)


def kraus_operators(part: Part) -> Array:
    """(operators, 2^k, 2^k), of a part whose angle is a number."""
    if isinstance(part, Rotation):
        return rotation_matrix(part.axes, part.angle)[None]
    return part.kraus if isinstance(part, Channel) else part.matrix[None]


def is_reset(part: Part) -> bool:
    return isinstance(part, Channel) and np.array_equal(part.kraus, RESET)


def diagonal_evolution(
    qubits: Sequence[int], energies: Array, time: Expression
) -> Iterator[Rotation]:
    """exp(−i time diag(energies)) as rotations about strings of Z, up to a global phase."""
    weights = walsh_transform(energies) / len(energies)
    for string in np.flatnonzero(np.abs(weights) > 1e-15 * np.abs(weights).max()):
        chosen = tuple(qubit for bit, qubit in enumerate(reversed(qubits)) if string >> bit & 1)
        if chosen:
            yield Rotation(chosen, "Z" * len(chosen), call("*", 2 * float(weights[string]), time))


def evolution(
    qubits: tuple[int, ...], hamiltonian: Array, time: Expression, controls: Any = (1.0,)
) -> list[Part]:
    """exp(−i time diag(controls) ⊗ H), exactly, in the eigenbasis of H."""
    if not np.any(hamiltonian - np.diag(hamiltonian.diagonal())):
        return list(
            diagonal_evolution(qubits, np.kron(controls, hamiltonian.diagonal().real), time)
        )
    energies, vectors = np.linalg.eigh(hamiltonian)
    if isinstance(time, float) and len(controls) == 1:
        return [Unitary(qubits, vectors * np.exp(-1j * time * energies) @ vectors.conj().T)]
    targets = qubits[len(controls).bit_length() - 1 :]
    turns = diagonal_evolution(qubits, np.kron(controls, energies), time)
    return [Unitary(targets, vectors.conj().T), *turns, Unitary(targets, vectors)]


def check_part(part: Part, qubits: int) -> None:
    """The kernels check no index, and take every matrix to keep the norm."""
    count = len(part.qubits)
    if not 0 < count == len(set(part.qubits) & set(range(qubits))):
        raise QrcflowError(f"it acts on qubits {list(part.qubits)} of {qubits}")
    if isinstance(part, Rotation):
        if len(part.axes) != count or set(part.axes) - set("XYZ"):
            raise QrcflowError(f"it has the axes {part.axes!r} for {count} qubits")
        if isinstance(part.angle, float) and not np.isfinite(part.angle):
            raise QrcflowError(f"its angle is {part.angle}")
        return
    kraus = kraus_operators(part)
    if kraus.shape[1:] != (2**count, 2**count):
        raise QrcflowError(f"it has a matrix of shape {kraus.shape[1:]} for {count} qubits")
    stacked = kraus.reshape(-1, 2**count)
    if not np.abs(stacked.conj().T @ stacked - np.eye(2**count)).max() < 1e-5:
        raise QrcflowError("it does not keep the total probability at 1")


def as_data(circuit: GateList) -> dict[str, Any]:
    """What JSON can hold. A complex array is its real part and its imaginary part."""

    def listed(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return [value.real.tolist(), value.imag.tolist()]
        if isinstance(value, GateList | Gate | Unitary | Rotation | Channel):
            return {name: listed(item) for name, item in value._asdict().items()}
        return [listed(item) for item in value] if isinstance(value, tuple) else value

    return listed(circuit)


def from_data(data: Any) -> GateList:
    """The reverse of `as_data`. Nothing in the data is run as code."""

    def part_from(entry: dict[str, Any]) -> Part:
        part: Part
        qubits = tuple(int(qubit) for qubit in entry["qubits"])
        if "axes" in entry:
            part = Rotation(qubits, entry["axes"], substituted(entry["angle"], names.__getitem__))
        else:
            real, imaginary = np.array(entry["kraus" if "kraus" in entry else "matrix"], float)
            part = (Channel if "kraus" in entry else Unitary)(qubits, real + 1j * imaginary)
        check_part(part, data["qubits"])
        return part

    try:
        names = {name: str(name) for name in data["parameters"]}
        gates = [
            Gate(str(gate["name"]), tuple(gate["qubits"]), tuple(map(part_from, gate["parts"])))
            for gate in data["gates"]
        ]
        return GateList(data["qubits"], tuple(names.values()), tuple(gates))
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        raise QrcflowError(f"The description of the circuit is damaged: {error}.") from error
