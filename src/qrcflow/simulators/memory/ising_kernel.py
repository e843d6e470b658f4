"""The compiled steps of the Ising reservoir. All matrices are real, and split by parity."""

from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import broadcast, compiled, load, store, tile_columns


class Basis(NamedTuple):
    """The eigenvectors of the two sectors, for n kept states."""

    vectors: Array  # (sector, basis state, eigenvector)
    replaced: Array  # (sector, n, ·): the state of the replaced qubits in each basis state
    # (sector, parity of the kept state, replaced state × eigenvector, n / 2). With the replaced
    # qubits on the summed axis, the partial trace is part of a matrix product.
    tracing: Array


class Work(NamedTuple):
    """The arrays that a step writes, allocated once."""

    kept: Array
    embedding: Array
    product: Array
    density: Array  # (sector, sector, i, j)
    rotated: Array
    blocks: Array
    tile: Array  # Re ρ and Im ρ of one tile
    sums: Array  # (nodes, features, 8), flat: a feature is the sum of its eight lanes


class Tiles(NamedTuple):
    """Tiles of 8 × 8 entries ρ_ij in the eigenbasis: their places, turns and readers."""

    upper: Array  # (tiles,): the flat index of the tile's first entry
    lower: Array  # and that of its mirror image
    cos: Array  # (tiles × 64,): of (E_i − E_j) × the time of one turn
    sin: Array
    turns: int
    weights: Array  # (tiles × features × 64,): a feature is Σ weight × Re ρ_ij, or × Im ρ_ij
    first: int  # features `first` to `middle` read Re ρ, and those from there to `end` read Im ρ
    middle: int
    end: int


@compiled
def _read(
    tile: Array, part: int, weights: Array, at: int, sums: Array, to: int, count: int
) -> None:
    """Add the tile's share to `count` features, whose weights and sums lie one after the other."""
    a, b, c = load(tile, part), load(tile, part + 8), load(tile, part + 16)
    d, e, f = load(tile, part + 24), load(tile, part + 32), load(tile, part + 40)
    g, h = load(tile, part + 48), load(tile, part + 56)
    for k in range(count):
        w = at + 64 * k
        one = load(sums, to + 8 * k) + a * load(weights, w) + b * load(weights, w + 8)
        one = one + c * load(weights, w + 16) + d * load(weights, w + 24)
        two = e * load(weights, w + 32) + f * load(weights, w + 40)
        two = two + g * load(weights, w + 48) + h * load(weights, w + 56)
        store(sums, to + 8 * k, one + two)


@compiled
def _evolve(density: Array, side: int, tiles: Tiles, tile: Array, sums: Array, width: int) -> None:
    """Turn the tiles through one step, and add what each node reads to the sums."""
    upper, lower, cos, sin, turns, weights, first, middle, end = tiles
    half = broadcast(0.5)
    for n in range(len(upper)):
        mirror = tile_columns(density, lower[n], side)
        for k in range(8):
            own = load(density, upper[n] + side * k)
            store(tile, 8 * k, half * (own + mirror[k]))
            store(tile, 64 + 8 * k, half * (own - mirror[k]))
        for turn in range(turns):
            for k in range(0, 64, 8):
                re, im = load(tile, k), load(tile, 64 + k)
                c, s = load(cos, 64 * n + k), load(sin, 64 * n + k)
                store(tile, k, re * c + im * s)
                store(tile, 64 + k, im * c - re * s)
            at, to = 64 * (n * (end - first) - first), 8 * turn * width
            _read(tile, 0, weights, at + 64 * first, sums, to + 8 * first, middle - first)
            _read(tile, 64, weights, at + 64 * middle, sums, to + 8 * middle, end - middle)
        for k in range(8):
            re, im = load(tile, 8 * k), load(tile, 64 + 8 * k)
            store(density, upper[n] + side * k, re + im)
            store(tile, 8 * k, re - im)
        mirror = tile_columns(tile, 0, 8)
        for k in range(8):
            store(density, lower[n] + side * k, mirror[k])


@compiled
def _collect(sums: Array, features: Array) -> None:
    for k in range(len(features)):
        total = 0.0
        for lane in range(8):
            total += sums[np.uint64(8 * k + lane)]
        features[k] = total
        store(sums, 8 * k, broadcast(0.0))


@compiled
def _embed(amplitudes: Array, replaced: Array, vectors: Array, embedding: Array) -> None:
    """embedding[p, r] = Σ_a ψ_a ⟨a, r| eigenvectors of sector p⟩"""
    _, size, strings = replaced.shape
    side = vectors.shape[2]
    for p in range(2):
        for r in range(size):
            row = p * size + r
            for k in range(0, side, 8):
                total = broadcast(0.0)
                for a in range(strings):
                    amplitude = broadcast(amplitudes[replaced[p, r, a]])
                    total = total + amplitude * load(vectors, (row * strings + a) * side + k)
                store(embedding, row * side + k, total)


@compiled
def run_steps(
    amplitudes: Array, basis: Basis, within: Tiles, between: Tiles, work: Work, features: Array
) -> None:
    """Advance `work.kept` through the inputs' amplitudes, (T, 2^K), and fill (T, nodes × d)."""
    kept, embedding, product, density, rotated, blocks, tile, sums = work
    side, half = density.shape[3], len(kept) // 2
    rotated_rows, quarters = rotated.reshape(2, half, -1), kept.reshape(2, half, 2, half)
    for t in range(len(amplitudes)):
        _embed(amplitudes[t], basis.replaced, basis.vectors, embedding)
        for right in range(2):
            np.dot(kept, embedding[right], product)
            for left in range(2):
                np.dot(embedding[left].T, product, density[left, right])
        _evolve(density, side, within, tile, sums, between.end)
        _evolve(density, side, between, tile, sums, between.end)
        _collect(sums, features[t])
        for left in range(2):
            for right in range(2):
                np.dot(basis.vectors[left], density[left, right], rotated)
                for row in range(2):
                    column = row ^ left ^ right
                    np.dot(
                        rotated_rows[row], basis.tracing[right, column], blocks[left, row, column]
                    )
        for row in range(2):
            for column in range(2):
                for i in range(half):
                    for j in range(half):
                        total = blocks[0, row, column, i, j] + blocks[1, row, column, i, j]
                        quarters[row, i, column, j] = total
