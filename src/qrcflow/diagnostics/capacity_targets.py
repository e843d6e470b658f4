"""The targets of a capacity, formed anew for a few samples at a time, so that none is kept whole.

A set of n targets over T samples is the matrix Z, (n, T).
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numba import njit

from qrcflow.core.machine import map_in_threads
from qrcflow.core.types import Array

# So many values of Z are formed at once, which stay in the processor's cache.
TILE_VALUES, SHORTEST_TILE = 2**16, 64
# A thread takes so many samples. Their sums are added in order, whatever the number of threads.
STRETCH = 2**15

Delays = tuple[int, ...]
"""A target: delay k appears as often as the order of its Legendre polynomial. () is constant."""


class LegendreProducts:
    """Of the inputs in [0, 1], (max_delay + T,). Methods take the `factors` of the targets."""

    def __init__(self, inputs: Array, samples: int, max_degree: int) -> None:
        self.samples = samples
        self.polynomials = np.polynomial.legendre.legvander(2 * inputs - 1, max_degree).T.copy()

    def factors(self, targets: Sequence[Delays]) -> Array:
        """Where each target's factors start in the flat polynomials, and then −1: (n, orders)."""
        orders, length = self.polynomials.shape
        starts = np.full((len(targets), orders), -1)
        for row, delays in zip(starts, targets, strict=True):
            for place, delay in enumerate(sorted(set(delays)) or [0]):
                row[place] = (delays.count(delay) + 1) * length - self.samples - delay
        return starts

    def overlaps(self, factors: Array, vectors: Array) -> tuple[Array, Array]:
        """Z V, (n, k), for V (T, k); and the squared length of each centred target, (n,)."""

        def part(tile: Array, rows: slice) -> Array:
            return np.hstack([tile @ vectors[rows], _moments(tile)])

        sums = self._summed(factors, part)
        return sums[:, :-2], sums[:, -1] - sums[:, -2] ** 2 / self.samples

    def gram(self, factors: Array, last: int) -> Array:
        """The `last` columns of Z Zᵀ: (n, last)."""
        return self._summed(factors, lambda tile, _: tile @ tile[-last:].T)

    def subtract(self, factors: Array, mixing: Array, amounts: Array, vectors: Array) -> None:
        """V ← V − Zᵀ M A in place, for M (n, m), A (m, k) and V (T, k)."""
        if amounts.shape[0] > amounts.shape[1]:
            mixing, amounts = mixing @ amounts, np.eye(amounts.shape[1])

        def stretch(first: int) -> None:
            for tile, rows in self._tiles(factors, first):
                vectors[rows] -= tile.T @ mixing @ amounts

        map_in_threads(stretch, range(0, self.samples, STRETCH))

    def _summed(self, factors: Array, part: Callable[[Array, slice], Array]) -> Array:
        def stretch(first: int) -> Array:
            return np.asarray(sum(part(tile, rows) for tile, rows in self._tiles(factors, first)))

        return np.asarray(sum(map_in_threads(stretch, range(0, self.samples, STRETCH))))

    def _tiles(self, factors: Array, first: int) -> Iterator[tuple[Array, slice]]:
        """The columns of Z in the stretch from `first`. Each tile overwrites the one before."""
        count, end = len(factors), min(first + STRETCH, self.samples)
        length = SHORTEST_TILE * max(1, TILE_VALUES // (SHORTEST_TILE * count))
        space = np.empty(count * length)
        for start in range(first, end, length):
            stop = min(start + length, end)
            tile = space[: count * (stop - start)].reshape(count, -1)
            _multiply(self.polynomials.ravel()[start:], factors, tile)
            yield tile, slice(start, stop)


@njit(cache=True, nogil=True)
def _multiply(polynomials: Array, factors: Array, tile: Array) -> None:
    for target in range(len(tile)):
        row, factor = tile[target], polynomials[factors[target, 0] :]
        for t in range(len(row)):
            row[t] = factor[t]
        place = 1
        while factors[target, place] >= 0:
            factor = polynomials[factors[target, place] :]
            for t in range(len(row)):
                row[t] *= factor[t]
            place += 1


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _moments(tile: Array) -> Array:
    """The sum of each row and of its squares: (n, 2)."""
    moments = np.empty((len(tile), 2))
    for target in range(len(tile)):
        total = squares = 0.0
        for t in range(tile.shape[1]):
            total += tile[target, t]
            squares += tile[target, t] ** 2
        moments[target, 0], moments[target, 1] = total, squares
    return moments
