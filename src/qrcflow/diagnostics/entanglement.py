"""How hard states are to simulate: the bond dimension that a matrix product state needs."""

from typing import NamedTuple

import numpy as np

from qrcflow.core.checks import real_number
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

DISCARDED_WEIGHT = 1e-6


class BondDimension(NamedTuple):
    needed: int
    most: int  # that any state of so many qubits can need, 2^⌊q/2⌋
    tolerance: float


def bond_dimension(states: Array, tolerance: float = DISCARDED_WEIGHT) -> BondDimension:
    """The largest bond that any of the state vectors, (samples, 2^q), needs at any cut.

    The qubits stand in a line, in their own order; another order may need less. At a cut, a state
    needs its fewest Schmidt values whose squares leave out at most `tolerance` of its weight.
    """
    tolerance = real_number("tolerance", tolerance, 0, 1, above=True)
    states = np.atleast_2d(states)
    qubits = states.shape[-1].bit_length() - 1
    if states.ndim != 2 or not states.size or states.shape[1] != 2**qubits:
        raise QrcflowError(f"States must have shape (samples, 2^q), not {states.shape}.")
    needed = 1
    # From the middle outwards, since the outer cuts often cannot raise the count any more.
    for cut in sorted(range(1, qubits), key=lambda cut: abs(2 * cut - qubits)):
        if needed >= 2 ** min(cut, qubits - cut):
            break
        weights = np.linalg.svd(states.reshape(len(states), 2**cut, -1), compute_uv=False) ** 2
        tails = np.cumsum(weights[:, ::-1], axis=1)
        needed = max(needed, int(np.sum(tails > tolerance * tails[:, -1:], axis=1).max()))
    return BondDimension(needed, 2 ** (qubits // 2), tolerance)
