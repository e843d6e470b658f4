"""The one form that every operator takes here: a sum of Pauli strings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array
from qrcflow.simulators.memory.paulis import parity, walsh_transform

LETTERS = "IXZY"  # by the bit of `flips`, plus twice the bit of `signs`
POWERS_OF_I = np.array([1, 1j, -1, -1j])
# Weights this far below a matrix's largest entry are only its rounding.
ROUNDING = 4e-16


@dataclass(frozen=True, eq=False)
class PauliOperator:
    """Σ_t weights[t] Z^signs[t] X^flips[t], where `signs` and `flips` are bit masks of qubits.

    So its entry (i, i XOR f) is Σ weights[t] (−1)^(bits shared by i and signs[t]), over the terms
    with flips[t] = f. A Y is −i Z X.
    """

    qubits: int
    flips: Array
    signs: Array
    weights: Array

    @classmethod
    def collected(cls, qubits: int, flips: Array, signs: Array, weights: Array) -> Self:
        """With equal strings added up, sorted by their flips, and without zeros."""
        order = np.lexsort((signs, flips))
        flips, signs = flips[order], signs[order]
        firsts = np.flatnonzero(np.diff(flips, prepend=-1) | np.diff(signs, prepend=-1))
        sums = np.add.reduceat(weights[order] + 0j, firsts)
        kept = firsts[sums != 0]
        return cls(qubits, flips[kept], signs[kept], sums[sums != 0])

    @classmethod
    def from_terms(cls, qubits: int, terms: Mapping[str, complex]) -> Self:
        def masks(letters: str) -> Array:
            bits = ["".join("01"[letter in letters] for letter in string) for string in terms]
            return np.array([int(text, 2) for text in bits], np.int64)

        flips, signs = masks("XY"), masks("ZY")
        phases = POWERS_OF_I[np.bitwise_count(flips & signs) % 4].conj()
        return cls.collected(qubits, flips, signs, phases * np.array([*terms.values()], complex))

    @classmethod
    def from_entries(cls, qubits: int, rows: Array, columns: Array, values: Array) -> Self:
        """From the entries of a matrix that are not zero, each given once."""
        flips, which = np.unique(rows ^ columns, return_inverse=True)
        bands = np.zeros((len(flips), 2**qubits), complex)
        bands[which, rows] = values
        weights = walsh_transform(bands) / 2**qubits if len(flips) else bands
        band, signs = np.nonzero(np.abs(weights) > ROUNDING * np.abs(values).max(initial=0))
        return cls(qubits, flips[band].astype(np.int64), signs, weights[band, signs])

    def coefficients(self) -> Array:
        """The factor of each Pauli string. All are real if the operator is Hermitian."""
        return self.weights * POWERS_OF_I[np.bitwise_count(self.flips & self.signs) % 4]

    def terms(self) -> dict[str, complex]:
        bits = np.arange(self.qubits)[::-1]
        codes = (self.flips[:, None] >> bits & 1) + 2 * (self.signs[:, None] >> bits & 1)
        strings = map("".join, np.array(list(LETTERS))[codes].tolist())
        return dict(zip(strings, self.coefficients().tolist(), strict=True))

    def bands(self) -> Iterator[tuple[int, Array]]:
        """Each f that occurs in `flips`, with the entries (i, i XOR f) for all i."""
        for flip in np.unique(self.flips).tolist():
            weights, chosen = np.zeros(2**self.qubits, complex), self.flips == flip
            weights[self.signs[chosen]] = self.weights[chosen]
            yield flip, walsh_transform(weights)

    def matrix(self) -> Array:
        index = np.arange(2**self.qubits)
        matrix = np.zeros((len(index), len(index)), complex)
        for flip, band in self.bands():
            matrix[index, index ^ flip] = band
        return matrix

    def trace(self) -> complex:
        """Over the dimension: the weight of the identity."""
        return complex(self.weights[(self.flips | self.signs) == 0].sum())

    def conjugate(self) -> Self:
        return type(self)(self.qubits, self.flips, self.signs, self.weights.conj())

    def adjoint(self) -> Self:
        swaps = 1 - 2 * parity(self.flips & self.signs)
        return type(self)(self.qubits, self.flips, self.signs, swaps * self.weights.conj())

    def tensor(self, other: Self) -> Self:
        """self ⊗ other"""
        _require_room(self, other)
        return self.collected(
            self.qubits + other.qubits,
            (self.flips[:, None] << other.qubits | other.flips).ravel(),
            (self.signs[:, None] << other.qubits | other.signs).ravel(),
            np.outer(self.weights, other.weights).ravel(),
        )

    def __matmul__(self, other: Self) -> Self:
        _require_room(self, other)
        swaps = 1 - 2 * parity(self.flips[:, None] & other.signs)
        return self.collected(
            self.qubits,
            (self.flips[:, None] ^ other.flips).ravel(),
            (self.signs[:, None] ^ other.signs).ravel(),
            (swaps * np.outer(self.weights, other.weights)).ravel(),
        )

    def __add__(self, other: Self) -> Self:
        return self.collected(
            self.qubits,
            np.concatenate([self.flips, other.flips]),
            np.concatenate([self.signs, other.signs]),
            np.concatenate([self.weights, other.weights]),
        )

    def __mul__(self, factor: complex) -> Self:
        return type(self)(self.qubits, self.flips, self.signs, factor * self.weights)


def _require_room(one: PauliOperator, other: PauliOperator) -> None:
    """For all products of their terms, and for making those into bands."""
    counts = len(one.flips), len(other.flips)
    what = f"The product of operators with {counts[0]:,} and {counts[1]:,} Pauli strings"
    require_memory(400.0 * counts[0] * counts[1], what)


def string_on(qubits: int, letter: str, *sites: int) -> str:
    """The Pauli string with this letter on the sites, and I elsewhere."""
    return "".join(letter if qubit in sites else "I" for qubit in range(qubits))


def identity(qubits: int) -> PauliOperator:
    return PauliOperator.from_terms(qubits, {"I" * qubits: 1})
