"""The Ising reservoir as a few state vectors, which give the probability of every outcome."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.ising_sectors import IsingSectors, input_amplitudes
from qrcflow.simulators.memory.paulis import walsh_transform

AMPLITUDES_AT_ONCE = 2**18
# Added to the diagonal, since rounding can leave a pure state with eigenvalues just below 0.
JITTER = 1e-14


class ColumnSimulator(IsingSectors):
    """With σ = C C† for the kept qubits, ρ = Φ Φ† for Φ = ψ ⊗ C, and only Φ need evolve."""

    def advance(self, inputs: Array, state: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        shape, state = inputs.shape[:2], state.copy()
        if self.kept == 1:
            # Nothing carries over, so all steps can be taken side by side.
            inputs = inputs.reshape(-1, 1, inputs.shape[2])
        features = np.empty((*inputs.shape[:2], self.network.width))
        count = max(1, AMPLITUDES_AT_ONCE // (self.states.size * self.kept))
        for first in range(0, len(inputs), count):
            part = slice(first, first + count)
            kept = state[part] if self.kept > 1 else self.start(len(inputs[part]))
            for t in range(inputs.shape[1]):
                outcomes, kept[:] = self._step(inputs[part, t], kept)
                features[part, t] = self.network.measure(outcomes, rng)
        return features.reshape(*shape, self.network.width), state

    def _step(self, inputs: Array, kept: Array) -> tuple[Array, Array]:
        """(B, K), (B, n, n) → probabilities (B, nodes, bases, 2^q), and the next (B, n, n)."""
        network, batch = self.network, len(inputs)
        factor = np.linalg.cholesky(kept + JITTER * np.eye(self.kept))
        factor /= np.linalg.norm(factor, axis=(1, 2), keepdims=True)
        columns = np.einsum("ba,brc->arbc", input_amplitudes(inputs), factor)
        columns = columns.reshape(self.states.size, -1)
        modes = _real_product(self.vectors.mT, columns[self.states])
        turn = np.exp(-1j * network.time / network.nodes * self.energies)[..., None]
        outcomes = np.empty((batch, network.nodes, len(network.bases), self.states.size))
        for node in range(network.nodes):
            modes *= turn
            columns[self.states] = _real_product(self.vectors, modes)
            for k, basis in enumerate(network.bases):
                weights = _squared_amplitudes(columns.T, basis)
                outcomes[:, node, k] = weights.reshape(batch, self.kept, -1).sum(axis=1)
        traced = columns.reshape(-1, self.kept, batch, self.kept).transpose(2, 1, 0, 3)
        traced = traced.reshape(batch, self.kept, -1)
        return outcomes, traced @ traced.conj().mT


def _real_product(real: Array, values: Array) -> Array:
    """A real matrix times a complex one, at half the cost of making both complex."""
    return (real @ np.ascontiguousarray(values).view(float)).view(complex)


def _squared_amplitudes(vectors: Array, basis: str) -> Array:
    """|amplitude|² of each outcome of measuring all qubits in one basis: (…, 2^q) → the same."""
    size = vectors.shape[-1]
    if basis == "z":
        return vectors.real**2 + vectors.imag**2
    if basis == "y":
        vectors = vectors * np.array([1, -1j, -1, 1j])[np.bitwise_count(np.arange(size)) % 4]
    return (walsh_transform(vectors.real) ** 2 + walsh_transform(vectors.imag) ** 2) / size
