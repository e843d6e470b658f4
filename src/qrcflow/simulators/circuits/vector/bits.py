"""Linear algebra on bit strings, in which XOR is the sum."""

from collections.abc import Iterable, Sequence


def overlap(first: int, second: int) -> int:
    """1 if they share an odd number of bits, else 0: their scalar product."""
    return (first & second).bit_count() & 1


def overlaps(vector: int, rows: Iterable[int]) -> int:
    """Bit k is the overlap with row k."""
    return sum(overlap(vector, row) << k for k, row in enumerate(rows))


def combination(chosen: int, vectors: Sequence[int]) -> int:
    """The sum of the vectors k for which bit k is set."""
    total = 0
    for k, vector in enumerate(vectors):
        total ^= vector if chosen >> k & 1 else 0
    return total


class BitSpace:
    """All sums of the vectors in `basis`."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        # By their highest bit: vectors of the space, with their coordinates in the basis.
        self._pivots: dict[int, tuple[int, int]] = {}
        self.extend(vectors)

    def _reduced(self, vector: int) -> tuple[int, int]:
        coordinates = 0
        while pivot := self._pivots.get(vector.bit_length()):
            vector, coordinates = vector ^ pivot[0], coordinates ^ pivot[1]
        return vector, coordinates

    def __contains__(self, vector: int) -> bool:
        return not self._reduced(vector)[0]

    def include(self, vector: int, most: float = float("inf")) -> int | None:
        """Its coordinates. The basis grows if it must, but not beyond `most`: then it is None."""
        rest, coordinates = self._reduced(vector)
        if not rest:
            return coordinates
        if len(self.basis) >= most:
            return None
        new = 1 << len(self.basis)
        self._pivots[rest.bit_length()] = rest, coordinates ^ new
        self.basis.append(vector)
        return new

    def extend(self, vectors: Iterable[int], most: float = float("inf")) -> list[int]:
        """The vectors that this adds to the basis."""
        before = len(self.basis)
        for vector in vectors:
            self.include(vector, most)
        return self.basis[before:]

    def rising_basis(self) -> list[int]:
        """The basis in which counting visits the members in rising order."""
        rising: list[int] = []
        for _, (vector, _) in sorted(self._pivots.items()):
            for lower in rising:
                vector = min(vector, vector ^ lower)
            rising.append(vector)
        return rising
