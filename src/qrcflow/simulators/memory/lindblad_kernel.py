"""The compiled Lindblad steps, on M = Re ρ + Im ρ in the eigenbasis of X.

There dM/dt = (H M − M H)ᵀ + D(M), where D is the dissipator. Z_i flips a bit, and
σ⁻ = ½ [[1, −1], [1, −1]]. A flat index holds, from its lowest bit: three bits of the column, three
of the row, the rest of the column, and the rest of the row. So a vector is one row of a tile.
The three bits within a tile have loops of their own, which the compiler unrolls.
"""

from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import broadcast, compiled, flip, load, store, tile_columns

# A series ends once a term adds less than this to any expectation.
TOLERANCE = 1e-12


class Generator(NamedTuple):
    """A = 2 (Lindbladian + shift) / frequency, but for the energies, which each input sets."""

    qubits: int
    side: int
    collective: bool
    field: float
    loss: float
    shift: float
    signs: Array  # (bits × side,): +1 where that bit of a row or column is 0, else −1


@compiled
def _lower(generator: Generator, matrix: Array, left: Array, right: Array) -> None:
    """left = 2 L M and right = 2 M Lᵀ, for the collective jump L."""
    side, signs = generator.side, generator.signs
    for top in range(0, side, 8):
        for j in range(0, side, 8):
            for i in range(top, top + 8):
                at = top * side + 8 * (j + i - top)
                own, by_row, by_column = load(matrix, at), broadcast(0.0), broadcast(0.0)
                for bit in range(3):
                    if bit < generator.qubits:
                        row = load(matrix, at ^ (8 << bit))
                        by_row = by_row + broadcast(signs[bit * side + i]) * (own - row)
                        by_column = by_column + load(signs, bit * side) * (own - flip(own, bit))
                for bit in range(3, generator.qubits):
                    row, column = load(matrix, at ^ (side << bit)), load(matrix, at ^ (8 << bit))
                    by_row = by_row + broadcast(signs[bit * side + i]) * (own - row)
                    by_column = by_column + broadcast(signs[bit * side + j]) * (own - column)
                store(left, at, by_row)
                store(right, at, by_column)


@compiled
def _add_collective_loss(generator: Generator, left: Array, right: Array, out: Array) -> None:
    """out += γ (L M Lᵀ − ½ Lᵀ L M − ½ M Lᵀ L), from the products of `_lower`."""
    side, signs = generator.side, generator.signs
    for top in range(0, side, 8):
        for j in range(0, side, 8):
            for i in range(top, top + 8):
                at = top * side + 8 * (j + i - top)
                p, q = load(left, at), load(right, at)
                by_row = by_column = broadcast(0.0)
                own, mixed = p + p - q, p + p + q
                for bit in range(3):
                    if bit < generator.qubits:
                        row = load(left, at ^ (8 << bit))
                        by_row = by_row + broadcast(signs[bit * side + i]) * (p + row)
                        by_column = by_column + load(signs, bit * side) * (own - flip(mixed, bit))
                for bit in range(3, generator.qubits):
                    row, across = load(left, at ^ (side << bit)), at ^ (8 << bit)
                    column = broadcast(2.0) * load(left, across) + load(right, across)
                    by_row = by_row + broadcast(signs[bit * side + i]) * (p + row)
                    by_column = by_column + broadcast(signs[bit * side + j]) * (own - column)
                total = by_column - by_row
                store(out, at, load(out, at) + broadcast(generator.loss / 8) * total)


@compiled
def _add_term(
    generator: Generator,
    energies: Array,
    term: Array,
    out: Array,
    weight: float,
    total: Array,
    tile: Array,
) -> float:
    """out += A term, but for collective loss; total += weight × term. Returns ‖term‖²."""
    qubits, side, signs = generator.qubits, generator.side, generator.signs
    loss = 0.0 if generator.collective else generator.loss
    diagonal, squares = broadcast(generator.shift - loss * qubits / 2), broadcast(0.0)
    for top in range(0, side, 8):
        for j in range(0, side, 8):
            for i in range(top, top + 8):
                at = top * side + 8 * (j + i - top)
                own = load(term, at)
                rows = columns = jumps = broadcast(0.0)
                for bit in range(3):
                    if bit < qubits:
                        row, column = load(term, at ^ (8 << bit)), flip(own, bit)
                        sign = broadcast(signs[bit * side + i]) * load(signs, bit * side + j)
                        jumps = jumps + sign * ((own - column) + (flip(row, bit) - row))
                        rows, columns = rows + row, columns + column
                for bit in range(3, qubits):
                    down, across = side << bit, 8 << bit
                    row, column = load(term, at ^ down), load(term, at ^ across)
                    sign = broadcast(signs[bit * side + (top ^ j)])
                    jumps = jumps + sign * ((own - column) + (load(term, at ^ down ^ across) - row))
                    rows, columns = rows + row, columns + column
                gaps = broadcast(energies[i]) - load(energies, j)
                store(
                    tile, 8 * (i - top), gaps * own + broadcast(generator.field) * (rows - columns)
                )
                change = diagonal * own + broadcast(loss / 4) * (jumps + rows + columns)
                store(out, at, load(out, at) + change)
                store(total, at, load(total, at) + broadcast(weight) * own)
                squares = squares + own * own
            transposed, mirror = tile_columns(tile, 0, 8), j * side + 8 * top
            for k in range(8):
                store(out, mirror + 8 * k, load(out, mirror + 8 * k) + transposed[k])
    store(tile, 0, squares)
    return tile[:8].sum()


@compiled
def _propagate(
    generator: Generator, energies: Array, weights: Array, work: Array, tile: Array
) -> None:
    """work[0] ← Σ_k weights[k] Φ_k, with Φ_0 = work[0], Φ_1 = A Φ_0 / 2, Φ_k+1 = A Φ_k + Φ_k−1."""
    total, term, other = work[0], work[1], work[2]
    for at in range(len(total)):
        term[at], other[at], total[at] = total[at], 0.0, 0.0
    for k in range(len(weights) - 1):
        if generator.collective:
            _lower(generator, term, work[3], work[4])
            _add_collective_loss(generator, work[3], work[4], other)
        squares = _add_term(generator, energies, term, other, weights[k], total, tile)
        if k == 0:
            for at in range(len(other)):
                other[at] /= 2
        term, other = other, term
        # Two weights, since one alone may lie on a zero of its Bessel function.
        ahead = abs(weights[k + 1]) + abs(weights[min(k + 2, len(weights) - 1)])
        if ahead * np.sqrt(squares * generator.side) < TOLERANCE:
            break
    for at in range(len(total)):
        total[at] += weights[k + 1] * term[at]


@compiled
def run_steps(
    generator: Generator,
    energies: Array,
    weights: Array,
    series: int,
    layout: tuple[Array, Array, Array, Array],
    work: Array,
    sums: Array,
) -> None:
    """Advance work[0] through the steps' energies, (T, side), in `series` series for each node.

    `sums`, (T, nodes, 3, masks), gets the strings of X, of Y (up to a sign) and of Z on each mask.
    """
    rows, columns, parities, masks = layout
    density, tile = work[0], np.empty(64)
    for t in range(len(energies)):
        for node in range(sums.shape[1]):
            for _ in range(series):
                _propagate(generator, energies[t], weights, work, tile)
            trace = 0.0
            for i in range(len(parities)):
                trace += density[rows[i] + columns[i]]
            # The cut series loses a trace of 1e-13 or so, which would add up over a long run.
            for at in range(len(density)):
                density[at] *= 1 / trace
            for k, mask in enumerate(masks):
                x = y = z = 0.0
                for i in range(len(parities)):
                    entry = density[rows[i] + columns[i ^ mask]]
                    x += parities[i & mask] * density[rows[i] + columns[i]]
                    y += parities[i & mask] * entry
                    z += entry
                sums[t, node, 0, k], sums[t, node, 1, k], sums[t, node, 2, k] = x, y, z
