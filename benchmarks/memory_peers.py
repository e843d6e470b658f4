"""The reservoirs with quantum memory as a researcher would write them, with NumPy, SciPy or QuTiP.

Each function does its set-up, and returns one that maps inputs, (T,), to features, (T, d).
"""

from collections.abc import Callable
from functools import reduce
from itertools import combinations

import numpy as np
from scipy.linalg import expm

from qrcflow.core.types import Array

Run = Callable[[Array], Array]
X, Z = np.array([[0.0, 1], [1, 0]]), np.diag([1.0, -1])


def _on(matrix: Array, sites: tuple[int, ...], qubits: int) -> Array:
    return reduce(np.kron, [matrix if i in sites else np.eye(2) for i in range(qubits)])


def _network(qubits: int) -> Array:
    pairs = list(combinations(range(qubits), 2))
    couplings = np.random.default_rng(0).uniform(-1, 1, len(pairs))
    terms = [j * _on(X, pair, qubits) for j, pair in zip(couplings, pairs, strict=True)]
    terms += [0.5 * _on(Z, (i,), qubits) for i in range(qubits)]
    return reduce(np.add, terms)


def ising(qubits: int, nodes: int) -> Run:
    """U ρ U† for each node, and each ⟨Z_i⟩ from the diagonal."""
    energies, vectors = np.linalg.eigh(_network(qubits))
    forward = vectors * np.exp(-0.5j * energies / nodes) @ vectors.T
    backward, half = np.ascontiguousarray(forward.conj().T), 2 ** (qubits - 1)
    signs = np.array([_on(Z, (i,), qubits).diagonal() for i in range(qubits)])

    def run(inputs: Array) -> Array:
        density, features = np.zeros_like(forward), []
        density[0, 0] = 1
        for s in inputs:
            ket = np.sqrt([1 - s, s])
            density = np.kron(np.outer(ket, ket), density[:half, :half] + density[half:, half:])
            for _ in range(nodes):
                density = forward @ density @ backward
                features.append(signs @ density.diagonal().real)
        return np.reshape(features, (len(inputs), -1))

    return run


def dissipative(qubits: int, jumps: str, method: str, matrix_form: bool) -> Run:
    """One sparse solver, built once and stepped with new arguments, as QuTiP's guide advises."""
    import qutip

    def on(operator: qutip.Qobj, *sites: int) -> qutip.Qobj:
        factors = [operator if i in sites else qutip.qeye(2) for i in range(qubits)]
        return qutip.tensor(factors).to("csr")

    def drive(t: float, s: float) -> float:
        return 0.5 * (1 + s)

    resting = qutip.Qobj(_network(qubits), dims=[[2] * qubits] * 2).to("csr")
    driven = sum(on(qutip.sigmax(), i) for i in range(qubits))
    lowering = [on(qutip.destroy(2), i) for i in range(qubits)]
    sites = [*combinations(range(qubits), 1), *combinations(range(qubits), 2)]
    read = [on(p, *s) for p in (qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()) for s in sites]
    solver = qutip.MESolver(
        qutip.QobjEvo([resting, [driven, drive]], args={"s": 0.0}),
        lowering if jumps == "local" else [sum(lowering)],
        options={"rtol": 1e-9, "atol": 1e-11, "method": method, "matrix_form": matrix_form},
    )

    def run(inputs: Array) -> Array:
        solver.start(qutip.fock_dm([2] * qubits, [0] * qubits), 0)
        states = (solver.step(0.5 * (t + 1), args={"s": s}) for t, s in enumerate(inputs))
        return np.array([qutip.expect(read, state) for state in states]).real

    return run


def nisqrc(memory: int, readout: int) -> Run:
    """A matrix exponential for each step, of which only the needed columns are then used."""
    qubits, rng = memory + readout, np.random.RandomState(0)
    a, b, j = 2 + 2 * rng.randn(qubits), 0.5 + 0.5 * rng.randn(qubits), rng.rand(qubits, qubits)
    resting = sum(a[i] * _on(X, (i,), qubits) for i in range(qubits))
    resting += sum(j[pair] * _on(Z, pair, qubits) for pair in combinations(range(qubits), 2))
    driven = sum(b[i] * _on(Z, (i,), qubits) for i in range(qubits))

    def run(inputs: Array) -> Array:
        density, features = np.zeros((2**memory, 2**memory), complex), []
        density[0, 0] = 1
        for u in inputs:
            columns = expm(-1j * (resting + u * driven))[:, :: 2**readout]
            kraus = columns.reshape(2**memory, 2**readout, -1).swapaxes(0, 1)
            branches = kraus @ density @ kraus.conj().mT
            features.append(np.trace(branches, axis1=1, axis2=2).real)
            density = branches.sum(axis=0)
        return np.array(features)

    return run
