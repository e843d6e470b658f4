"""The Ising and the dissipative reservoir, written as `HamiltonianReservoir`s."""

from itertools import combinations

from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.operators import string_on
from qrcflow.simulators.hamiltonians.reservoir import HamiltonianReservoir
from qrcflow.simulators.memory.dissipative import DissipativeReservoir
from qrcflow.simulators.memory.spin_network import SpinNetwork


def network_terms(qubits: int, couplings: Array, field: float) -> dict[str, float]:
    """H₀ = Σ_{i<j} J_ij X_i X_j + h Σ_i Z_i"""
    pairs = [string_on(qubits, "X", *pair) for pair in combinations(range(qubits), 2)]
    fields = {string_on(qubits, "Z", i): field for i in range(qubits)}
    return dict(zip(pairs, couplings.tolist(), strict=True)) | fields


def as_hamiltonian(network: SpinNetwork, components: int) -> HamiltonianReservoir:
    """It gives the same features, more slowly, since it uses none of their symmetries."""
    qubits = network.qubits
    terms = network_terms(qubits, network.couplings, network.field)
    reservoir = HamiltonianReservoir(
        terms,
        network.time,
        inject=range(components),
        observables=network.observables,
        nodes=network.nodes,
        shots=network.shots,
        seed=network.seed,
    )
    if not isinstance(network, DissipativeReservoir):
        return reservoir
    fields = [(string_on(qubits, "X", i), network.field) for i in range(qubits)]
    half = network.loss**0.5 / 2  # σ⁻ = (X + iY) / 2
    jumps = [
        {string_on(qubits, "X", i): half, string_on(qubits, "Y", i): 1j * half}
        for i in range(qubits)
    ]
    if network.jumps == "collective":
        jumps = [{string: factor for jump in jumps for string, factor in jump.items()}]
    drive = [dict(fields[k::components]) for k in range(components)]
    return reservoir.replace(hamiltonian=terms | dict(fields), inject=(), drive=drive, jumps=jumps)
