"""The spectral radius of a random matrix.

Its eigenvalues fill a disc, with many close to the rim. ARPACK's restarts then either settle on
a smaller one or, asked for several, take two to four times the products that are needed here.
"""

from typing import NamedTuple

import numpy as np

from qrcflow.errors import QrcflowError
from qrcflow.simulators.sparse.product import Product

MOST_ROWS_SOLVED_DENSE = 128
TOLERANCE = 1e-11
LONG_ROWS = 150  # Beyond so many connections, products cost more than a longer basis.


class Schedule(NamedTuple):
    power: float  # over √n
    checks: range  # the sizes of the basis at which it may stop


def schedule_for(connections: float) -> Schedule:
    """The rim is separated by about 24 √n products in 80 basis vectors, or by 20 √n in 110."""
    if connections > LONG_ROWS:
        return Schedule(0.18, range(108, 300, 12))
    return Schedule(0.3, range(48, 200, 6))


def spectral_radius(multiply: Product, size: int, connections: float) -> float:
    """max |λ|, for `connections` normal entries a row, by unrestarted Arnoldi on a power."""
    # With fewer connections there is no disc, and long chains pass for eigenvalues.
    if size <= MOST_ROWS_SOLVED_DENSE or connections < 2:
        return float(np.abs(np.linalg.eigvals(multiply(np.eye(size)))).max())
    schedule = schedule_for(connections)
    power, most = round(schedule.power * size**0.5), min(size, schedule.checks.stop)
    basis, projected = np.empty((most + 1, size)), np.zeros((most + 1, most))
    rough = connections**0.5
    basis[0] = size**-0.5
    for count in range(1, most + 1):
        vector = basis[count - 1]
        for _ in range(power):
            vector = multiply(vector)
            vector *= 1 / rough
        # Twice, since one pass of Gram–Schmidt loses orthogonality.
        for _ in range(2):
            overlaps = basis[:count] @ vector
            vector -= overlaps @ basis[:count]
            projected[:count, count - 1] += overlaps
        projected[count, count - 1] = rest = np.linalg.norm(vector)
        is_due = count == most or count in schedule.checks
        if is_due or rest <= TOLERANCE * np.abs(projected).max():
            values, vectors = np.linalg.eig(projected[:count, :count])
            top = np.abs(values).argmax()
            # The residual of the leading pair. Taking the root divides its error by the power.
            if rest * abs(vectors[-1, top]) <= TOLERANCE * power * abs(values[top]):
                return float(rough * abs(values[top]) ** (1 / power))
        basis[count] = vector / rest
    raise QrcflowError(
        f"The spectral radius of an ESN of {size} units cannot be found with so few "
        "connections. Raise esn.density or esn.connections."
    )
