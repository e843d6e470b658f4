"""A driven Hamiltonian with QuTiP and with SciPy, each at the best use that we could find.

Each function does its set-up, and returns one that maps inputs, (T, K), to each ⟨Z⟩ and ⟨ZZ⟩ at
each node, (T, d). Both read the state by one product with a table of signs, which is much quicker
than `qutip.expect`.
"""

from collections.abc import Callable
from functools import partial, reduce
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from qrcflow.core.types import Array

Run = Callable[[Array], Array]
Terms = dict[str, float]
PAULIS = {
    "I": [[1, 0], [0, 1]],
    "X": [[0, 1], [1, 0]],
    "Y": [[0, -1j], [1j, 0]],
    "Z": [[1, 0], [0, -1]],
}
# The features then agree with ours to about 10⁻⁸.
TOLERANCES = {"rtol": 1e-8, "atol": 1e-10, "nsteps": 10**6}


class Work(NamedTuple):
    """The arguments of `HamiltonianReservoir`."""

    hamiltonian: Terms
    time: float
    drive: list[Terms]
    nodes: int = 1
    memory: bool = True


def _matrix(terms: Terms) -> Any:
    def product(string: str) -> Any:
        factors = (sparse.csr_matrix(PAULIS[letter], dtype=complex) for letter in string)
        return reduce(partial(sparse.kron, format="csr"), factors)

    return sum(factor * product(string) for string, factor in terms.items())


def _driven(work: Work, factor: complex) -> Callable[[Array], Any]:
    """x → factor × H(x). All share one pattern of entries, so only their values are added."""
    matrices = [_matrix(terms) for terms in (work.hamiltonian, *work.drive)]
    shared = sum(abs(matrix) for matrix in matrices).astype(complex).sorted_indices()  # type: ignore[union-attr]
    values = factor * np.array([matrix[shared.nonzero()].A1 for matrix in matrices])

    def at(x: Array) -> Any:
        shared.data[:] = values[0] + x @ values[1:]
        return shared

    return at


def _runner(work: Work, step: Callable[[Array, Array], Any]) -> Run:
    """`step` takes a row of inputs and a state to the states at the nodes."""
    qubits = len(next(iter(work.hamiltonian)))
    z = [1.0 - 2 * (np.arange(2**qubits) >> (qubits - 1 - i) & 1) for i in range(qubits)]
    signs = np.array(z + [a * b for a, b in combinations(z, 2)])

    def run(inputs: Array) -> Array:
        state = ground = np.eye(1, 2**qubits, dtype=complex)[0]
        states = []
        for x in inputs:
            states += list(step(x, state if work.memory else ground))
            state = states[-1]
        return (np.abs(states) ** 2 @ signs.T).reshape(len(inputs), -1)

    return run


def scipy_exponential(work: Work) -> Run:
    generator = _driven(work, -1j * work.time / work.nodes)

    def step(x: Array, state: Array) -> Any:
        matrix = generator(x)
        if work.nodes == 1:
            return [expm_multiply(matrix, state)]
        return expm_multiply(matrix, state, 0, work.nodes, work.nodes + 1)[1:]

    return _runner(work, step)


def qutip_solver(work: Work, method: str) -> Run:
    """A constant H for each step, so that the solver never calls back into Python."""
    import qutip

    hamiltonian = _driven(work, 1)
    times = np.linspace(0, work.time, work.nodes + 1)[1:]

    def step(x: Array, state: Array) -> Any:
        operator = qutip.Qobj(hamiltonian(x), isherm=True, copy=False)
        solver = qutip.SESolver(operator, options=TOLERANCES | {"method": method})
        solver.start(qutip.Qobj(state), 0)
        return [solver.step(t).full()[:, 0] for t in times]

    return _runner(work, step)


def qutip_arguments(work: Work, method: str) -> Run:
    """One solver, built once and stepped with new arguments, as QuTiP's guide advises."""
    import qutip

    def column(k: int) -> Callable[[float, Array], float]:
        return lambda t, x: x[k]

    resting, *drive = (qutip.Qobj(_matrix(t)) for t in (work.hamiltonian, *work.drive))
    parts = [resting, *([operator, column(k)] for k, operator in enumerate(drive))]
    operator = qutip.QobjEvo(parts, args={"x": np.zeros(len(drive))})
    solver = qutip.SESolver(operator, options=TOLERANCES | {"method": method})
    times = np.linspace(0, work.time, work.nodes + 1)[1:]

    def step(x: Array, state: Array) -> Any:
        solver.start(qutip.Qobj(state), 0)
        return [
            solver.step(t, args=None if k else {"x": x}).full()[:, 0] for k, t in enumerate(times)
        ]

    return _runner(work, step)
