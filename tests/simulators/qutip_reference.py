"""Random operators, and a reservoir written with QuTiP alone, to hold ours to."""

import warnings

import numpy as np

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import qutip

PAULIS = {"I": qutip.qeye(2), "X": qutip.sigmax(), "Y": qutip.sigmay(), "Z": qutip.sigmaz()}
OPTIONS = {"atol": 1e-13, "rtol": 1e-12, "method": "vern9", "nsteps": 10**6}


def close(ours, expected, tolerance=1e-9):
    np.testing.assert_allclose(ours, expected, rtol=0, atol=tolerance)


def random_strings(rng, qubits, count):
    return ["".join(rng.choice(list("IIXYZ"), qubits)) for _ in range(count)]


def random_terms(rng, qubits, count, hermitian=True):
    factors = rng.normal(size=count) + (0 if hermitian else 1j * rng.normal(size=count))
    return dict(zip(random_strings(rng, qubits, count), factors.tolist(), strict=True))


def qobj(terms):
    products = (f * qutip.tensor([PAULIS[letter] for letter in s]) for s, f in terms.items())
    return sum(products).to("csr")


def replaced(state, qubit, s):
    """By the channel that measures the qubit, and then prepares it anew."""
    ket = np.sqrt(1 - s) * qutip.basis(2, 0) + np.sqrt(s) * qutip.basis(2, 1)
    krauses = [
        qutip.expand_operator(ket * qutip.basis(2, k).dag(), state.dims[0], qubit) for k in (0, 1)
    ]
    return sum(kraus * state * kraus.dag() for kraus in krauses)


def evolved(state, hamiltonian, jumps, time):
    if jumps:
        return qutip.mesolve(hamiltonian, state, [0, time], jumps, options=OPTIONS).final_state
    unitary = (-1j * time * hamiltonian).to("dense").expm()
    return unitary * state * unitary.dag()


def features(
    inputs, hamiltonian, time, observables, drive=(), inject=(), jumps=(), nodes=1, memory=True
):
    """(T, K) → (T, d). All operators are dicts of Pauli strings."""
    qubits, rows = len(observables[0]), []
    state = first = qutip.fock_dm([2] * qubits, [0] * qubits)
    read, losses = [qobj({string: 1}) for string in observables], [*map(qobj, jumps)]
    for x in inputs:
        state = state if memory else first
        for qubit, s in zip(inject, x, strict=False):
            state = replaced(state, qubit, s)
        driven = qobj(hamiltonian) + sum(u * qobj(d) for u, d in zip(x, drive, strict=False))
        for _ in range(nodes):
            state = evolved(state, driven, losses, time / nodes)
            rows.append(np.real(qutip.expect(read, state)))
    return np.reshape(rows, (len(inputs), -1))
