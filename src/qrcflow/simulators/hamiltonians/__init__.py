"""A user's own Hamiltonian as a reservoir, and the reservoirs that are built on it.

Qubit 0 is the first letter of a Pauli string, and the most significant bit of an index.
"""
