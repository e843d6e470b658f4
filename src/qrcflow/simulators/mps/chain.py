"""Each outcome's probability as a product of small real matrices, one for each qubit.

A chain of entangling gates hands one bit from each qubit to the next, the value of the control.
So the amplitude of the bits s is a product of matrices A_i[s_i], whose rows are the bits that
qubit i is handed in each layer, and whose columns are those that it hands on. The last layer's
entangling gates only relabel the outcomes, and are left out: s are the bits before them.

A ⊗ conj(A) acts on Hermitian matrices ρ. Stored as Re ρ + Im ρ, those are real vectors of length
n = 4^(L−1), and

    p(s) = Σ_r  first[s_0, r] · T_1 diag(d_1[s_1]) · … · T_{q−1} diag(d_{q−1}[s_{q−1}]) · ends[r].

An open chain has one r. A ring has n, since its last qubit hands its bits to the first.
"""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.ansatz import ENTANGLERS, Ansatz
from qrcflow.simulators.mps import side


class Chain:
    """T_i is linear in the `harmonics` of qubit i, so its `coefficients` serve every sample."""

    def __init__(self, ansatz: Ansatz) -> None:
        self.ansatz = ansatz
        self.is_ring = len(ansatz.pairs) == ansatz.qubits
        self.links = max(1, ansatz.layers - 1)
        self.side = side(ansatz.layers)
        is_closed = self.is_ring and ansatz.layers > 1 and ansatz.entangler != "none"
        self.ends = np.eye(self.side) if is_closed else np.ones((1, self.side))

        # As many equally spaced angles as there are harmonics determine the coefficients.
        grids = (2 * np.pi * np.arange(count) / count for count in (3, 2 * self.links + 1))
        angles, phases = (grid.ravel() for grid in np.meshgrid(*grids))
        fit = np.linalg.inv(_harmonics(angles, phases, self.links))
        states = self._before_last_rotation(angles, phases)

        # In SU(2), [[a, −b̄], [b, ā]] = phases · [[|a|, −|b|], [|b|, |a|]] · diag(â, 1 / b̂).
        a, b = ansatz.rotations[-1, :, 0, 0], ansatz.rotations[-1, :, 1, 0]
        states *= np.exp(1j * np.stack([np.angle(a), -np.angle(b)], -1))[:, None, None, :, None]
        real = np.moveaxis(np.array([[abs(a), -abs(b)], [abs(b), abs(a)]]), -1, 0)
        # Each qubit but the first hands on its own value, as the last bit of the column.
        by_column = np.tile(real, 2 ** (self.links - 1))
        products = by_column[..., :, None] * by_column[..., None, :]
        self.diagonals = products.reshape(ansatz.qubits, 2, -1)[1:]  # d, (q − 1, 2, n)
        self.coefficients = _on_hermitian(states[1:].sum(axis=3)) @ fit  # (q − 1, n, n, H)
        first = _on_hermitian(np.einsum("sv,abvg->sabg", real[0], states[0]))
        self._first = first[:, : len(self.ends)] @ fit

    def harmonics(self, angles: Array) -> Array:
        """(samples, q) → (H, q, samples)"""
        angles = np.ascontiguousarray(angles.T)
        phases = self.ansatz.coupling * np.roll(angles, 1, axis=0)
        if not self.is_ring:
            phases[0] = 0
        return _harmonics(angles, phases, self.links)

    def first(self, harmonics: Array) -> Array:
        """(H, q, samples) → (2, R, n, samples)"""
        return self._first @ harmonics[:, 0]

    def matrices(self, angles: Array) -> tuple[Array, Array]:
        """(S, q) → `first`, (2, S, R, n), and each T_i diag(d_i[s]), (q − 1, 2, S, n, n)."""
        harmonics = self.harmonics(angles)
        transfers = np.moveaxis(self.coefficients @ harmonics.swapaxes(0, 1)[1:, None], 3, 1)
        later = transfers[:, None] * self.diagonals[:, :, None, None]
        return np.moveaxis(self.first(harmonics), 3, 1), later

    def _before_last_rotation(self, angles: Array, phases: Array) -> Array:
        """Amplitudes at G pairs of φ_i and c φ_{i−1}: (q, bits in, bits out, value, G)."""
        ansatz = self.ansatz
        encoded = np.array([np.cos(angles / 2), np.sin(angles / 2)], complex)
        states = np.broadcast_to(encoded, (ansatz.qubits, 1, 1, *encoded.shape))
        if ansatz.layers == 1:  # A link that does nothing gives it the form of two layers.
            return _linked(states, np.eye(2))
        for rotations in ansatz.rotations[:-1]:
            rotated = rotations[:, None, None] @ states
            states = _linked(rotated, np.array(ENTANGLERS[ansatz.entangler]))
            states[..., 1, :] *= np.exp(1j * phases)
        return states


def _linked(states: Array, gate: Array) -> Array:
    """Each qubit takes the `gate` if it is handed a 1, and hands on its value.

    The first qubit hands on its value before that, since a ring reaches it last.
    """
    qubits, size, _, _, count = states.shape
    linked = np.zeros((qubits, size, 2, size, 2, 2, count), complex)
    for handed, matrix in enumerate([np.eye(2), gate]):
        for after, before in zip(*np.nonzero(matrix), strict=True):
            term = matrix[after, before] * states[..., before, :]
            linked[0, :, handed, :, before, after] = term[0]
            linked[1:, :, handed, :, after, after] = term[1:]
    return linked.reshape(qubits, 2 * size, 2 * size, 2, count)


def _on_hermitian(matrices: Array) -> Array:
    """ρ → Aᵀ ρ conj(A), as it acts on Re ρ + Im ρ: (…, D, D, G) → (…, D², D², G)."""
    *leading, size, _, count = matrices.shape
    products = matrices[..., :, None, :, None, :] * matrices[..., None, :, None, :, :].conj()
    real = products.real + products.imag.swapaxes(-5, -4)
    return real.reshape(*leading, size**2, size**2, count)


def _harmonics(angles: Array, phases: Array, order: int) -> Array:
    """(1, cos φ, sin φ) ⊗ (1, cos θ, sin θ, …, cos mθ, sin mθ): (…) → (3 (2m + 1), …)."""
    found = np.empty((3, 2 * order + 1, *angles.shape))
    found[0, 0] = 1
    for multiple in range(1, order + 1):
        found[0, 2 * multiple - 1], found[0, 2 * multiple] = _cos_and_sin(multiple * phases)
    for row, factor in enumerate(_cos_and_sin(angles), start=1):
        np.multiply(found[0], factor, out=found[row])
    return found.reshape(-1, *angles.shape)


def _cos_and_sin(angles: Array) -> tuple[Array, Array]:
    """One vectorised tangent gives both."""
    tangent = np.tan(angles / 2)
    doubled_square = 2 / (1 + tangent**2)
    return doubled_square - 1, doubled_square * tangent
