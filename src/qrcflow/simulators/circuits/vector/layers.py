"""Sort the operations into eras and layers, and choose where each amplitude is stored.

A qubit stays out of the state for as long as it can. Whatever does not yet depend on the last three
qubits is done in an era before they join, on an eighth of the amplitudes. In a shallow circuit of
neighbouring gates, that is most of the work.
"""

from bisect import bisect_left
from typing import NamedTuple

from qrcflow.simulators.circuits.vector.bits import BitSpace, overlap, overlaps
from qrcflow.simulators.circuits.vector.operations import Operation, OperationList

FEWEST_VECTOR_BITS = 3  # of an early era


class GateLayer(NamedTuple):
    """Factors, then rotations, then matrices, then readings. Those of one kind commute."""

    factors: list[Operation]
    turns: list[Operation]
    matrices: list[Operation]
    readings: list[int]


class Era(NamedTuple):
    active: list[int]  # the masks of the qubits that are in the state
    joining: Operation  # the rows and masks of the three that are new; none in the first era
    layers: list[GateLayer]


class EraPlan:
    """`eras`, with rows and masks for the index in storage, whose lowest bits are the lanes.

    output_rows  give the bits of an amplitude's basis state
    transposed   whether the lanes are not the last three qubits
    """

    def __init__(self, listed: OperationList, lane_bits: int) -> None:
        count = len(listed.rows)
        # By the bits of a basis state. The kernel needs at least three.
        idle = [1 << bit for bit in range(count, 3)]
        rows, masks = listed.rows[::-1] + idle, listed.masks[::-1] + idle
        self.lane_bits, self.vector_bits = lane_bits, len(rows) - lane_bits
        self.transposed = not lane_bits or listed.from_qubit_0
        first_lane = self.vector_bits if self.transposed else 0
        lanes = masks[first_lane : first_lane + lane_bits]
        stored = BitSpace(lanes + masks)

        def in_storage(operation: Operation) -> Operation:
            return operation._replace(
                rows=tuple(overlaps(row, stored.basis) for row in operation.rows),
                masks=tuple(stored.include(mask) or 0 for mask in operation.masks),
            )

        smallest = max(lane_bits + FEWEST_VECTOR_BITS, max(lanes, default=0).bit_length())
        sizes = [size for size in (count - 6, count - 3) if size >= smallest] + [len(rows)]
        self.output_rows = in_storage(Operation(tuple(rows), ())).rows
        self.eras: list[Era] = []
        for size, layers in zip(sizes, _layers_by_era(listed, sizes), strict=True):
            for layer in layers:
                for operations in (layer.factors, layer.turns, layer.matrices):
                    operations[:] = map(in_storage, operations)
            bits = tuple(1 << bit for bit in range(size))
            new = bits[-3:] if self.eras else ()
            active = list(in_storage(Operation((), bits)).masks)
            self.eras.append(Era(active, in_storage(Operation(new, new)), layers))


def _layers_by_era(listed: OperationList, sizes: list[int]) -> list[list[GateLayer]]:
    """Each operation goes as early as it can. Position 3 l + k is the list k of layer l."""
    eras = [[GateLayer([], [], [], [])] for _ in sizes]
    for start in listed.starts:
        eras[bisect_left(sizes, start.rows[0].bit_length())][0].factors.append(start)
    after_reading = 0
    for operation in listed.operations:
        if isinstance(operation, int):
            eras[-1][-1].readings.append(operation)
            after_reading = 3 * len(eras[-1])
            continue
        earliest = bisect_left(sizes, max(operation.rows + operation.masks).bit_length())
        for layers in reversed(eras[earliest:]):
            if position := _first_free(operation, layers, after_reading):
                break
        kind = 2 if operation.matrix is not None else len(operation.masks)
        number = (position - kind + 2) // 3
        if number == len(layers):
            layers.append(GateLayer([], [], [], []))
        layers[number][:3][kind].append(operation)
    return eras


def _first_free(operation: Operation, layers: list[GateLayer], earliest: int) -> int:
    """The position after the last one with which the operation does not commute."""
    for position in range(3 * len(layers), earliest, -1):
        number, kind = divmod(position - 1, 3)
        if kind or operation.masks:  # Factors commute with each other.
            for other in layers[number][:3][kind]:
                if _mixes(other, operation) or _mixes(operation, other):
                    return position
    return earliest


def _mixes(first: Operation, second: Operation) -> bool:
    return any(overlap(mask, row) for mask in first.masks for row in second.rows)
