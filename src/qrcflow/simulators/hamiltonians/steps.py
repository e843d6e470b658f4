"""What a step does to the state, for each way in which the input enters."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.bands import as_bases, real_vectors
from qrcflow.simulators.hamiltonians.evolution import Evolution
from qrcflow.simulators.hamiltonians.injection import Injection
from qrcflow.simulators.hamiltonians.kernel import read_sums
from qrcflow.simulators.hamiltonians.operators import PauliOperator
from qrcflow.simulators.memory.ising_columns import JITTER
from qrcflow.simulators.memory.ising_sectors import input_amplitudes
from qrcflow.simulators.memory.simd import aligned_zeros


class Steps(ABC):
    shape: tuple[int, ...]
    """Of the state that carries over: a state vector, or a density matrix."""
    entries: int
    """About how many numbers a step holds, for the size of a batch."""

    @abstractmethod
    def take(self, inputs: Array, states: Array) -> tuple[Array, Array]:
        """(B, T, K), (B, …) → probabilities (B, T, nodes, bases, 2^q), and the next states."""


class DrivenSteps(Steps):
    """The input is in the Hamiltonian, and all qubits carry over."""

    def __init__(self, evolution: Evolution, nodes: int) -> None:
        self.evolution, self.nodes, bases = evolution, nodes, evolution.bases
        self.shape = (bases.size, bases.size) if bases.is_density else (bases.size,)
        self.entries = nodes * len(bases.hadamards) * bases.size + int(np.prod(self.shape))

    def take(self, inputs: Array, states: Array) -> tuple[Array, Array]:
        return self.evolution.run(inputs, states, self.nodes)


class InjectedSteps(DrivenSteps):
    """The input replaces some qubits, and the others carry over.

    State vectors serve only if nothing does, since a partial trace leaves a mixed state.
    """

    def __init__(self, evolution: Evolution, nodes: int, injection: Injection) -> None:
        super().__init__(evolution, nodes)
        self.injection, self.shape = injection, (injection.kept,) * len(self.shape)

    def take(self, inputs: Array, states: Array) -> tuple[Array, Array]:
        outcomes, no_drive = [], np.empty((len(inputs), 1, 0))
        for row in inputs.swapaxes(0, 1):
            read, whole = super().take(no_drive, self.injection.joined(row, states))
            outcomes.append(read)
            if self.evolution.bases.is_density:
                states = self.injection.traced(whole)
        return np.concatenate(outcomes, axis=1), states


class UnitarySteps(Steps):
    """As `InjectedSteps`, without jumps. Then every step has the same U, which is computed once.

    With W = U (ψ ⊗ 1), the kept qubits' σ becomes Tr W σ W†. Only that goes step by step. For the
    features, σ = C C† makes each state a mixture of the columns of W C.
    """

    def __init__(
        self,
        hamiltonian: PauliOperator,
        time: float,
        nodes: int,
        bases: Sequence[str],
        places: Array,
    ) -> None:
        matrix = hamiltonian.matrix()
        energies, vectors = np.linalg.eigh(matrix if matrix.imag.any() else matrix.real)
        self.node = vectors * np.exp(-1j * time * energies) @ vectors.conj().T
        step = vectors * np.exp(-1j * time * nodes * energies) @ vectors.conj().T
        # (replaced before, kept after × replaced after × kept before)
        self.step = step[places.T[None, :, :, None], places[:, None, None]].reshape(len(places), -1)
        # (replaced before, kept before × all after one node)
        self.first = self.node.T[places].reshape(len(places), -1)
        self.nodes, self.bases = nodes, as_bases(bases, is_density=False)
        self.shape = (places.shape[1], places.shape[1])
        self.entries = (nodes * len(bases) + 2 * self.shape[0]) * len(matrix)

    def take(self, inputs: Array, states: Array) -> tuple[Array, Array]:
        kets, kept = input_amplitudes(inputs), self.shape[0]
        before = np.empty((*inputs.shape[:2], kept, kept), complex)
        maps = (kets @ self.step).reshape(*inputs.shape[:2], kept, -1)
        adjoints = maps.conj().mT
        for t in range(inputs.shape[1]):
            before[:, t] = states
            moved = maps[:, t].reshape(len(states), -1, kept) @ states
            states = moved.reshape(len(states), kept, -1) @ adjoints[:, t]
        states = (states + states.conj().mT) / (2 * np.linalg.trace(states).real[:, None, None])
        return self._outcomes(kets, before), states

    def _outcomes(self, kets: Array, before: Array) -> Array:
        kept, size, rows = self.shape[0], self.bases.size, kets[..., 0].size
        try:
            factors = np.linalg.cholesky(before + JITTER * np.eye(kept))
        except np.linalg.LinAlgError:  # Rounding adds up in qubits that never forget.
            weights, vectors = np.linalg.eigh(before)
            factors = vectors * np.sqrt(weights.clip(0))[..., None, :]
        factors /= np.linalg.norm(factors, axis=(2, 3), keepdims=True)
        columns = factors.mT @ (kets @ self.first).reshape(*kets.shape[:2], kept, size)
        columns = columns.reshape(-1, size)
        outcomes = np.empty((self.nodes, rows, len(self.bases.hadamards), size))
        for node, out in enumerate(outcomes):
            columns = columns @ self.node.T if node else columns
            vectors = real_vectors(columns).reshape(rows, kept, -1)
            read_sums(vectors, self.bases, aligned_zeros(vectors.shape[2]), out)
        return outcomes.swapaxes(0, 1).reshape(*kets.shape[:2], self.nodes, -1, size)
