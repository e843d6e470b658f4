"""The features that are read from the qubits: outcome probabilities, or Pauli strings."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.memory.paulis import OBSERVABLES, parity

PAULI_MATRICES = {
    "I": np.eye(2, dtype=complex),
    "X": np.array([[0, 1], [1, 0]], complex),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.array([[1, 0], [0, -1]], complex),
}
# The gate after which measuring Z measures this operator.
TO_Z_BASIS = {
    "X": np.array([[1, 1], [1, -1]], complex) / np.sqrt(2),
    "Y": np.array([[1, -1j], [1, 1j]]) / np.sqrt(2),
    "Z": PAULI_MATRICES["I"],
}


def pauli_string(given: Any, qubits: int, what: str) -> str:
    """One of I, X, Y and Z for each qubit, qubit 0 first. `what` is its place, for the message."""
    if not isinstance(given, str) or len(given) != qubits or set(given) - set(PAULI_MATRICES):
        raise QrcflowError(
            f"{what} has {given!r}, which is not a Pauli string of {qubits} qubits. Give one of "
            f"I, X, Y and Z for each qubit, such as {'Z'.ljust(qubits, 'I')!r}."
        )
    return str(given)


def letter_mask(string: str, letters: str = "XYZ") -> int:
    """The qubits that hold one of these letters, with qubit 0 the most significant bit."""
    return sum(1 << bit for bit, letter in enumerate(reversed(string)) if letter in letters)


class Observables:
    """A checked choice of features, and the bases in which a device would measure them.

    given    the name, or the list of Pauli strings, as JSON can hold it
    strings  the Pauli string of each feature; empty for `probabilities`
    bases    strings of X, Y and Z. Strings that agree on every qubit they share have one basis
    basis_of the index of each string's basis
    """

    def __init__(self, given: Any, qubits: int) -> None:
        self.qubits = qubits
        self.given: str | list[str]
        if isinstance(given, str) and given in OBSERVABLES:
            letters, longest = OBSERVABLES[given]
            self.given, self.bases = given, [letter * qubits for letter in letters.upper()]
            sets = [s for size in range(1, longest + 1) for s in combinations(range(qubits), size)]
            self.strings = [
                "".join(letter if qubit in chosen else "I" for qubit in range(qubits))
                for letter in letters.upper()
                for chosen in sets
            ]
            self.basis_of = np.arange(len(letters)).repeat(len(sets))
            return
        is_list = isinstance(given, Iterable) and not isinstance(given, str | set | dict)
        self.strings = [pauli_string(s, qubits, "`observables`") for s in given] if is_list else []
        if not self.strings:
            raise QrcflowError(
                f"`observables` must be one of {', '.join(OBSERVABLES)}, or a list of Pauli "
                f"strings such as [{'Z'.ljust(qubits, 'I')!r}], not {given!r}."
            )
        self.given = self.strings
        self.bases, self.basis_of = _shared_bases(self.strings)

    @property
    def width(self) -> int:
        return len(self.strings) or 2**self.qubits

    def features(self, outcomes: Array) -> Array:
        """The probabilities or frequencies in each basis → features: (n, bases, 2^q) → (n, d)."""
        if not self.strings:
            return outcomes[:, 0]
        features = np.empty((len(outcomes), self.width))
        for basis, (columns, high, low, pairs) in enumerate(self._signs):
            sums = outcomes[:, basis].reshape(-1, len(low)) @ low
            if len(high) > 1:
                sums = (high.T @ sums.reshape(len(outcomes), len(high), -1))[:, *pairs]
            else:
                sums = sums[:, pairs[1]]
            features[:, columns] = sums
        return features

    @cached_property
    def _signs(self) -> list[tuple[Array, Array, Array, tuple[Array, Array]]]:
        """A string's eigenvalue is a sign from the high bits times a sign from the low bits.

        So no table has 2^q rows. For each basis: its features, both tables, and their columns.
        """
        low_bits = self.qubits if self.qubits <= 8 else self.qubits // 2
        masks, tables = np.array([letter_mask(string) for string in self.strings]), []
        for basis in range(len(self.bases)):
            columns = np.flatnonzero(self.basis_of == basis)
            high, in_high = _sign_table(masks[columns] >> low_bits, self.qubits - low_bits)
            low, in_low = _sign_table(masks[columns] % 2**low_bits, low_bits)
            tables.append((columns, high, low, (in_high, in_low)))
        return tables


def _sign_table(masks: Array, bits: int) -> tuple[Array, Array]:
    distinct, column = np.unique(masks, return_inverse=True)
    return 1.0 - 2 * parity(np.arange(2**bits)[:, None] & distinct), column


def _shared_bases(strings: list[str]) -> tuple[list[str], Array]:
    """Each string joins the first basis that it agrees with."""
    bases: list[dict[int, str]] = []
    basis_of = []
    for string in strings:
        needed = {qubit: letter for qubit, letter in enumerate(string) if letter != "I"}
        fitting = (k for k, basis in enumerate(bases) if basis | needed == needed | basis)
        basis_of.append(next(fitting, len(bases)))
        if basis_of[-1] == len(bases):
            bases.append({})
        bases[basis_of[-1]].update(needed)
    qubits = range(len(strings[0]))
    return ["".join(basis.get(i, "Z") for i in qubits) for basis in bases], np.array(basis_of)
