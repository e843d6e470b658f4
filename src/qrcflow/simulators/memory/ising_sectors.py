"""What both simulators of the Ising reservoir start from: H₀'s eigenvectors, and the state."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.paulis import parity, spins, string_masks
from qrcflow.simulators.memory.spin_network import SpinNetwork
from qrcflow.simulators.states import tensor_product


class IsingSectors:
    """H₀ is real and conserves parity, so it is diagonalised as two real blocks, the sectors.

    A basis state is (a, r), with a the replaced qubits and r the kept ones. Within a sector the
    states are sorted by the parity of r, then by r, then by a. The state of the reservoir is the
    density matrix of the kept qubits.
    """

    def __init__(self, network: SpinNetwork, components: int) -> None:
        qubits = network.qubits
        self.network, self.kept = network, 2 ** (qubits - components)
        index = np.arange(2**qubits)
        rest = index % self.kept
        self.states = np.lexsort((index, rest, parity(rest), parity(index))).reshape(2, -1)
        self.position = np.argsort(self.states.ravel()) % self.states.shape[1]
        self.energies, self.vectors = np.linalg.eigh(self._hamiltonian())

    def _hamiltonian(self) -> Array:
        network, half = self.network, self.states.shape[1]
        blocks, rows = np.zeros((2, half, half)), np.arange(half)
        pairs = string_masks(network.qubits, 2)[network.qubits :]
        for block, states in zip(blocks, self.states, strict=True):
            block[rows, rows] = network.field * spins(network.qubits).sum(axis=0)[states]
            block[rows[:, None], self.position[states[:, None] ^ pairs]] = network.couplings
        return blocks

    def start(self, batch: int) -> Array:
        state = np.zeros((batch, self.kept, self.kept), complex)
        state[:, 0, 0] = 1
        return state

    def density_matrices(self, state: Array) -> Array:
        return state.copy()


def input_amplitudes(inputs: Array) -> Array:
    """⊗_k (√(1−s_k)|0⟩ + √s_k|1⟩): (…, K) → (…, 2^K)."""
    return tensor_product(np.sqrt(np.stack([1 - inputs, inputs], axis=-1)))
