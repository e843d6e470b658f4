"""Basis states as spins, and Pauli strings as bit masks."""

from itertools import combinations
from math import comb

import numpy as np

from qrcflow.core.types import Array

# For each choice of `observables`: the bases that are measured, and the longest string in each.
OBSERVABLES = {"xyz": ("xyz", 2), "zz": ("z", 2), "z": ("z", 1), "probabilities": ("z", 0)}


def spins(qubits: int) -> Array:
    """The eigenvalue ±1 of each Z_i in each basis state: (q, 2^q)."""
    return 1.0 - 2 * (np.arange(2**qubits) >> np.arange(qubits)[::-1, None] & 1)


def parity(index: Array) -> Array:
    """0 where an even number of bits is set, else 1."""
    return (np.bitwise_count(index) & 1).astype(np.intp)


def pair_energies(couplings: Array, qubits: int) -> Array:
    """Σ_{i<j} J_ij z_i z_j in each basis state: (pairs,) → (2^q,)."""
    upper, z = np.zeros((qubits, qubits)), spins(qubits)
    upper[np.triu_indices(qubits, 1)] = couplings
    return (z * (upper @ z)).sum(axis=0)


def string_masks(qubits: int, longest: int) -> Array:
    """The qubits of each single operator, then of each pair i < j, as bit masks."""
    bits = [1 << (qubits - 1 - i) for i in range(qubits)]
    sets = [chosen for length in range(1, longest + 1) for chosen in combinations(bits, length)]
    return np.array([sum(chosen) for chosen in sets], np.intp)


def features_per_node(qubits: int, observables: str) -> int:
    bases, longest = OBSERVABLES[observables]
    strings = sum(comb(qubits, length) for length in range(1, longest + 1))
    return len(bases) * (2**qubits if observables == "probabilities" else strings)


def walsh_transform(values: Array) -> Array:
    """out[m] = Σ_i (−1)^(bits shared by i and m) values[i], along the last axis.

    It takes outcome probabilities to the expectations of all strings, and those back to 2^q times
    the probabilities. It is also √2^q times a Hadamard gate on every qubit.
    """
    size = values.shape[-1]
    low = 2 ** (size.bit_length() // 2)
    index = np.arange(low)
    signs = 1.0 - 2 * parity(index[:, None] & index)
    halves = (values.reshape(-1, low) @ signs).reshape(-1, size // low, low)
    return (signs[: size // low, : size // low] @ halves).reshape(values.shape)
