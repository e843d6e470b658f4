"""Layers → the passes over the state that the kernel makes, as tables of whole numbers.

The state is a row of vectors with eight lanes. The lanes hold either eight samples, or three
qubits of one sample. So a mask or a row has a part for the vectors and one for the lanes.

A state that is larger than the cache is cut into blocks. A stage is a list of passes that stay
within a block, and one block goes through the whole stage before the next starts.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from operator import xor
from typing import Any, NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.vector import kernel
from qrcflow.simulators.circuits.vector.bits import BitSpace, combination, overlaps
from qrcflow.simulators.circuits.vector.layers import EraPlan
from qrcflow.simulators.circuits.vector.operations import Operation

BLOCK_BITS = 12  # 512 kB
# A block is made of runs of neighbouring vectors, and of longer ones where it is read out.
CONTIGUOUS_BITS, READ_RUN_BITS = 3, 6
# A rotation leaves out its cosine. Every few passes make up for that, before anything overflows.
PASSES_UNSCALED = 5
MOST_TABLE_ENTRIES = 4096  # in a stage


class _Pass(NamedTuple):
    kind: int
    arguments: Sequence[int]
    masks: Sequence[int]  # the pass takes the vectors that they connect together
    fields: Callable[[int], int]  # what else it must know about a vector; linear in its index
    values: Callable[[int], int] = lambda vector: 0  # of the qubits of `masks`, to start from 0


class PassTables:
    """What `kernel.simulate` reads. Its docstring describes each table."""

    def __init__(self, schedule: EraPlan) -> None:
        self.lane_bits, self.bits = schedule.lane_bits, schedule.vector_bits
        self.stages: list[tuple[int, ...]] = []
        self.passes: list[list[int]] = []
        self.steps: list[int] = []
        self.tables: list[tuple[int, ...]] = []
        self.factors: list[tuple[int, ...]] = []
        self.matrices: list[Array] = []
        self.table_entries, self.planes = 1, 0
        for era in schedule.eras:
            self._active = BitSpace(self._split(mask)[0] for mask in era.active).rising_basis()
            self._open_stage()
            for number, layer in enumerate(era.layers):
                self._add_factors(layer.factors, None if number else era.joining)
                self._add_turns(layer.turns)
                for operation in layer.matrices:
                    self._add_matrix(operation)
                for reading in layer.readings:
                    self._add_reading(reading, schedule)
            self._close_stage()

    def arrays(self) -> tuple[Array, ...]:
        passes = [row + [0] * (kernel.PASS_FIELDS - len(row)) for row in self.passes]
        whole: list[Any] = [self.stages, passes, self.steps, self.tables, self.factors]
        return *(np.array(each, np.int64) for each in whole), np.concatenate([[], *self.matrices])

    def _split(self, bits: int) -> tuple[int, int]:
        """The part for the vectors, and the part for the lanes."""
        return divmod(bits, 1 << self.lane_bits)

    def _open_stage(self) -> None:
        self._waiting: list[_Pass] = []
        self._block = BitSpace(self._active[:CONTIGUOUS_BITS])
        self._first_table, self._entries = len(self.tables), 0

    def _close_stage(self, in_blocks: bool = True) -> None:
        if not self._waiting:
            return
        self._block.extend(self._active, BLOCK_BITS if in_blocks else self.bits)
        block = self._block.rising_basis()
        across, first_pass = self._block.extend(self._active), len(self.passes)
        turning = [k for k, each in enumerate(self._waiting) if each.kind <= kernel.TURN_LANES]
        # A reading needs the true amplitudes, and every block must end as the next starts.
        reads = [k for k, each in enumerate(self._waiting) if each.kind == kernel.READ]
        before_reads = [turn for k in reads for turn in [t for t in turning if t < k][-1:]]
        rescaling = {*turning[::-PASSES_UNSCALED], *before_reads}
        for number, (kind, arguments, masks, fields, values) in enumerate(self._waiting):
            if kind == kernel.TURN:
                masks, twists = _filled_to_three(masks, arguments[:3], fields, block)
                arguments = [*masks, *twists, *arguments[3:]]
            if number in turning:
                arguments = [*arguments, number in rescaling]
            if kind == kernel.MULTIPLY:
                lane_masks, eight = arguments[5:], BitSpace([*masks, *block]).basis[:3]
                arguments, masks = [*arguments[:5], len(self.steps)], eight
                self.steps += _offsets_of_eight(masks, lane_masks, fields)
            within = BitSpace(masks).extend(block)
            vectors = [v ^ combination(values(v), masks) for v in within + across]
            words = [vector | fields(vector) << kernel.INDEX_BITS for vector in vectors]
            self.steps += reversed(words[len(within) :])
            self.passes.append([kind, len(self.steps), len(within), *arguments])
            self.steps += [*accumulate(words[: len(within)], xor), 0]
        tables = self._first_table, len(self.tables)
        self.stages.append((len(across), first_pass, len(self.passes), *tables))
        self._open_stage()

    def _add_factors(self, factors: Sequence[Operation], joining: Operation | None) -> None:
        """The first pass of an era also spreads the state over the qubits that join it."""
        bits = len(self._active)
        if factors and (bits <= BLOCK_BITS or self._entries > MOST_TABLE_ENTRIES):
            self._close_stage()
        rows = [self._split(factor.rows[0])[0] for factor in factors]
        groups = _cheapest_groups(tuple(overlaps(row, self._active) for row in rows), bits)
        for first in range(0, len(groups), 3):
            chosen = groups[first : first + 3]
            offsets = [self._add_table(group, factors) for group in chosen]
            fields = _table_positions([[rows[k] for k in group.basis] for group in chosen])
            arguments = [len(chosen), *offsets, *[0] * (3 - len(chosen))]
            if first or joining is None:
                self._waiting.append(_Pass(kernel.MULTIPLY, [*arguments, kernel.OWN], [], fields))
            elif not joining.masks:
                self._waiting.append(_Pass(kernel.MULTIPLY, [*arguments, kernel.ONE], [], fields))
            else:
                masks, lane_masks = zip(*map(self._split, joining.masks), strict=True)
                self._block.extend(masks)
                arguments += [kernel.FIRST_OF_EIGHT, *lane_masks]
                values = self._values_of(joining.rows)
                self._waiting.append(_Pass(kernel.MULTIPLY, arguments, masks, fields, values))

    def _add_table(self, group: "_Group", factors: Sequence[Operation]) -> int:
        """Gives its place among the products."""
        place, self._entries = self._entries, self._entries + 2 ** len(group.basis)
        self.table_entries = max(self.table_entries, self._entries)
        self.tables.append((place, len(self.factors), len(group.members)))
        self.factors += [
            (coordinates, self._split(factors[k].rows[0])[1], factors[k].record)
            for coordinates, k in group.members
        ]
        return place

    def _values_of(self, rows: Sequence[int]) -> Callable[[int], int]:
        """The values that these qubits have in the first lane of a vector."""
        return partial(overlaps, rows=[self._split(row)[0] for row in rows])

    def _add_reading(self, reading: int, schedule: EraPlan) -> None:
        """Lanes that do not hold the last three qubits are transposed with those that do."""
        masks = [1, 2, 4] if schedule.transposed else []
        if None in [self._block.include(v, BLOCK_BITS) for v in self._active[:READ_RUN_BITS]]:
            self._close_stage()
            self._block.extend(self._active[:READ_RUN_BITS])
        index = self._values_of(schedule.output_rows)
        arguments = [reading, self.planes, schedule.transposed]
        self._waiting.append(_Pass(kernel.READ, arguments, masks, index, index))
        self.planes += 1

    def _add_turns(self, turns: Sequence[Operation]) -> None:
        """As many as fit the block of this stage, and the others in the next."""
        while turns:
            now, later = list[Operation](), list[Operation]()
            for turn in turns:
                fits = self._block.include(self._split(turn.masks[0])[0], BLOCK_BITS)
                (later if fits is None else now).append(turn)
            self._add_turns_by_threes(now)
            if turns := later:
                self._close_stage()

    def _add_turns_by_threes(self, turns: Sequence[Operation]) -> None:
        in_lanes, threes = [], list[tuple[BitSpace, list[Operation]]]()
        for turn in turns:
            if not (mask := self._split(turn.masks[0])[0]):
                in_lanes.append(turn)
                continue
            fitting = (three for three in threes if len(three[1]) < 3 and mask not in three[0])
            if (three := next(fitting, None)) is None:
                threes.append(three := (BitSpace(), []))
            three[0].include(mask)
            three[1].append(turn)
        for space, members in threes:
            self._waiting.append(self._turning(kernel.TURN, members, space.basis))
        if in_lanes:
            self._waiting.append(self._turning(kernel.TURN_LANES, in_lanes, []))

    def _turning(self, kind: int, turns: Sequence[Operation], masks: Sequence[int]) -> _Pass:
        rows, lane_rows = zip(*(self._split(turn.rows[0]) for turn in turns), strict=True)
        lane_masks = [self._split(turn.masks[0])[1] for turn in turns]
        idle = [0] * (3 - len(turns))
        records = [turn.record for turn in turns] + [kernel.IDLE_RECORD] * len(idle)
        arguments = [*lane_masks, *idle, *lane_rows, *idle, *records]
        return _Pass(kind, arguments, masks, lambda vector: overlaps(vector, rows))

    def _add_matrix(self, operation: Operation) -> None:
        """By bands: new[i] = Σ_b M[j, j XOR b] old[i with the qubits b flipped], j its qubits."""
        matrix: Any = operation.matrix
        rows, lane_rows = zip(*map(self._split, operation.rows), strict=True)
        values = np.arange(len(matrix))
        bands = np.unique(np.bitwise_xor(*np.nonzero(matrix)))
        lanes = [overlaps(lane, lane_rows) for lane in range(1 << self.lane_bits)]
        own = values[:, None, None] ^ lanes
        entries = matrix[own, own ^ bands[:, None]]
        arguments = [sum(map(len, self.matrices)), len(self.steps), len(bands)]
        self.matrices.append(np.stack([entries.real, entries.imag], axis=2).ravel())
        for band in bands.tolist():
            self.steps += self._split(combination(band, operation.masks))
        self._close_stage()
        self._waiting.append(_Pass(kernel.MATRIX, arguments, [], lambda v: overlaps(v, rows)))
        self._close_stage(in_blocks=False)


def _offsets_of_eight(
    masks: Sequence[int], lane_masks: Sequence[int], positions: Callable[[int], int]
) -> Iterator[int]:
    """From the first of eight vectors to each: in the state, in three tables, and in the lanes."""
    for k in range(8):
        yield 16 * (vector := combination(k, masks))
        for table in range(3):
            yield 16 * (positions(vector) >> table * kernel.TABLE_BITS & kernel.POSITION)
        yield combination(k, lane_masks)


def _filled_to_three(
    masks: Sequence[int], lane_masks: Sequence[int], qubits: Callable[[int], int], block: list[int]
) -> tuple[list[int], list[int]]:
    """The kernel always turns three qubits. The idle ones must not flip those of the others."""
    spare = BitSpace(masks).extend(block, 3)
    return (
        [*masks, *(mask ^ combination(qubits(mask), masks) for mask in spare)],
        [*lane_masks[: len(masks)], *(combination(qubits(mask), lane_masks) for mask in spare)],
    )


class _Group(NamedTuple):
    """Factors whose product is a table over the overlaps of an index with a few rows."""

    basis: list[int]  # the numbers of the factors that have those rows
    members: list[tuple[int, int]]  # the coordinates of a factor's row, and its number


def _groups(rows: Sequence[int], table_bits: int) -> list[_Group]:
    groups, left = [], list(range(len(rows)))
    while left:
        space = BitSpace()
        found = [(space.include(rows[k], table_bits), k) for k in left]
        members = sorted((coordinates, k) for coordinates, k in found if coordinates is not None)
        groups.append(_Group([rows.index(row) for row in space.basis], members))
        left = [k for coordinates, k in found if coordinates is None]
    return groups


@lru_cache(maxsize=256)
def _cheapest_groups(rows: tuple[int, ...], bits: int) -> list[_Group]:
    """Larger tables are fewer, but take longer to fill."""

    def products(groups: list[_Group]) -> float:
        filling = sum(2 ** c.bit_length() for group in groups for c, _ in group.members)
        passes = -(-len(groups) // 3)
        return filling + (len(groups) + passes) * 2**bits

    largest = min(bits, kernel.TABLE_BITS)
    sizes = range(min(bits // 2, largest), largest + 1)
    return min((_groups(rows, size) for size in sizes), key=products)


def _table_positions(bases: Sequence[Sequence[int]]) -> Callable[[int], int]:
    return lambda vector: sum(
        overlaps(vector, basis) << k * kernel.TABLE_BITS for k, basis in enumerate(bases)
    )
