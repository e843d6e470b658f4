"""The compiled steps of dv/dt = G(x) v, for any real G. No Hamiltonian needs its own compilation.

A state vector, or a density matrix row by row, is one real vector v: its real part, then its
imaginary part, then zeros up to one block. A block is eight SIMD vectors, which stay in registers
while all bands of G are added to them.
"""

import math
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import broadcast, compiled, flip, load, store

BLOCK = 64
# A series ends once a term adds less than this to any expectation.
TOLERANCE = 1e-13


class Bands(NamedTuple):
    """(G v)[i] = Σ_b factor_b[i] v[i XOR flip_b], with all factors in one table.

    The three lowest bits of a flip swap the lanes of a SIMD vector. Bands that swap alike follow
    each other, and their sum is swapped once, in place of each of them.
    """

    flips: Array  # (bands,): without those three bits
    swaps: Array  # (bands,): the bits by which the sum is swapped after this band
    varies: Array  # (bands,): do the factors differ between the SIMD vectors of a block?
    offsets: Array  # (blocks, bands): where a block's factors start in the table
    table: Array  # at x = 0
    slopes: Array  # (K, n): the first n entries of the table change by x @ slopes


class Bases(NamedTuple):
    """How to turn the qubits so that measuring Z measures each basis."""

    size: int  # 2^q
    is_density: bool
    hadamards: Array  # (bases,): the qubits that are read in X or Y, as a mask
    quarters: Array  # (bases, 2^q): before those gates, amplitude i is multiplied by (−i)^this


@compiled
def add_product(
    bands: Bands,
    table: Array,
    term: Array,
    scale: float,
    out: Array,
    weight: float,
    total: Array,
    lanes: Array,
) -> float:
    """out += scale G term, and total += weight × out. Returns ‖out‖²."""
    flips, swaps, varies, offsets = bands.flips, bands.swaps, bands.varies, bands.offsets
    squares = broadcast(0.0)
    for block in range(len(offsets)):
        at = BLOCK * block
        a = b = c = d = e = f = g = h = broadcast(0.0)
        for band in range(len(flips)):
            i, k = at ^ flips[band], offsets[block, band]
            if varies[band]:
                a = a + load(table, k) * load(term, i)
                b = b + load(table, k + 8) * load(term, i ^ 8)
                c = c + load(table, k + 16) * load(term, i ^ 16)
                d = d + load(table, k + 24) * load(term, i ^ 24)
                e = e + load(table, k + 32) * load(term, i ^ 32)
                f = f + load(table, k + 40) * load(term, i ^ 40)
                g = g + load(table, k + 48) * load(term, i ^ 48)
                h = h + load(table, k + 56) * load(term, i ^ 56)
            else:
                factor = load(table, k)
                a, b = a + factor * load(term, i), b + factor * load(term, i ^ 8)
                c, d = c + factor * load(term, i ^ 16), d + factor * load(term, i ^ 24)
                e, f = e + factor * load(term, i ^ 32), f + factor * load(term, i ^ 40)
                g, h = g + factor * load(term, i ^ 48), h + factor * load(term, i ^ 56)
            if swaps[band]:
                for bit in range(3):
                    if swaps[band] >> bit & 1:
                        a, b, c, d = flip(a, bit), flip(b, bit), flip(c, bit), flip(d, bit)
                        e, f, g, h = flip(e, bit), flip(f, bit), flip(g, bit), flip(h, bit)
        sums, own = (a, b, c, d, e, f, g, h), broadcast(0.0)
        for row in range(8):
            i = at + 8 * row
            new = load(out, i) + broadcast(scale) * sums[row]
            store(out, i, new)
            store(total, i, load(total, i) + broadcast(weight) * new)
            own = own + new * new
        squares = squares + own
    store(lanes, 0, squares)
    low = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
    return low + (lanes[4] + lanes[5]) + (lanes[6] + lanes[7])


@compiled
def _bessel_weights(phase: float, factor: float, weights: Array) -> int:
    """weights[k] = factor (2 − δ_k0) J_k(phase), by Miller's recurrence. Returns their number."""
    count = int(phase + 20 * phase ** (1 / 3)) + 30
    weights[count], weights[count - 1], step = 0.0, 1e-150, 2 / phase
    for k in range(count - 1, 0, -1):
        weights[k - 1] = k * step * weights[k] - weights[k + 1]
    weights[0] /= 2
    factor /= weights[:count:2].sum()
    for k in range(count):
        weights[k] *= factor
    return count


@compiled
def _propagate(
    bands: Bands,
    table: Array,
    scale: float,
    weights: Array,
    smallest: float,
    work: Array,
    lanes: Array,
) -> None:
    """work[0] ← Σ_k weights[k] Φ_k, a Chebyshev series that ends at terms below `smallest`.

    With A = scale G: Φ_0 = work[0], Φ_1 = A Φ_0 / 2, and Φ_k+1 = A Φ_k + Φ_k−1.
    """
    total, term, other = work[0], work[1], work[2]
    for at in range(0, len(total), 8):
        store(term, at, load(total, at))
        store(other, at, broadcast(0.0))
        store(total, at, broadcast(weights[0]) * load(total, at))
    for k in range(1, len(weights) - 2):
        factor = scale / 2 if k == 1 else scale
        squares = add_product(bands, table, term, factor, other, weights[k], total, lanes)
        term, other = other, term
        # Two weights, since one alone may lie on a zero of its Bessel function. A term may be
        # zero by chance too, so it counts as 1 at least.
        if (weights[k + 1] ** 2 + weights[k + 2] ** 2) * max(squares, 1.0) < smallest**2:
            break


@compiled
def _apply_hadamards(vector: Array, mask: int, lanes: Array) -> None:
    """(a, b) ← (a + b, a − b) for each pair of entries that differ in one bit of the mask."""
    for bit in range(3):
        if mask >> bit & 1:
            for lane in range(8):
                lanes[lane] = 1 - 2 * (lane >> bit & 1)
            signs = load(lanes, 0)
            for at in range(0, len(vector), 8):
                store(vector, at, flip(load(vector, at), bit) + signs * load(vector, at))
    step = 8
    while step <= mask:
        if mask & step:
            for first in range(0, len(vector), 2 * step):
                for at in range(first, first + step, 8):
                    a, b = load(vector, at), load(vector, at + step)
                    store(vector, at, a + b)
                    store(vector, at + step, a - b)
        step *= 2


@compiled
def _turn(state: Array, bases: Bases, basis: int, turned: Array, lanes: Array) -> None:
    """The state in which measuring Z measures this basis, up to a factor."""
    size, mask, quarters = bases.size, bases.hadamards[basis], bases.quarters[basis]
    rows, cos = size if bases.is_density else 1, (1.0, 0.0, -1.0, 0.0)
    for at in range(0, len(state), 8):
        store(turned, at, load(state, at))
    if quarters.any():
        for row in range(rows):
            for i in range(size):
                n = quarters[row] - quarters[i] if bases.is_density else quarters[i]
                re, im = row * size + i, (rows + row) * size + i
                c, s = cos[n & 3], cos[(n - 1) & 3]
                turned[re], turned[im] = (
                    c * state[re] + s * state[im],
                    c * state[im] - s * state[re],
                )
    _apply_hadamards(turned, mask * size + mask if bases.is_density else mask, lanes)


@compiled
def _read(state: Array, bases: Bases, outcomes: Array, turned: Array, lanes: Array) -> None:
    """outcomes, (bases, 2^q), gets the probabilities, times the state's trace."""
    size = bases.size
    for basis in range(len(outcomes)):
        source, factor, mask, out = state, 1.0, bases.hadamards[basis], outcomes[basis]
        if mask:
            _turn(state, bases, basis, turned, lanes)
            source = turned
        while mask:
            factor, mask = factor / 2, mask & (mask - 1)
        if bases.is_density:
            for i in range(size):
                out[i] = factor * source[i * size + i]
        else:
            real, imaginary = source[:size], source[size:]
            for i in range(size):
                out[i] = factor * (real[i] ** 2 + imaginary[i] ** 2)


@compiled
def read_sums(states: Array, bases: Bases, work: Array, outcomes: Array) -> None:
    """The outcomes of mixtures of state vectors: (n, vectors, length) → (n, bases, 2^q)."""
    one, lanes = np.empty_like(outcomes[0]), np.empty(8)
    for n in range(len(states)):
        total, part = outcomes[n].reshape(-1), one.reshape(-1)
        total[:] = 0.0
        for column in range(states.shape[1]):
            _read(states[n, column], bases, one, work, lanes)
            for i in range(len(total)):
                total[i] += part[i]


@compiled
def _normalise(state: Array, bases: Bases, lanes: Array) -> None:
    """A cut series loses a little of the trace, which would add up over a long run."""
    if bases.is_density:
        norm = state[: bases.size**2 : bases.size + 1].sum()
    else:
        squares = broadcast(0.0)
        for at in range(0, len(state), 8):
            squares = squares + load(state, at) * load(state, at)
        store(lanes, 0, squares)
        norm = math.sqrt(lanes.sum())
    for at in range(0, len(state), 8):
        store(state, at, broadcast(1 / norm) * load(state, at))


@compiled
def _drive(bands: Bands, inputs: Array, table: Array) -> None:
    slopes, count = bands.slopes, bands.slopes.shape[1]
    for at in range(0, count, 8):
        total = load(bands.table, at)
        for k in range(len(slopes)):
            total = total + broadcast(inputs[k]) * load(slopes, k * count + at)
        store(table, at, total)


@compiled
def run_steps(
    bands: Bands,
    bases: Bases,
    inputs: Array,
    phases: Array,
    parts: Array,
    time: float,
    decay: float,
    states: Array,
    table: Array,
    work: Array,
    outcomes: Array,
) -> None:
    """Advance `states`, (B, length), through the inputs, (B, T, K), and read them at each node.

    A node multiplies by exp(time G − decay), in `parts` series, (B, T). `phases`, (B, T), bounds
    time × the frequencies of G. `outcomes` is (B, T, nodes, bases, 2^q).
    """
    state, lanes = work[0], np.empty(8)
    weights = np.empty(int(2 * (phases / parts).max()) + 100)
    smallest = TOLERANCE / math.sqrt(bases.size) if bases.is_density else TOLERANCE
    for run in range(len(states)):
        for at in range(0, len(state), 8):
            store(state, at, load(states[run], at))
        for t in range(inputs.shape[1]):
            _drive(bands, inputs[run, t], table)
            phase, series = phases[run, t], parts[run, t]
            count = _bessel_weights(phase / series, math.exp(-decay / series), weights)
            for node in range(outcomes.shape[2]):
                for _ in range(series):
                    scale = 2 * time / phase
                    _propagate(bands, table, scale, weights[:count], smallest, work, lanes)
                _normalise(state, bases, lanes)
                _read(state, bases, outcomes[run, t, node], work[1], lanes)
        for at in range(0, len(state), 8):
            store(states[run], at, load(state, at))
