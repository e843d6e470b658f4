"""The numbers that fix one circuit, and the algebra that the fast back ends share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrcflow.core.types import Array

# What each entangler does to its target when the control is 1.
ENTANGLERS = {"cnot": [[0, 1], [1, 0]], "cz": [[1, 0], [0, -1]], "none": [[1, 0], [0, 1]]}
PAULIS = {"x": [[0, 1], [1, 0]], "y": [[0, -1j], [1j, 0]], "z": [[1, 0], [0, -1]]}


def rotation(axis: str, angles: Array) -> Array:
    """R_P(a) = exp(−i a P / 2): (…) → (…, 2, 2)."""
    half = np.asarray(angles)[..., None, None] / 2
    return np.cos(half) * np.eye(2) - 1j * np.sin(half) * np.array(PAULIS[axis])


@dataclass(frozen=True, eq=False)
class Ansatz:
    """Encode φ; then per layer, rotate each qubit and entangle each pair, with RZ(c φ_control).

    Every RZ(c φ) commutes with the entangling gates after it in its layer, because its qubit is
    only their control. So a layer is: `rotations`, a signed permutation of the basis, and one
    RZ per qubit. Qubit 0 is the most significant bit.
    """

    theta: Array  # (layers, qubits, 3)
    coupling: float
    ring: bool
    entangler: str
    encoding: str

    @property
    def layers(self) -> int:
        return self.theta.shape[0]

    @property
    def qubits(self) -> int:
        return self.theta.shape[1]

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """(control, target), in time order."""
        links = self.qubits if self.ring and self.qubits > 1 else self.qubits - 1
        return [(i, (i + 1) % self.qubits) for i in range(links)]

    @cached_property
    def rotations(self) -> Array:
        """RZ RY RX of each layer and qubit: (layers, qubits, 2, 2)."""
        x, y, z = (rotation(axis, self.theta[..., k]) for k, axis in enumerate("xyz"))
        return z @ y @ x

    @cached_property
    def phase_map(self) -> Array:
        """φ @ phase_map is the angle of the RZ that ends a layer on each qubit: (q, q)."""
        weights = np.zeros((self.qubits, self.qubits))
        for control, target in self.pairs:
            weights[control, target] = self.coupling
        return weights

    @cached_property
    def source(self) -> Array:
        """The basis state that the entangling gates of one layer send to each state: (2^q,)."""
        index = np.arange(2**self.qubits)
        if self.entangler != "cnot":
            return index
        if len(self.pairs) == self.qubits:
            index ^= (index & 1) << (self.qubits - 1)
        # The chain leaves running parities of the bits, and the Gray code undoes that.
        return index ^ (index >> 1)

    def signs(self) -> Array:
        """The sign that the entangling gates of one layer give each basis state: (2^q,)."""
        signs = np.ones((2,) * self.qubits)
        if self.entangler == "cz":
            for pair in self.pairs:
                signs[tuple(1 if i in pair else slice(None) for i in range(self.qubits))] *= -1
        return signs.ravel()
