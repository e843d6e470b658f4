"""Blocks → the passes that the kernel makes, as tables of whole numbers.

A product takes runs of 16 neighbouring numbers, so the qubits of a block must not be among the
*inner* ones, which have the smallest strides. When they are, a move reorders the state first, and
makes inner the qubits that are needed last.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.density import kernel
from qrcflow.simulators.circuits.density.blocks import LETTERS, PrunedBlock, fused_blocks, pruned
from qrcflow.simulators.circuits.expressions import AngleTable
from qrcflow.simulators.circuits.program import Program

# The parts of the kernel's room: the memory qubits, what is measured, and the state twice.
MEMORY, MEASURED, STATE, OTHER_STATE = range(4)

Positions = Mapping[int, Array]  # for each qubit, the offset of each of its components


class _Layout(NamedTuple):
    """Qubits by falling stride, and the number of components that each has."""

    outer: list[int]
    inner: list[int]
    sizes: Mapping[int, int]

    @property
    def inner_size(self) -> int:
        return prod(self.sizes[qubit] for qubit in self.inner)

    def positions(self) -> tuple[Positions, int]:
        """And the size of the whole."""
        positions, stride = {}, 1
        for qubits in (self.inner, self.outer):
            for qubit in reversed(qubits):
                # Strides of whole pages would make a block's columns share a few cache lines.
                stride += kernel.RUN if stride % 512 == 0 else 0
                positions[qubit] = stride * np.arange(self.sizes[qubit])
                stride *= self.sizes[qubit]
            stride += -stride % kernel.RUN
        return positions, stride

    def serves(self, qubits: Sequence[int]) -> bool:
        could_join = any(self.sizes[qubit] > 1 for qubit in self.outer if qubit not in qubits)
        is_full = self.inner_size >= kernel.RUN or not could_join
        return is_full and not set(qubits) & set(self.inner)


def _offsets(positions: Positions, qubits: Sequence[int], first: Array | None = None) -> Array:
    """Of every combination of their components, the last qubit's changing fastest."""
    axes = [positions[qubit] for qubit in qubits] + ([] if first is None else [first])
    return reduce(np.add.outer, axes, np.zeros(1, np.int64)).ravel()


class PauliPasses:
    """What `kernel.simulate` reads. Its docstring describes each table."""

    def __init__(self, program: Program, angles: AngleTable) -> None:
        self.angles, qubits = angles, range(program.qubits)
        self.passes: list[list[int]] = []
        self.indices: list[Array] = []
        self.terms: list[Array] = []
        self._index_count = self._term_count = self.most_entries = self.state_size = 0
        letters = [{"I", *(basis[qubit] for basis in program.bases)} for qubit in qubits]
        read = [
            [k for k, letter in enumerate(LETTERS) if qubit in program.memory or letter in own]
            for qubit, own in enumerate(letters)
        ]
        # Each sample sums a block from 3^angles terms, which pays only on a large state.
        most_angles = 2 if program.qubits <= 6 else 3
        blocks, needed = pruned(fused_blocks(program, most_angles), read)
        strides = {qubit: 4**k for k, qubit in enumerate(reversed(program.memory))}
        self._place = MEMORY
        self._positions: Positions = {i: strides.get(i, 0) * np.array(needed[i]) for i in qubits}
        self._add_blocks(blocks)

        kept = {i: np.arange(4 if i in strides else 1) for i in qubits}
        self._add_move(self._chosen(kept), {i: strides.get(i, 0) * kept[i] for i in qubits}, MEMORY)
        for number, basis in enumerate(program.bases):
            pairs = {i: np.array([0, read[i].index(LETTERS.index(basis[i]))]) for i in qubits}
            bits = {i: np.array([0, 1 << program.qubits - 1 - i]) for i in qubits}
            bits[0] += number << program.qubits
            self._add_move(self._chosen(pairs), bits, MEASURED)
        self.sizes = [
            4 ** len(strides),
            len(program.bases) << program.qubits,
            *[self.state_size] * 2,
        ]

    def arrays(self) -> tuple[Array, ...]:
        starts = np.cumsum([0, *(size + -size % kernel.RUN for size in self.sizes)])
        rows = [row + [0] * (kernel.PASS_FIELDS - len(row)) for row in self.passes]
        passes = np.array(rows, np.int64)
        passes[:, 1:3] = starts[passes[:, 1:3]]
        indices = np.concatenate(self.indices).astype(np.uint64)
        return starts, passes, indices, np.concatenate([[], *self.terms])

    def _chosen(self, components: Positions) -> Positions:
        return {qubit: self._positions[qubit][chosen] for qubit, chosen in components.items()}

    def _listed(self, *columns: Array) -> list[int]:
        """Store a table. Gives where it starts and ends."""
        self.indices.append(np.stack(columns, axis=1).ravel())
        start, self._index_count = self._index_count, self._index_count + self.indices[-1].size
        return [start, self._index_count]

    def _add_blocks(self, blocks: Sequence[PrunedBlock]) -> None:
        uses: dict[int, list[int]] = {qubit: [] for qubit in self._positions}
        for number, (block, _) in enumerate(blocks):
            for qubit in block.qubits:
                uses[qubit].append(number)
        layout = None
        for number, (block, sizes) in enumerate(blocks):
            if layout is None or not layout.serves(block.qubits):
                next_use = {
                    i: [*own, len(blocks)][bisect_left(own, number)] for i, own in uses.items()
                }
                layout = self._reorder(sorted(uses, key=next_use.__getitem__), len(block.qubits))
            layout = layout._replace(sizes={**layout.sizes, **dict(zip(block.qubits, sizes))})  # noqa: B905
            self._add_product(blocks[number], layout)

    def _reorder(self, by_next_use: list[int], busy: int) -> _Layout:
        sizes = {qubit: len(own) for qubit, own in self._positions.items()}
        layout = _Layout(list(by_next_use), [], sizes)
        for qubit in reversed(by_next_use[busy:]):
            if layout.inner_size < kernel.RUN and sizes[qubit] > 1:
                layout.outer.remove(qubit)
                layout.inner.insert(0, qubit)
        old, old_place = self._positions, self._place
        self._step_to(layout)
        self._add_move(old, self._positions, self._place, old_place)
        return layout

    def _step_to(self, layout: _Layout) -> None:
        self._positions, size = layout.positions()
        self._place = OTHER_STATE if self._place == STATE else STATE
        self.state_size = max(self.state_size, size)

    def _add_move(self, old: Positions, new: Positions, to: int, origin: int | None = None) -> None:
        """Two tables, whose offsets add up, so that neither is as large as the state."""
        slow, fast = sorted(new, key=lambda qubit: -np.ptp(new[qubit])), list[int]()
        while slow and prod(len(new[qubit]) for qubit in fast) < 256:
            fast.insert(0, slow.pop())
        row = [kernel.MOVE, self._place if origin is None else origin, to]
        for qubits in (slow, fast):
            row += self._listed(_offsets(old, qubits), _offsets(new, qubits))
        self.passes.append(row)

    def _add_product(self, pruned_block: PrunedBlock, layout: _Layout) -> None:
        block, old, origin = pruned_block.block, self._positions, self._place
        self._step_to(layout)
        others = [qubit for qubit in layout.outer if qubit not in block.qubits]
        within = np.arange(0, layout.inner_size, kernel.RUN)
        runs = [_offsets(positions, others, within) for positions in (old, self._positions)]
        # The kernel takes two runs at a time, so an odd one out is done twice.
        runs = [np.append(each, each[-1]) if len(each) % 2 else each for each in runs]
        is_used = block.terms.any(axis=0)
        rows, columns = np.nonzero(is_used)
        terms = np.zeros((len(block.terms), len(rows) + -len(rows) % 8))
        terms[:, : len(rows)] = block.terms[:, rows, columns]
        self.passes.append(
            [
                *(kernel.PRODUCT, origin, self._place),
                *self._listed(*runs),
                *self._listed(
                    _offsets(self._positions, block.qubits), is_used.sum(axis=1).cumsum()
                ),
                *self._listed(_offsets(old, block.qubits)[columns]),
                *self._listed(np.array([self.angles.index[a] for a in block.angles], np.int64)),
                self._term_count,
            ]
        )
        self.terms.append(terms.ravel())
        self._term_count += terms.size
        self.most_entries = max(self.most_entries, terms.shape[1])
