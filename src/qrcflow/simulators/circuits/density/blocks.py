"""A circuit as a few real matrices that act on the Pauli coefficients r_P = Tr(P ρ).

Each qubit is an axis with the components I, X, Y and Z. Gates, noise and resets on the same one or
two qubits multiply into one block, so noise costs no pass of its own.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.expressions import Expression
from qrcflow.simulators.circuits.gates import (
    RESET,
    Channel,
    Part,
    Rotation,
    kraus_operators,
    pauli_matrix,
    rotation_matrix,
)
from qrcflow.simulators.circuits.program import Program, varies

ROUNDING = 1e-15
LETTERS = "IXYZ"


class GateBlock(NamedTuple):
    """The matrix Σ_t w_t terms[t], with w = … ⊗ (1, cos θ_1, sin θ_1) ⊗ (1, cos θ_0, sin θ_0)."""

    qubits: tuple[int, ...]
    angles: tuple[Expression, ...]
    terms: Array  # (3^angles, rows, columns)

    def on(self, qubits: tuple[int, ...]) -> Array:
        """The terms as matrices on these qubits, which include its own."""
        if qubits == self.qubits:
            return self.terms
        idle = [qubit for qubit in qubits if qubit not in self.qubits]
        wide = self.terms[:, :, None, :, None] * np.eye(4 ** len(idle))[:, None]
        axes = 1 + np.array([[*self.qubits, *idle].index(qubit) for qubit in qubits])
        wide = wide.reshape(-1, *(4, 4) * len(qubits)).transpose(0, *axes, *axes + len(qubits))
        return wide.reshape(-1, 4 ** len(qubits), 4 ** len(qubits))

    def then(self, later: "GateBlock") -> "GateBlock":
        """One of the two must have all the qubits of the other."""
        qubits = max(self.qubits, later.qubits, key=len)
        terms = later.on(qubits)[:, None] @ self.on(qubits)
        return GateBlock(qubits, self.angles + later.angles, terms.reshape(-1, *terms.shape[2:]))


@cache
def pauli_basis(qubits: int) -> Array:
    """Each string's matrix as a row: (4^k, 4^k)."""
    strings = product(LETTERS, repeat=qubits)
    return np.array([pauli_matrix("".join(string)).ravel() for string in strings])


def _transfer_matrix(kraus: Array) -> Array:
    size = kraus.shape[1]
    basis = pauli_basis(size.bit_length() - 1)
    both_sides = np.einsum("kab,kcd->acbd", kraus, kraus.conj()).reshape(size**2, -1)
    return (basis.conj() @ both_sides @ basis.T).real / size


@cache
def _rotation_terms(axes: str) -> Array:
    none, quarter, half = (
        _transfer_matrix(rotation_matrix(axes, angle)[None]) for angle in (0, np.pi / 2, np.pi)
    )
    return np.array([none + half, none - half, 2 * quarter - none - half]).round() / 2


def _block(part: Part) -> GateBlock:
    if isinstance(part, Rotation) and varies(part):
        return GateBlock(part.qubits, (part.angle,), _rotation_terms(part.axes))
    return GateBlock(part.qubits, (), _transfer_matrix(kraus_operators(part))[None])


def fused_blocks(program: Program, most_angles: int) -> list[GateBlock]:
    """In time order. They begin with a reset of each qubit that is not in the memory."""
    blocks: list[GateBlock] = []
    last: dict[int, int] = {}  # the last block on each qubit
    waiting: dict[int, GateBlock] = {}  # what has since acted on that qubit alone

    def fit(*together: GateBlock) -> bool:
        return sum(len(block.angles) for block in together) <= most_angles

    def place(block: GateBlock) -> None:
        before = {last.get(qubit) for qubit in block.qubits}
        if (index := before.pop()) is not None and not before and fit(blocks[index], block):
            blocks[index] = blocks[index].then(block)
        else:
            last.update(dict.fromkeys(block.qubits, len(blocks)))
            blocks.append(block)

    resets = [Channel((qubit,), RESET) for qubit in program.memory_first[len(program.memory) :]]
    for block in map(_block, [*resets, *program.parts]):
        for earlier in [waiting.pop(qubit) for qubit in block.qubits if qubit in waiting]:
            if fit(earlier, block):
                block = earlier.then(block)
            else:
                place(earlier)
        if len(block.qubits) == 1:
            waiting[block.qubits[0]] = block
        else:
            place(block)
    for block in waiting.values():
        place(block)
    return blocks


class PrunedBlock(NamedTuple):
    """A block with only the rows that reach what is read in the end, and the columns they need."""

    block: GateBlock
    sizes: list[int]  # the number of components that it leaves on each of its qubits


def pruned(
    blocks: Sequence[GateBlock], read: Sequence[list[int]]
) -> tuple[list[PrunedBlock], list[list[int]]]:
    """From the components that are `read` on each qubit. Also gives those needed at the start.

    A qubit needs only I before its reset, and only I and Z before it is measured. So the state is
    small at both ends of the circuit.
    """
    needed, kept = list(read), []
    for block in reversed(blocks):
        count, rows = len(block.qubits), [needed[qubit] for qubit in block.qubits]
        terms = block.terms[:, _flat(rows)]
        terms = np.where(np.abs(terms) > ROUNDING, terms, 0)
        used = np.nonzero(terms.any(axis=(0, 1)).reshape((4,) * count))
        for qubit, components in zip(block.qubits, used, strict=True):
            needed[qubit] = sorted(set(components.tolist()))
        columns = _flat([needed[qubit] for qubit in block.qubits])
        kept.append(PrunedBlock(block._replace(terms=terms[..., columns]), list(map(len, rows))))
    return kept[::-1], needed


def _flat(components: Sequence[list[int]]) -> Array:
    return np.ravel_multi_index(np.ix_(*components), (4,) * len(components)).ravel()
