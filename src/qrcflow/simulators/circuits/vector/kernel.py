"""The compiled loops over a state vector. They read any circuit from tables, so compile only once.

A complex vector is 16 numbers: eight real parts, then eight imaginary parts.

A pass visits its vectors by a *word*: the vector's index in the low bits, and above them fields
that are linear in that index. So one XOR with `steps[lowest_bit(n)]` moves all of them on.
"""

from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.circuits.vector.operations import PREPARES, PROBABILITY, REAL_PART, TURNS
from qrcflow.simulators.memory.simd import (
    broadcast,
    compiled,
    count_bits,
    kernel_part,
    load,
    lowest_bit,
    square_root,
    store,
    tile_columns,
    xor_lanes,
)

TURN, TURN_LANES, MULTIPLY, MATRIX, READ = range(5)
# What a pass multiplies its tables by: each vector itself, 1, or the first of each eight.
OWN, ONE, FIRST_OF_EIGHT = range(3)
PASS_FIELDS, INDEX_BITS, TABLE_BITS = 16, 30, 11
INDEX, POSITION = 2**INDEX_BITS - 1, 2**TABLE_BITS - 1
# A record is four vectors: a factor's two complex numbers, or a rotation's cosine and tangent.
RECORD, IDLE_RECORD = 32, -1
# Added to a matrix entry, so that a zero has a phase and a right angle has a tangent.
TINY = 1e-18
# Row r holds (−1)^overlap(r, lane).
LANE_SIGNS = 1.0 - 2 * (np.bitwise_count(np.arange(8)[:, None] & np.arange(8)) & 1).ravel()
SIGNS = np.array([1.0, -1.0])


@kernel_part
def _times(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    """(a + i b)(c + i d)"""
    return a * c - b * d, a * d + b * c


@kernel_part
def _write_record(records: Array, record: int, a: Any, b: Any, c: Any, d: Any) -> None:
    at = (record + 1) * RECORD
    store(records, at, a)
    store(records, at + 8, b)
    store(records, at + 16, c)
    store(records, at + 24, d)


@kernel_part
def _read_record(records: Array, record: int, part: int, lane: int) -> Any:
    """For eight samples if the lane is −1, and else for the one sample in that lane."""
    at = (record + 1) * RECORD + 8 * part
    return load(records, at) if lane < 0 else broadcast(records[at + lane])


@kernel_part
def _fill_records(
    runs: Array, angle_of: Array, terms: Array, halves: Array, records: Array
) -> None:
    """Multiply out each run, U = [[a, −b̄], [b, ā]], for eight samples.

    With â = a / |a|, U = diag(1, b̂ / â) · [[|a|, −|b|], [|b|, |a|]] · diag(â, 1 / b̂).
    """
    one, zero = broadcast(1.0), broadcast(0.0)
    for run in range(len(runs)):
        kind, record = runs[run, 0], runs[run, 1]
        a, ai, b, bi = one, zero, zero, zero
        for k in range(runs[run, 2], runs[run, 3]):
            cos, sin = load(halves, 16 * angle_of[k]), load(halves, 16 * angle_of[k] + 8)
            c = cos * broadcast(terms[k, 0]) + sin * broadcast(terms[k, 4])
            ci = cos * broadcast(terms[k, 1]) + sin * broadcast(terms[k, 5])
            d = cos * broadcast(terms[k, 2]) + sin * broadcast(terms[k, 6])
            di = cos * broadcast(terms[k, 3]) + sin * broadcast(terms[k, 7])
            a, ai, b, bi = (
                c * a - ci * ai - d * b - di * bi,
                c * ai + ci * a - d * bi + di * b,
                d * a - di * ai + c * b + ci * bi,
                d * ai + di * a + c * bi - ci * b,
            )
        if kind == TURNS:
            a, b = a + broadcast(TINY), b + broadcast(TINY)
            cos, sin = square_root(a * a + ai * ai), square_root(b * b + bi * bi)
            inverse = one / (cos * sin)
            by_cos, by_sin = inverse * sin, inverse * cos
            a, ai, b, bi = a * by_cos, ai * by_cos, b * by_sin, bi * by_sin
            _write_record(records, record, a, ai, b, zero - bi)
            _write_record(records, record + 1, cos, sin * by_cos, zero, zero)
            _write_record(records, record + 2, one, zero, b * a + bi * ai, bi * a - b * ai)
        elif kind == PREPARES:
            _write_record(records, record, a, ai, b, bi)
        else:
            _write_record(records, record, a, ai, a, zero - ai)


@kernel_part
def _fill_table(table: Array, factors: Array, records: Array, lane: int, products: Array) -> None:
    """The product of some factors. The table doubles whenever a factor brings a new row."""
    start, size, half = 16 * table[0], 1, broadcast(0.5)
    store(products, start, broadcast(1.0))
    store(products, start + 8, broadcast(0.0))
    end, waits = table[1] + table[2], False
    c = ci = d = di = half
    for k in range(table[1], end):
        row, signs, record = factors[k, 0], load(LANE_SIGNS, 8 * factors[k, 1]), factors[k, 2]
        kept, swapped = half + half * signs, half - half * signs
        a, ai = _read_record(records, record, 0, lane), _read_record(records, record, 1, lane)
        b, bi = _read_record(records, record, 2, lane), _read_record(records, record, 3, lane)
        a, b = kept * a + swapped * b, kept * b + swapped * a
        ai, bi = kept * ai + swapped * bi, kept * bi + swapped * ai
        if waits:
            (a, ai), (b, bi) = _times(a, ai, c, ci), _times(b, bi, d, di)
        # Factors with the same row go into the table together.
        c, ci, d, di, waits = a, ai, b, bi, k + 1 < end and factors[k + 1, 0] == row
        if waits:
            continue
        # Entries come in pairs that differ in the row's highest bit, and so in their overlap.
        top = size if row >= size else size >> 1
        for entry in range(max(top, 1)):
            even = entry | top if count_bits(entry & row) & 1 else entry
            at, other = start + 16 * even, start + 16 * (even ^ top)
            old, old_other = (
                start + 16 * (even & (size - 1)),
                start + 16 * ((even ^ top) & (size - 1)),
            )
            x, xi = _times(load(products, old), load(products, old + 8), a, ai)
            y, yi = _times(load(products, old_other), load(products, old_other + 8), b, bi)
            store(products, other, y)
            store(products, other + 8, yi)
            store(products, at, x)
            store(products, at + 8, xi)
        size = max(1, 2 * top)


@kernel_part
def _entry(products: Array, at: int) -> tuple[Any, Any]:
    return load(products, at), load(products, at + 8)


@kernel_part
def _multiply(state: Array, word: int, steps: Array, row: Array, products: Array) -> None:
    """By up to three tables, eight vectors at a time."""
    first, count, source, offsets = row[1], row[3], row[7], steps[row[8] :]
    one, two, three = products[16 * row[4] :], products[16 * row[5] :], products[16 * row[6] :]
    for n in range(1, (1 << row[2]) + 1):
        at, i = 16 * (word & INDEX), 16 * (word >> INDEX_BITS & POSITION)
        j = 16 * (word >> INDEX_BITS + TABLE_BITS & POSITION)
        k = 16 * (word >> INDEX_BITS + 2 * TABLE_BITS)
        y, yi = _entry(state, at) if source != ONE else (broadcast(1.0), broadcast(0.0))
        for own in range(0, 40, 5):
            x, xi = _entry(one, i ^ offsets[own + 1])
            if count > 1:
                x, xi = _times(x, xi, *_entry(two, j ^ offsets[own + 2]))
            if count > 2:
                x, xi = _times(x, xi, *_entry(three, k ^ offsets[own + 3]))
            to, lanes = at ^ offsets[own], offsets[own + 4]
            if source == OWN:
                x, xi = _times(x, xi, *_entry(state, to))
            else:
                x, xi = _times(x, xi, xor_lanes(y, lanes), xor_lanes(yi, lanes))
            store(state, to, x)
            store(state, to + 8, xi)
        word ^= steps[np.uint64(first + lowest_bit(n))]


@kernel_part
def _tangents(row: Array, at: int, records: Array, lane: int) -> tuple[Any, Any, Any, Any]:
    """The product of three cosines, and the tangents, with the sign that each lane gives them."""
    a, b, c = row[at + 3], row[at + 4], row[at + 5]
    scale = _read_record(records, a, 0, lane) * _read_record(records, b, 0, lane)
    return (
        scale * _read_record(records, c, 0, lane),
        _read_record(records, a, 1, lane) * load(LANE_SIGNS, 8 * row[at]),
        _read_record(records, b, 1, lane) * load(LANE_SIGNS, 8 * row[at + 1]),
        _read_record(records, c, 1, lane) * load(LANE_SIGNS, 8 * row[at + 2]),
    )


@kernel_part
def _signed(word: int, a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
    """A rotation runs backwards where the first of a pair has its qubit in 1."""
    return (
        a * broadcast(SIGNS[word >> INDEX_BITS & 1]),
        b * broadcast(SIGNS[word >> INDEX_BITS + 1 & 1]),
        c * broadcast(SIGNS[word >> INDEX_BITS + 2 & 1]),
    )


@kernel_part
def _turned(t: Any, x0: Any, x1: Any, x2: Any, x3: Any, y0: Any, y1: Any, y2: Any, y3: Any) -> Any:
    """[[1, −t], [t, 1]] on each pair (x, y). The next qubit's pairs come out in the same order."""
    return (
        x0 - t * y0,
        y0 + t * x0,
        x1 - t * y1,
        y1 + t * x1,
        x2 - t * y2,
        y2 + t * x2,
        x3 - t * y3,
        y3 + t * x3,
    )


@kernel_part
def _twisted(x: Any, a: int, b: int, c: int) -> Any:
    """Line up the lanes of eight vectors, or put them back."""
    return (
        x[0],
        xor_lanes(x[1], c),
        xor_lanes(x[2], b),
        xor_lanes(x[3], b ^ c),
        xor_lanes(x[4], a),
        xor_lanes(x[5], a ^ c),
        xor_lanes(x[6], a ^ b),
        xor_lanes(x[7], a ^ b ^ c),
    )


@kernel_part
def _turn(
    state: Array, word: int, steps: Array, row: Array, records: Array, lane: int, owed: Any
) -> Any:
    """Three real rotations at once, on eight vectors that stay in the registers.

    `owed` is the product of the cosines that are not yet in the state. Gives its new value.
    """
    first, a, b, c = row[1], 16 * row[3], 16 * row[4], 16 * row[5]
    lanes_a, lanes_b, lanes_c = row[6], row[7], row[8]
    scale, tan_a, tan_b, tan_c = _tangents(row, 9, records, lane)
    scale, rescales = scale * owed, row[15]
    places = 0, c, b, b ^ c, a, a ^ c, a ^ b, a ^ b ^ c
    for n in range(1, (1 << row[2]) + 1):
        ta, tb, tc = _signed(word, tan_a, tan_b, tan_c)
        for half in range(2):
            at = 16 * (word & INDEX) + 8 * half
            x = (
                load(state, at),
                load(state, at ^ c),
                load(state, at ^ b),
                load(state, at ^ places[3]),
                load(state, at ^ a),
                load(state, at ^ places[5]),
                load(state, at ^ places[6]),
                load(state, at ^ places[7]),
            )
            if lanes_a | lanes_b | lanes_c:
                x = _twisted(x, lanes_a, lanes_b, lanes_c)
            x = _turned(tc, *_turned(tb, *_turned(ta, *x)))
            if lanes_a | lanes_b | lanes_c:
                x = _twisted(x, lanes_a, lanes_b, lanes_c)
            if rescales:
                for k in range(8):
                    store(state, at ^ places[k], scale * x[k])
            else:
                for k in range(8):
                    store(state, at ^ places[k], x[k])
        word ^= steps[np.uint64(first + lowest_bit(n))]
    return broadcast(1.0) if rescales else scale


@kernel_part
def _turn_lanes(
    state: Array, word: int, steps: Array, row: Array, records: Array, lane: int, owed: Any
) -> Any:
    """Three real rotations whose pairs lie within one vector."""
    first, a, b, c = row[1], row[3], row[4], row[5]
    scale, tan_a, tan_b, tan_c = _tangents(row, 6, records, lane)
    scale = scale * owed
    for n in range(1, (1 << row[2]) + 1):
        ta, tb, tc = _signed(word, tan_a, tan_b, tan_c)
        for half in range(2):
            at = 16 * (word & INDEX) + 8 * half
            x = load(state, at)
            x = x - ta * xor_lanes(x, a)
            x = x - tb * xor_lanes(x, b)
            store(state, at, scale * (x - tc * xor_lanes(x, c)))
        word ^= steps[np.uint64(first + lowest_bit(n))]
    return broadcast(1.0)


@kernel_part
def _apply_matrix(
    state: Array, steps: Array, row: Array, matrices: Array, lane: int, spare: Array
) -> None:
    word, width, bands = np.int64(0), 1 if lane < 0 else 8, row[5]
    for n in range(1, (1 << row[2]) + 1):
        x = xi = y = yi = broadcast(0.0)
        entry = row[3] + 2 * width * bands * (word >> INDEX_BITS)
        for band in range(row[4], row[4] + 2 * bands, 2):
            at, lanes = 16 * (word & INDEX ^ steps[band]), steps[band + 1]
            a, ai = load(state, at), load(state, at + 8)
            if lane < 0:
                m, mi = broadcast(matrices[entry]), broadcast(matrices[entry + 1])
            else:
                m, mi = load(matrices, entry), load(matrices, entry + 8)
                a, ai = xor_lanes(a, lanes), xor_lanes(ai, lanes)
            x, xi, y, yi = x + m * a, xi + m * ai, y + mi * ai, yi + mi * a
            entry += 2 * width
        store(spare, 16 * n - 16, x - y)
        store(spare, 16 * n - 8, xi + yi)
        word ^= steps[row[1] + lowest_bit(n)]
    word = np.int64(0)
    for n in range(1, (1 << row[2]) + 1):
        store(state, 16 * (word & INDEX), load(spare, 16 * n - 16))
        store(state, 16 * (word & INDEX) + 8, load(spare, 16 * n - 8))
        word ^= steps[row[1] + lowest_bit(n)]


@kernel_part
def _reading(state: Array, at: int, reading: int) -> Any:
    x, xi = load(state, at), load(state, at + 8)
    return x * x + xi * xi if reading == PROBABILITY else x if reading == REAL_PART else xi


@kernel_part
def _read(
    state: Array,
    word: int,
    steps: Array,
    row: Array,
    lane: int,
    out: Array,
    sample: int,
    tile: Array,
) -> None:
    first, reading, transposed, (samples, planes, size) = row[1], row[3], row[5], out.shape
    start = (sample * planes + row[4]) * size
    rows, stride = (samples - sample, planes * size) if lane < 0 else (8, size // 8)
    for n in range(1, (1 << row[2]) + 1):
        at, index = 16 * (word & INDEX), start + (word >> INDEX_BITS)
        if transposed:
            for k in range(8):
                store(tile, 8 * k, _reading(state, at ^ 16 * k, reading))
            columns = tile_columns(tile, 0, 8)
            for k in range(8):
                if k < rows:
                    store(out, index + k * stride, columns[k])
        else:
            store(out, index, _reading(state, at, reading))
        word ^= steps[np.uint64(first + lowest_bit(n))]


@compiled
def simulate(
    tangents: Array,
    by_sample: bool,
    runs: Array,
    varying: int,
    angle_of: Array,
    terms: Array,
    stages: Array,
    passes: Array,
    steps: Array,
    tables: Array,
    factors: Array,
    matrices: Array,
    state: Array,
    spare: Array,
    products: Array,
    records: Array,
    halves: Array,
    out: Array,
) -> None:
    """Fill `out`, (samples, readings, 2^q), from `tangents`, tan(angle / 4), (angles, samples).

    by_sample        whether the lanes hold eight samples
    runs             kind, record, first term and last; the first `varying` depend on the sample
    angle_of, terms  each term's angle, and the first columns of its two matrices
    stages           the bits that count its blocks, the range of its passes, and of its tables
    passes           kind, its place in `steps`, the bits that count its vectors in a block, and
                     the arguments of its kind
    steps            of each pass: those within a block; before them, backwards, those across blocks
    tables           its place in `products`, its first factor, and their number
    factors          its row in the table's basis, its row for the lanes, and its record
    The arrays from `state` to `halves` are room to work in.
    """
    angles, samples = tangents.shape
    one, zero = broadcast(1.0), broadcast(0.0)
    _write_record(records, IDLE_RECORD, one, zero, zero, zero)
    owed = one
    store(halves, 16 * angles, one)  # of the terms that have no angle
    for first in range(0, samples, 8):
        for angle in range(angles):
            for lane in range(8):
                halves[16 * angle + lane] = tangents[angle, min(first + lane, samples - 1)]
        for angle in range(angles):
            tangent = load(halves, 16 * angle)
            scale = (one + one) / (one + tangent * tangent)
            store(halves, 16 * angle, scale - one)
            store(halves, 16 * angle + 8, scale * tangent)
        _fill_records(runs[: varying if first else len(runs)], angle_of, terms, halves, records)
        for sample in range(first, first + 1 if by_sample else min(first + 8, samples)):
            lane = -1 if by_sample else sample - first
            for stage in range(len(stages)):
                for table in range(stages[stage, 3], stages[stage, 4]):
                    _fill_table(tables[table], factors, records, lane, products)
                for block in range(1 << stages[stage, 0]):
                    for number in range(stages[stage, 1], stages[stage, 2]):
                        row, word = passes[number], np.int64(0)
                        for bit in range(stages[stage, 0]):
                            word ^= steps[row[1] - 1 - bit] * (block >> bit & 1)
                        if row[0] == TURN:
                            owed = _turn(state, word, steps, row, records, lane, owed)
                        elif row[0] == MULTIPLY:
                            _multiply(state, word, steps, row, products)
                        elif row[0] == TURN_LANES:
                            owed = _turn_lanes(state, word, steps, row, records, lane, owed)
                        elif row[0] == MATRIX:
                            _apply_matrix(state, steps, row, matrices, lane, spare)
                        else:
                            _read(state, word, steps, row, lane, out, sample, spare)
