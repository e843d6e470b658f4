"""Room for a kernel to work in, kept between calls, since fresh memory is slow to touch."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import aligned_zeros


class Workspaces:
    """Arrays of the given sizes. Each thread that asks gets a set of its own."""

    def __init__(self, *sizes: int) -> None:
        self.sizes = sizes
        self._free: list[list[Array]] = []

    @contextmanager
    def lent(self) -> Iterator[list[Array]]:
        try:
            arrays = self._free.pop()
        except IndexError:
            arrays = [aligned_zeros(size) for size in self.sizes]
        yield arrays
        self._free.append(arrays)

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspaces, self.sizes
