"""The compiled loops over the Pauli coefficients of a density matrix, for any circuit."""

from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import broadcast, compiled, kernel_part, load, store

MOVE, PRODUCT = range(2)
PASS_FIELDS, RUN, MOST_TERMS = 12, 16, 27
# Unsigned indices spare the check for negative ones.
Index: Any = np.uint64


@kernel_part
def _move(room: Array, row: Array, indices: Array) -> None:
    for slow in range(row[3], row[4], 2):
        old, new = Index(row[1]) + indices[slow], Index(row[2]) + indices[slow + 1]
        for fast in range(row[5], row[6], 2):
            room[new + indices[Index(fast + 1)]] = room[old + indices[Index(fast)]]


@kernel_part
def _sum_terms(
    row: Array, indices: Array, terms: Array, tangents: Array, weights: Array, entries: Array
) -> None:
    """The entries of a block's matrix for one sample."""
    weights[0], count = 1.0, 1
    for angle in range(row[9], row[10]):
        tangent = tangents[indices[angle]]
        scale = 2 / (1 + tangent * tangent)
        for k in range(count):
            weights[count + k] = weights[k] * (scale - 1)
            weights[2 * count + k] = weights[k] * scale * tangent
        count *= 3
    width = (row[8] - row[7] + 7) & ~7
    for at in range(0, width, 8):
        total = load(terms, row[11] + at)
        for k in range(1, count):
            total = total + broadcast(weights[Index(k)]) * load(terms, row[11] + k * width + at)
        store(entries, at, total)


@kernel_part
def _multiply(room: Array, row: Array, indices: Array, entries: Array) -> None:
    """A sparse matrix, by rows, on two runs of 16 numbers at a time."""
    origin, to, first_row, end_of_rows, columns = row[1], row[2], row[5], row[6], Index(row[7])
    for runs in range(row[3], row[4], 4):
        old, other_old = origin + np.int64(indices[runs]), origin + np.int64(indices[runs + 2])
        new, other_new = to + np.int64(indices[runs + 1]), to + np.int64(indices[runs + 3])
        entry = Index(0)
        for line in range(first_row, end_of_rows, 2):
            a = b = c = d = broadcast(0.0)
            end = indices[Index(line + 1)]
            while entry < end:
                value, at = broadcast(entries[entry]), np.int64(indices[columns + entry])
                a, b = a + value * load(room, old + at), b + value * load(room, old + at + 8)
                c = c + value * load(room, other_old + at)
                d = d + value * load(room, other_old + at + 8)
                entry += Index(1)
            at = np.int64(indices[Index(line)])
            store(room, new + at, a)
            store(room, new + at + 8, b)
            store(room, other_new + at, c)
            store(room, other_new + at + 8, d)


@kernel_part
def _write_outcomes(strings: Array, outcomes: Array) -> None:
    """The Walsh transform of the strings of a basis is 2^q times its probabilities."""
    bases, size = outcomes.shape
    bit = 1
    while bit < size:
        for pair in range(bases * size // 2):
            low = Index(2 * pair - (pair & bit - 1))
            first, second = strings[low], strings[low + Index(bit)]
            strings[low], strings[low + Index(bit)] = first + second, first - second
        bit *= 2
    for basis in range(bases):
        for k in range(size):
            outcomes[basis, k] = max(0.0, strings[Index(basis * size + k)] * (1 / size))


@compiled
def simulate(
    tangents: Array,
    starts: Array,
    passes: Array,
    indices: Array,
    terms: Array,
    room: Array,
    weights: Array,
    entries: Array,
    memory: Array,
    outcomes: Array,
) -> None:
    """Fill `outcomes`, (runs, steps, bases, 2^q), and move `memory`, (runs, 4^m), on.

    tangents  tan(angle / 2), (runs, steps, angles)
    starts    of the parts of `room`: the memory, the measured strings, and the state twice
    passes    kind, the start that it reads from and the one that it writes to, then ranges of
              `indices`. A move has two lists of (old, new) offsets, which add up. A product has
              the (old, new) offsets of its runs, each row's (offset, end of its entries), each
              entry's offset, and its angles; and last, its place in `terms`
    terms     of each block: the entries of each term that are not always 0
    """
    for run in range(len(outcomes)):
        for k in range(memory.shape[1]):
            room[k] = memory[run, k]
        for step in range(outcomes.shape[1]):
            for number in range(len(passes)):
                row = passes[number]
                if row[0] == MOVE:
                    _move(room, row, indices)
                else:
                    _sum_terms(row, indices, terms, tangents[run, step], weights, entries)
                    _multiply(room, row, indices, entries)
            _write_outcomes(room[starts[1] :], outcomes[run, step])
        for k in range(memory.shape[1]):
            memory[run, k] = room[k]
