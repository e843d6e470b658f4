"""`HamiltonianReservoir` against QuTiP, closed forms and the spin networks."""

import json
import pickle
import tracemalloc
from itertools import product

import numpy as np
import pytest
import qutip_reference as reference
from numpy.testing import assert_array_equal
from qutip_reference import close, qobj, qutip, random_strings, random_terms
from scipy.sparse import csr_array

from qrcflow import DissipativeReservoir, IsingReservoir, QrcflowError
from qrcflow.core.machine import thread_count
from qrcflow.simulators.hamiltonians import kernel, simulator
from qrcflow.simulators.hamiltonians.reservoir import HamiltonianReservoir
from qrcflow.simulators.hamiltonians.spin_networks import as_hamiltonian

WAYS = list(product(["drive", "inject"], [False, True], [True, False]))


def random_case(seed, qubits, way, has_jumps, memory):
    rng = np.random.default_rng([seed, qubits])
    columns = rng.integers(1, min(qubits, 3) + 1)
    case = {
        "hamiltonian": random_terms(rng, qubits, 3 * qubits),
        "time": rng.uniform(0.2, 1.5),
        "observables": random_strings(rng, qubits, 8),
        "nodes": int(rng.integers(1, 4)),
        "memory": memory,
    }
    if has_jumps:
        case["jumps"] = [random_terms(rng, qubits, 2, hermitian=False) for _ in range(2)]
    if way == "inject":
        return case | {"inject": rng.permutation(qubits)[:columns]}, rng.random((4, columns))
    drive = [random_terms(rng, qubits, 3) for _ in range(columns)]
    return case | {"drive": drive}, rng.normal(size=(4, columns))


@pytest.mark.parametrize("qubits", range(1, 6))
@pytest.mark.parametrize(("way", "has_jumps", "memory"), WAYS)
def test_random_operators_agree_with_qutip(qubits, way, has_jumps, memory):
    case, inputs = random_case(int(memory), qubits, way, has_jumps, memory)
    close(HamiltonianReservoir(**case).run(inputs), reference.features(inputs, **case))


@pytest.mark.parametrize("way", ["drive", "inject"])
def test_a_state_of_several_blocks_agrees_with_qutip(way):
    case, inputs = random_case(2, 7, way, False, True)
    close(HamiltonianReservoir(**case).run(inputs), reference.features(inputs, **case))


@pytest.mark.parametrize("jump", [{"ZI": 3}, {"XI": 2, "YI": 2j, "IX": 2, "IY": 2j}, {"IX": 0.01}])
def test_long_steps_and_strong_jumps_keep_their_digits(jump):
    case = {"hamiltonian": {"XX": 9, "ZY": 5, "IZ": 3}, "time": 6, "drive": [{"YI": 4}]}
    case |= {"jumps": [jump], "observables": ["ZI", "XY", "IZ"]}
    inputs = [[0.5], [-2.0]]
    close(HamiltonianReservoir(**case).run(inputs), reference.features(inputs, **case))


def test_a_long_run_follows_the_closed_form():
    inputs = np.random.default_rng(0).normal(size=20_000) * np.resize([1, 0, 1e-9, 300], 20_000)
    turning = HamiltonianReservoir({"I": 1e6}, 1, drive={"X": 1}, observables=["Z", "Y"])
    angles = 2 * np.cumsum(inputs.astype(np.longdouble))
    close(turning.run(inputs), np.c_[np.cos(angles), -np.sin(angles)].astype(float))


@pytest.mark.parametrize("memory", [True, False])
def test_operators_may_be_zero(memory):
    still = HamiltonianReservoir(np.zeros((4, 4)), 1, inject=[1], observables="z", memory=memory)
    for changes in {}, {"jumps": [0]}:
        close(still.replace(**changes).run([0.25]), [[1, 0.5]])
    copy = HamiltonianReservoir.from_description(still.replace(inject=(), drive=[0]).description())
    close(copy.run([3]), [[1, 1]])


def test_qubits_that_the_input_never_reaches_stay_pure():
    apart = HamiltonianReservoir({"IYI": 0.35, "IIX": 1.1}, 1, inject=0, observables=["IZI", "IIZ"])
    close(apart.run(np.full(40_000, 0.3)), np.cos(np.outer(np.arange(1, 40_001), [0.7, 2.2])))


def test_no_hamiltonian_needs_a_compilation_of_its_own():
    for seed, way in enumerate(WAYS):
        case, inputs = random_case(seed, 1 + seed % 4, *way)
        HamiltonianReservoir(**case).run(np.asfortranarray(inputs)[: 1 + seed % 3])
    assert len(kernel.run_steps.signatures) == len(kernel.add_product.signatures) == 1


def as_qiskit(terms):
    from qiskit.quantum_info import SparsePauliOp

    qubits = len(next(iter(terms)))
    return SparsePauliOp.from_sparse_list([(s, range(qubits), f) for s, f in terms.items()], qubits)


def as_cirq(terms):
    import cirq

    def term(string, factor):
        return factor * cirq.DensePauliString(string).on(*cirq.LineQubit.range(len(string)))

    return cirq.PauliSum.from_pauli_strings([term(*each) for each in terms.items()])


FORMS = {
    "dense": lambda terms: qobj(terms).full(),
    "lists": lambda terms: qobj(terms).full().tolist(),
    "sparse": lambda terms: csr_array(qobj(terms).full()),
    "qobj": qobj,
    "qiskit": as_qiskit,
    "qiskit operator": lambda terms: as_qiskit(terms).to_operator(),
    "cirq": as_cirq,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_operator_keeps_its_qubit_numbers(form):
    case, inputs = random_case(3, 3, "drive", True, True)
    case["jumps"].append({"IXI": 0.3, "IYI": 0.3j})  # Cirq's sum has only the middle qubit
    converted = {name: [form(terms) for terms in case[name]] for name in ("drive", "jumps")}
    reservoir = HamiltonianReservoir(
        **case | converted | {"hamiltonian": form(case["hamiltonian"])}
    )
    close(reservoir.run(inputs), reference.features(inputs, **case))


def test_a_dense_random_matrix_and_its_probabilities():
    hamiltonian = qutip.rand_herm([2] * 6, density=1, seed=0)
    drive = qutip.rand_herm([2] * 6, density=0.1, seed=1)
    reservoir = HamiltonianReservoir(hamiltonian, 2, drive=drive, observables="probabilities")
    ket = (-2j * (hamiltonian + 0.7 * drive)).expm().full()[:, 0]
    close(reservoir.run([0.7])[0], np.abs(ket) ** 2)
    close(reservoir.density_matrix(), np.outer(ket, ket.conj()))


@pytest.mark.parametrize("components", [1, 2])
@pytest.mark.parametrize("jumps", [None, "local", "collective"])
def test_the_spin_networks_are_special_cases(jumps, components):
    inputs = np.random.default_rng(0).random((30, components))
    network = IsingReservoir(4, nodes=2)
    if jumps:
        network = DissipativeReservoir(4, nodes=2, loss=0.7, jumps=jumps)
    general = as_hamiltonian(network, components)
    close(general.run(inputs), network.run(inputs))
    close(general.density_matrix(), network.density_matrix())


@pytest.mark.parametrize(("way", "has_jumps", "memory"), WAYS)
def test_parts_batches_and_copies_give_the_same(way, has_jumps, memory, monkeypatch):
    case, inputs = random_case(4, 4, way, has_jumps, memory)
    reservoir = HamiltonianReservoir(**case)
    whole = reservoir.run(inputs)
    described = json.loads(json.dumps(reservoir.description()))
    assert_array_equal(HamiltonianReservoir.from_description(described).run(inputs), whole)
    assert reservoir.has_memory == memory

    reservoir.reset()
    reservoir.run(inputs[:1])
    close(pickle.loads(pickle.dumps(reservoir)).run(inputs[1:]), whole[1:], 1e-12)

    backwards, batched = reservoir.replace().run(inputs[::-1]), reservoir.simulator(len(inputs[0]))
    for entries in (1, 10**6):
        monkeypatch.setattr(simulator, "ENTRIES_AT_ONCE", entries)
        state = batched.start(2)
        both, _ = batched.advance(np.stack([inputs, inputs[::-1]]), state, None)
        close(both, [whole, backwards], 1e-12)
        assert_array_equal(state, batched.start(2))


def test_shots_have_the_mean_and_the_covariance_of_a_device():
    case = {"hamiltonian": {"XY": 0.7, "YI": 0.4}, "time": 1, "drive": [{"IX": 1}], "memory": False}
    reservoir = HamiltonianReservoir(**case, observables=["ZI", "IZ", "ZZ", "XY"], shots=50, seed=1)
    a, b, ab, _ = exact = reservoir.replace(shots=None).run([0.3])[0]
    sampled = reservoir.run(np.full(20_000, 0.3))
    close(sampled.mean(axis=0), exact, 0.005)
    covariance = 50 * np.cov(sampled.T)
    close(covariance.diagonal(), 1 - exact**2, 0.04)
    close([covariance[0, 1], covariance[0, 3]], [ab - a * b, 0], 0.03)
    assert_array_equal(reservoir.replace().run([0.3] * 9), sampled[:9])
    assert (reservoir.replace(seed=2).run([0.3] * 9) != sampled[:9]).any()
    assert reservoir.device_cost(10) == (1000, 1000)


def test_memory_does_not_grow_with_the_samples():
    reservoir = HamiltonianReservoir({"X" * 10: 1}, 1, drive=[{"Z" * 10: 1}], observables="z")
    reservoir.run([0.0])
    tracemalloc.start()
    reservoir.replace(memory=False).run(np.zeros(4000))  # Their states would take 65 MB.
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6 + 4e6 * thread_count()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hamiltonian": {"XY": 1j}}, "`hamiltonian` is not Hermitian: its term XY"),
        ({"drive": [np.triu(np.ones((4, 4)))]}, r"`drive\[0\]` is not Hermitian"),
        (
            {"drive": [{"X": 1}]},
            r"`hamiltonian` acts on 2 qubits and `drive\[0\]` on 1|on 1 qubits",
        ),
        ({"jumps": [np.eye(3)]}, r"`jumps\[0\]` has shape \(3, 3\)"),
        ({"jumps": [qutip.basis(4, 0)]}, "operator on qubits"),
        ({"hamiltonian": {"XX": 1, "Z": 1}}, "'Z' of 1 letters"),
        ({"hamiltonian": {"xx": 1}}, "capital letters"),
        ({"hamiltonian": {"XX": np.nan}}, "finite number"),
        ({"hamiltonian": np.full((4, 4), np.inf)}, "finite numbers"),
        ({"hamiltonian": "XX"}, "dict of Pauli strings"),
        ({"hamiltonian": {}, "drive": [0]}, "number of qubits is unknown"),
        ({"inject": [0]}, "You gave both"),
        ({"drive": ()}, "You gave neither"),
        ({"drive": (), "inject": [2]}, "`inject` must be a whole number from 0 to 1"),
        ({"drive": (), "inject": [1, 1]}, "qubit of its own"),
        ({"observables": ["ZZZ"]}, "Pauli string of 2 qubits"),
        ({"memory": [0]}, "True or False"),
        ({"time": 0}, "`time` must"),
        ({"nodes": 0}, "`nodes` must"),
        ({"hamiltonian": {"X" * 45: 1}, "drive": [{"Z" * 45: 1}]}, "would need"),
        ({"hamiltonian": {"X" * 99: 1}, "drive": [{"Z" * 99: 1}]}, "no memory"),
        ({"hamiltonian": {"X" * 22: 1}, "drive": (), "inject": [0]}, "density matrix of 22"),
        ({"field": 1}, "no option `field`"),
    ],
)
def test_what_cannot_be_simulated_is_refused(changes, message):
    with pytest.raises(QrcflowError, match=message):
        HamiltonianReservoir({"ZZ": 1}, 1, drive=[{"XI": 1}]).replace(**changes)


def test_bad_inputs_are_refused_and_lose_no_state():
    reservoir = HamiltonianReservoir({"ZZ": 1}, 1, drive=[{"XI": 1}])
    expected = reservoir.replace().run([0.3, 0.4])
    with pytest.raises(QrcflowError, match="2 columns, but this reservoir takes 1"):
        reservoir.run([[1, 2]])
    reservoir.run([0.3])
    with pytest.raises(QrcflowError, match="size of the operators or of the inputs"):
        reservoir.run([0.1, 1e9])
    close(reservoir.run([0.4]), expected[1:], 1e-12)
    with pytest.raises(QrcflowError, match=r"into \[0, 1\]"):
        reservoir.replace(drive=(), inject=[0]).run([1.5])
