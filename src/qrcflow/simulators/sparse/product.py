"""A square matrix W in the form whose products are quickest, once its import is counted."""

from abc import ABC, abstractmethod

import numpy as np

from qrcflow.core.types import Array

MOST_ROWS_DENSE = 128
MOST_ROWS_PACKED = 2**16  # A packed column has 16 bits.
CACHED_COLUMNS = 2**15


class Product(ABC):
    @abstractmethod
    def of_vector(self, vector: Array) -> Array:
        """(n,) → (n,)"""

    def __call__(self, vectors: Array) -> Array:
        """A vector, (n,), or several side by side, (n, B) → W times each."""
        if vectors.ndim == 1:
            return self.of_vector(vectors)
        return np.array([self.of_vector(each) for each in np.ascontiguousarray(vectors.T)]).T

    def recur(self, gain: float, leak: float, drives: Array, state: Array) -> None:
        """r ← (1 − leak) r + leak · tanh(gain · W r + drive), from `state`, (B, n).

        The states take the place of the drives, (B, T, n).
        """
        for rows in drives.swapaxes(0, 1):
            rows += gain * self(state.T).T
            rows[:] = state = (1 - leak) * state + leak * np.tanh(rows)


class Dense(Product):
    def __init__(self, values: Array, rows: Array, columns: Array, size: int) -> None:
        self.matrix = np.zeros((size, size))
        np.add.at(self.matrix, (rows, columns), values)

    def of_vector(self, vector: Array) -> Array:
        return np.asarray(self.matrix.dot(vector))

    def __call__(self, vectors: Array) -> Array:
        return self.of_vector(vectors)


class Packed(Product):
    def __init__(self, values: Array, rows: Array, columns: Array, size: int) -> None:
        from qrcflow.simulators.sparse import kernel

        self.matrix = kernel.in_fours(values, rows, columns, size)
        self._multiply, self._recur = kernel.multiply, kernel.recur

    def of_vector(self, vector: Array) -> Array:
        return np.asarray(self._multiply(*self.matrix, vector))

    def recur(self, gain: float, leak: float, drives: Array, state: Array) -> None:
        self._recur(self.matrix, float(gain), float(leak), drives, np.ascontiguousarray(state))


class Banded(Product):
    """A band of columns at a time, so that the scattered reads stay within the cache."""

    def __init__(self, values: Array, rows: Array, columns: Array, size: int) -> None:
        from qrcflow.simulators.sparse import kernel

        order = np.argsort(columns // CACHED_COLUMNS, kind="stable")
        self.entries = values[order], rows[order].astype("u4"), columns[order].astype("u4")
        self._multiply = kernel.multiply_entries

    def of_vector(self, vector: Array) -> Array:
        return np.asarray(self._multiply(*self.entries, vector))


def product_with(values: Array, rows: Array, columns: Array, size: int) -> Product:
    """The entries come in row order, and those at the same place add up."""
    form = Dense if size <= MOST_ROWS_DENSE else Packed if size <= MOST_ROWS_PACKED else Banded
    return form(values, rows, columns, size)
