"""k(x, x′) = 2^q Σ_s p_s(x) p_s(x′), in one sweep along the chain for each pair of samples.

The sweep carries an n × n matrix: E ← (2 Σ_s d[s] d[s]ᵀ) ∘ (Tᵀ E T′). Eight samples x′ fill the
lanes of a vector, and meet eight samples x at a time, so each T is made once for 64 pairs.
"""

from typing import Any

import numpy as np
from numba import njit

from qrcflow.core.machine import map_in_threads
from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import WIDTH, aligned, aligned_zeros, broadcast, load, store
from qrcflow.simulators.mps.chain import Chain

THREADED_FROM_PRODUCTS = 10**8

# Without Numba's counting of references, which would cost more than the arithmetic.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "_nrt": False}
_inlined = njit(forceinline=True, **_OPTIONS)


def kernel(chain: Chain, angles: Array, others: Array | None = None) -> Array:
    """(A, q) and (B, q) → (A, B). Without `others`, half of the symmetric matrix is computed."""
    rows = _in_lanes(chain, angles)
    columns = rows if others is None else _in_lanes(chain, others)
    weights = 2 * chain.diagonals.swapaxes(1, 2) @ chain.diagonals
    fixed = np.ascontiguousarray(chain.coefficients), weights, chain.ends
    # Numba compiles once for each length of a tuple, and so unrolls the loops over n and H.
    sizes = (0,) * chain.side, (0,) * chain.coefficients.shape[-1]
    tiles = np.zeros((len(rows), len(columns), WIDTH, WIDTH))

    def fill(row: int) -> None:
        count = min(WIDTH, len(angles) - WIDTH * row)
        scratch = tuple(aligned_zeros(4, WIDTH, chain.side**2, WIDTH))
        for column in range(row + 1 if others is None else len(columns)):
            _sweep(*rows[row], *columns[column], count, *fixed, *sizes, scratch, tiles[row, column])

    if tiles.size * len(weights) * chain.side**3 * len(chain.ends) ** 2 < THREADED_FROM_PRODUCTS:
        for row in range(len(rows)):
            fill(row)
    else:
        map_in_threads(fill, reversed(range(len(rows))))
    matrix = tiles.swapaxes(1, 2).reshape(len(rows) * WIDTH, len(columns) * WIDTH)[: len(angles)]
    if others is not None:
        return matrix[:, : len(others)]
    lower = np.tril(matrix[:, : len(angles)])
    return lower + np.tril(lower, -1).T


def _in_lanes(chain: Chain, angles: Array) -> list[tuple[Array, Array]]:
    """For each eight samples: `first`, (2, R, n, 8), and the harmonics, (q, H, 8)."""
    padded = np.pad(angles, ((0, -len(angles) % WIDTH), (0, 0)))
    blocks = (chain.harmonics(padded[start:][:WIDTH]) for start in range(0, len(padded), WIDTH))
    return [(chain.first(block), aligned(block.swapaxes(0, 1))) for block in blocks]


@_inlined
def _expand(coefficients: Array, harmonics: Array, link: int, n: int, h: int, out: Array) -> None:
    """T of qubit `link` + 1, for eight samples."""
    for entry in range(n * n):
        at = (link * n * n + entry) * h
        total = broadcast(coefficients.flat[at])
        for k in range(1, h):
            harmonic = load(harmonics, ((link + 1) * h + k) * WIDTH)
            total = total + broadcast(coefficients.flat[at + k]) * harmonic
        store(out, entry * WIDTH, total)


@_inlined
def _add(sums: Any, factor: Any, row: Any) -> Any:
    a, b, c, d = sums
    return a + factor * row[0], b + factor * row[1], c + factor * row[2], d + factor * row[3]


@_inlined
def _four(array: Array, entry: int) -> Any:
    at = entry * WIDTH
    first, second = load(array, at), load(array, at + WIDTH)
    return first, second, load(array, at + 2 * WIDTH), load(array, at + 3 * WIDTH)


@_inlined
def _step(
    ours: Array,
    theirs: Array,
    lane: int,
    n: int,
    weights: Array,
    link: int,
    carried: Array,
    half: Array,
) -> None:
    """E ← weights ∘ (Tᵀ E T′) for the sample x in `lane`, in tiles of 4 × 4."""
    zero, own = broadcast(0.0), lane * n * n
    for i in range(0, n, 4):
        for j in range(0, n, 4):
            a = b = c = d = (zero, zero, zero, zero)
            for k in range(n):
                row, at = _four(carried, own + k * n + j), (k * n + i) * WIDTH + lane
                a = _add(a, broadcast(ours.flat[at]), row)
                b = _add(b, broadcast(ours.flat[at + WIDTH]), row)
                c = _add(c, broadcast(ours.flat[at + 2 * WIDTH]), row)
                d = _add(d, broadcast(ours.flat[at + 3 * WIDTH]), row)
            tile = a, b, c, d
            for r in range(4):
                for s in range(4):
                    store(half, ((i + r) * n + j + s) * WIDTH, tile[r][s])
    for i in range(0, n, 4):
        for j in range(0, n, 4):
            a = b = c = d = (zero, zero, zero, zero)
            for k in range(n):
                row, at = _four(theirs, k * n + j), (i * n + k) * WIDTH
                a = _add(a, load(half, at), row)
                b = _add(b, load(half, at + n * WIDTH), row)
                c = _add(c, load(half, at + 2 * n * WIDTH), row)
                d = _add(d, load(half, at + 3 * n * WIDTH), row)
            tile = a, b, c, d
            for r in range(4):
                for s in range(4):
                    entry = (i + r) * n + j + s
                    weight = broadcast(weights.flat[link * n * n + entry])
                    store(carried, (own + entry) * WIDTH, weight * tile[r][s])


@njit(cache=True, **_OPTIONS)
def _sweep(
    our_first: Array,
    our_harmonics: Array,
    their_first: Array,
    their_harmonics: Array,
    count: int,
    coefficients: Array,
    weights: Array,
    ends: Array,
    as_long_as_side: tuple[int, ...],
    as_long_as_harmonics: tuple[int, ...],
    scratch: tuple[Array, ...],
    out: Array,
) -> None:
    """Adds the kernel of `count` samples of ours with eight of theirs to `out`, (8, 8)."""
    n, h, starts = len(as_long_as_side), len(as_long_as_harmonics), len(ends)
    ours, theirs, half, carried = scratch
    for pair in range(starts * starts):
        our_start, their_start = pair // starts, pair % starts
        for lane in range(count):
            for entry in range(n * n):
                total = broadcast(0.0)
                for bit in range(2):
                    their = load(
                        their_first, ((bit * starts + their_start) * n + entry % n) * WIDTH
                    )
                    total = (
                        total + broadcast(2 * our_first[bit, our_start, entry // n, lane]) * their
                    )
                store(carried, (lane * n * n + entry) * WIDTH, total)
        for link in range(len(weights)):
            _expand(coefficients, our_harmonics, link, n, h, ours)
            _expand(coefficients, their_harmonics, link, n, h, theirs)
            for lane in range(count):
                _step(ours, theirs, lane, n, weights, link, carried, half)
        for lane in range(count):
            total = load(out, lane * WIDTH)
            for entry in range(n * n):
                end = ends[our_start, entry // n] * ends[their_start, entry % n]
                total = total + broadcast(end) * load(carried, (lane * n * n + entry) * WIDTH)
            store(out, lane * WIDTH, total)
