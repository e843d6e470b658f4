"""Checks of the arrays that a user gives for a Hamiltonian."""

from typing import Any

import numpy as np

from qrcflow.core.checks import LARGEST
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError


def per_qubit(name: str, given: Any, qubits: int) -> Array:
    values = _finite(name, given)
    if values.shape != (qubits,):
        raise QrcflowError(f"`{name}` must hold {qubits} numbers, not shape {values.shape}.")
    return values


def per_pair(name: str, given: Any, qubits: int) -> Array:
    """A list over the pairs i < j, or a symmetric or upper triangular matrix → (pairs,)."""
    values, pairs = _finite(name, given), qubits * (qubits - 1) // 2
    if values.shape == (pairs,):
        return values
    if values.shape != (qubits, qubits):
        raise QrcflowError(
            f"`{name}` has shape {values.shape}. For {qubits} qubits, give {pairs} numbers, for "
            f"the pairs (0,1), (0,2), …, or a {qubits} × {qubits} matrix."
        )
    symmetric = np.allclose(values, values.T, rtol=1e-12, atol=0)
    if values.diagonal().any() or (np.tril(values).any() and not symmetric):
        raise QrcflowError(
            f"The matrix `{name}` must be symmetric or upper triangular, with a diagonal of zeros."
        )
    return values[np.triu_indices(qubits, 1)]


def _finite(name: str, given: Any) -> Array:
    try:
        values = np.asarray(given).astype(float, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise QrcflowError(f"`{name}` must be an array of real numbers.") from error
    if not (np.abs(values) < LARGEST).all():
        raise QrcflowError(f"`{name}` must hold finite numbers only.")
    return values
