"""The reservoir of Fujii and Nakajima (2017): replace a qubit, and let the spins evolve."""

from typing import Any

from qrcflow.core.machine import require_memory
from qrcflow.simulators.memory.base import Simulator
from qrcflow.simulators.memory.paulis import features_per_node
from qrcflow.simulators.memory.spin_network import Reading, SpinNetwork, Spins

# With more inputs, the kept qubits' state has so few columns that evolving those is faster.
MOST_COMPONENTS_IN_EIGENBASIS = 3


def _uses_eigenbasis(qubits: int, components: int, needs_outcomes: bool) -> bool:
    return not needs_outcomes and components <= min(qubits - 1, MOST_COMPONENTS_IN_EIGENBASIS)


def ising_bytes(qubits: int, components: int, nodes: int, observables: str, shots: int) -> float:
    if _uses_eigenbasis(qubits, components, bool(shots) or observables == "probabilities"):
        return (2 * features_per_node(qubits, observables) + 80) * 4.0**qubits + 4e4 * nodes
    return (40 + 160 * 0.5**components) * 4.0**qubits + 100 * nodes * 2.0**qubits


class IsingReservoir(SpinNetwork):
    """A spin network whose first qubit is replaced by each input (Fujii and Nakajima, 2017).

    A step sets ρ ← |ψ⟩⟨ψ| ⊗ Tr₀ ρ, with |ψ⟩ = √(1−s)|0⟩ + √s|1⟩ for the input s in [0, 1]. Then ρ
    evolves under H₀ = Σ_{i<j} J_ij X_i X_j + h Σ_i Z_i. An input of K components replaces the first
    K qubits. Reading the features does not disturb the state.

    Parameters
    ----------
    qubits : int
        The number of spins, q.
    seed : int
        Draws the couplings and the shots.
    coupling : float
        Each J_ij is uniform on [−coupling, coupling].
    field : float
        h.
    time : float
        The length of a step.
    nodes : int
        Virtual nodes: the step is read at the end of this many equal parts, in time order.
    observables : {"xyz", "zz", "z", "probabilities"}
        The features of a node. "xyz" is, for P = X, then Y, then Z, each ⟨P_i⟩ and then each
        ⟨P_i P_j⟩ with i < j. "zz" is the same for Z alone, "z" is each ⟨Z_i⟩, and "probabilities"
        are those of the 2^q outcomes of measuring Z.
    shots : int, optional
        Estimate the features from this many measurements of each basis at each node. They are
        exact without it. See `device_cost`.
    couplings : array, optional
        Your own J, which is multiplied by `coupling`: a symmetric or upper triangular (q, q)
        matrix, or a list over the pairs (0,1), (0,2), ….

    Examples
    --------
    >>> IsingReservoir(3).run([0.2, 0.9, 0.5])[-1, :4].round(4)
    array([ 0.8829,  0.1458, -0.1005,  0.1285])
    """

    def __init__(
        self,
        qubits: int,
        seed: int = 0,
        *,
        coupling: float = Spins.coupling,
        field: float = Spins.field,
        time: float = Spins.time,
        nodes: int = Reading.nodes,
        observables: str = Reading.observables,
        shots: int | None = None,
        couplings: Any = None,
    ) -> None:
        super().__init__(qubits, seed, coupling, field, time, nodes, observables, shots, couplings)
        needed = ising_bytes(self.qubits, 1, self.nodes, observables, self.shots)
        require_memory(needed, f"An Ising reservoir of {qubits} qubits")

    def _build(self, components: int) -> Simulator:
        if _uses_eigenbasis(self.qubits, components, self.needs_outcomes):
            from qrcflow.simulators.memory.ising_eigenbasis import EigenbasisSimulator

            return EigenbasisSimulator(self, components)
        from qrcflow.simulators.memory.ising_columns import ColumnSimulator

        return ColumnSimulator(self, components)
