"""The reservoirs with quantum memory, against QuTiP, Cirq and published values."""

from itertools import combinations

import cirq
import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st

from qrcflow import DissipativeReservoir, IsingReservoir, NisqrcReservoir, QrcflowError

quick = settings(max_examples=12, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**32 - 1)
PAULIS = {"x": qutip.sigmax(), "y": qutip.sigmay(), "z": qutip.sigmaz()}
NETWORK = {
    "coupling": st.floats(0, 2),
    "field": st.floats(-2, 2),
    "time": st.floats(0.05, 3),
    "nodes": st.integers(1, 3),
    "observables": st.sampled_from(["xyz", "xyz", "zz", "z", "probabilities"]),
}
KINDS = {
    "ising": lambda **more: IsingReservoir(3, 1, nodes=2, **more),
    "local": lambda **more: DissipativeReservoir(3, 1, nodes=2, **more),
    "collective": lambda **more: DissipativeReservoir(3, 1, jumps="collective", **more),
    "nisqrc": lambda **more: NisqrcReservoir(1, 2, 1, **more),
}


def on(operator, sites, qubits):
    return qutip.tensor([operator if i in sites else qutip.qeye(2) for i in range(qubits)])


def network(qubits, seed, coupling, field, **_):
    pairs = list(combinations(range(qubits), 2))
    couplings = np.random.default_rng(seed).uniform(-coupling, coupling, len(pairs))
    return sum(field * on(PAULIS["z"], [i], qubits) for i in range(qubits)) + sum(
        j * on(PAULIS["x"], pair, qubits) for j, pair in zip(couplings, pairs, strict=True)
    )


def read(state, qubits, observables):
    if observables == "probabilities":
        return list(state.diag().real)
    lengths = [1] if observables == "z" else [1, 2]
    sites = [chosen for n in lengths for chosen in combinations(range(qubits), n)]
    bases = "xyz" if observables == "xyz" else "z"
    return [(on(PAULIS[p], chosen, qubits) * state).tr().real for p in bases for chosen in sites]


def draw_inputs(seed, qubits, components):
    """Both ends of the range are among them."""
    return np.random.default_rng(seed).uniform(-0.2, 1.2, (3, min(components, qubits))).clip(0, 1)


def assert_is_state(density):
    np.testing.assert_allclose(density, density.conj().T, atol=1e-14)
    assert abs(density.trace() - 1) < 1e-12
    assert np.linalg.eigvalsh(density).min() > -1e-11


def test_published_values():
    expected = {
        IsingReservoir(3): [0.88290195, 0.14577816, -0.10045852, 0.12849053],
        DissipativeReservoir(3): [0.41569710, 0.20289740, 0.11848809, 0.24496145],
        DissipativeReservoir(3, jumps="collective"): [
            0.34096692,
            0.0954757,
            -0.08987829,
            0.35219513,
        ],
    }
    for reservoir, values in expected.items():
        np.testing.assert_allclose(reservoir.run([0.2, 0.9, 0.5])[-1, :4], values, atol=1e-8)
    last = NisqrcReservoir(seed=17462).run([0.3, -1.2, 2.0])[-1]
    np.testing.assert_allclose(last[:3], [0.47981581, 0.03947152, 0.07345389], atol=1e-8)


@pytest.mark.parametrize(("qubits", "components"), [(1, 1), (2, 1), (3, 3), (4, 2), (5, 1), (5, 4)])
@settings(quick, max_examples=4)
@given(seed=seeds, options=st.fixed_dictionaries(NETWORK))
def test_ising_follows_qutip(qubits, components, seed, options):
    inputs, expected = draw_inputs(seed, qubits, components), []
    turn = (-1j * options["time"] / options["nodes"] * network(qubits, seed, **options)).expm()
    state, kept = qutip.fock_dm([2] * qubits, [0] * qubits), list(range(components, qubits))
    for row in inputs:
        fresh = [qutip.Qobj(np.sqrt([1 - s, s])).proj() for s in row]
        state = qutip.tensor(fresh + ([state.ptrace(kept)] if kept else []))
        for _ in range(options["nodes"]):
            state = turn * state * turn.dag()
            expected += read(state, qubits, options["observables"])
    reservoir = IsingReservoir(qubits, seed, **options)
    np.testing.assert_allclose(reservoir.run(inputs).ravel(), expected, atol=1e-10)
    assert_is_state(reservoir.density_matrix())
    if kept:
        np.testing.assert_allclose(
            reservoir.density_matrix(), state.ptrace(kept).full(), atol=1e-10
        )


@pytest.mark.parametrize("jumps", ["local", "collective"])
@pytest.mark.parametrize(("qubits", "components"), [(1, 1), (2, 2), (3, 1), (5, 2)])
@settings(quick, max_examples=4)
@given(seed=seeds, loss=st.sampled_from([1, 0, 0.1, 12]), options=st.fixed_dictionaries(NETWORK))
def test_dissipative_follows_qutip(jumps, qubits, components, seed, loss, options):
    inputs, expected = draw_inputs(seed, qubits, components), []
    lowering = [np.sqrt(loss) * on(qutip.destroy(2), [i], qubits) for i in range(qubits)]
    state, resting = qutip.fock_dm([2] * qubits, [0] * qubits), network(qubits, seed, **options)
    for row in inputs:
        drive = sum((1 + row[i % len(row)]) * on(PAULIS["x"], [i], qubits) for i in range(qubits))
        states = qutip.mesolve(
            resting + options["field"] * drive,
            state,
            np.linspace(0, options["time"], options["nodes"] + 1),
            lowering if jumps == "local" else [sum(lowering)],
            options={"method": "vern9", "rtol": 1e-11, "atol": 1e-13, "nsteps": 10**5},
        ).states
        for state in states[1:]:
            expected += read(state, qubits, options["observables"])
    reservoir = DissipativeReservoir(qubits, seed, loss=loss, jumps=jumps, **options)
    np.testing.assert_allclose(reservoir.run(inputs).ravel(), expected, atol=1e-9)
    np.testing.assert_allclose(reservoir.density_matrix(), state.full(), atol=1e-9)
    assert_is_state(reservoir.density_matrix())


def nisqrc_gate(memory, readout, seed, time, row):
    qubits, rng = memory + readout, np.random.RandomState(seed)
    a, b, j = 2 + 2 * rng.randn(qubits), 0.5 + 0.5 * rng.randn(qubits), rng.rand(qubits, qubits)
    terms = [j[pair] * on(PAULIS["z"], pair, qubits) for pair in combinations(range(qubits), 2)]
    for i in range(qubits):
        terms.append(on(a[i] * PAULIS["x"] + row[i % len(row)] * b[i] * PAULIS["z"], [i], qubits))
    return (-1j * time * sum(terms)).expm().full()


@quick
@given(st.integers(0, 2), st.integers(1, 3), st.integers(1, 3), seeds, st.floats(0.1, 4))
def test_nisqrc_follows_cirq(memory, readout, components, seed, time):
    line = cirq.LineQubit.range(memory + readout)
    inputs = 8 * draw_inputs(seed, len(line), components) - 4
    simulator, state, expected = cirq.DensityMatrixSimulator(dtype=np.complex128), 0, []
    for row in inputs:
        gate = cirq.MatrixGate(nisqrc_gate(memory, readout, seed, time, row))
        circuit = cirq.Circuit(gate(*line), cirq.ResetChannel().on_each(line[memory:]))
        steps = simulator.simulate_moment_steps(circuit, initial_state=state)
        before, state = (step.density_matrix(copy=True) for step in steps)
        expected.append(before.diagonal().real.reshape(2**memory, -1).sum(axis=0))
    reservoir = NisqrcReservoir(memory, readout, seed, time=time)
    np.testing.assert_allclose(reservoir.run(inputs), expected, atol=1e-11)
    kept = state[:: 2**readout, :: 2**readout]
    np.testing.assert_allclose(reservoir.density_matrix(), kept, atol=1e-11)
    assert_is_state(reservoir.density_matrix())


@pytest.mark.parametrize("kind", KINDS)
def test_the_state_carries_over_until_reset_and_stays_a_state(kind):
    reservoir, inputs = KINDS[kind](), np.random.default_rng(0).random(3000)
    whole = reservoir.run(inputs)
    assert_is_state(reservoir.density_matrix())
    reservoir.reset()
    parts = [reservoir.run(part) for part in np.split(inputs, [1, 700])]
    np.testing.assert_allclose(np.vstack(parts), whole, atol=1e-11)
    assert whole.shape[1] == reservoir.width


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("components", [1, 3])
def test_a_batch_runs_each_series_alone_and_leaves_the_given_state(kind, components):
    inputs = np.random.default_rng(0).random((3, 9, components))
    simulator = KINDS[kind]().simulator(components)
    _, state = simulator.advance(inputs[:, :4], simulator.start(3), None)
    before = state.copy()
    features, _ = simulator.advance(inputs[:, 4:], state, None)
    np.testing.assert_array_equal(state, before)
    np.testing.assert_allclose(features, [KINDS[kind]().run(s)[4:] for s in inputs], atol=1e-11)


@pytest.mark.parametrize("kind", ["ising", "local"])
def test_shots_of_a_spin_network_are_shared_within_a_basis(kind):
    inputs, shots, repeats = np.array([[0.2], [0.9]]), 50, 4000
    exact, simulator = KINDS[kind]().run(inputs)[-1], KINDS[kind](shots=shots).simulator(1)
    sampled = simulator.advance(
        np.tile(inputs, (repeats, 1, 1)), simulator.start(repeats), np.random.default_rng(0)
    )[0][:, -1]
    np.testing.assert_allclose(sampled.mean(axis=0), exact, atol=4.5 / np.sqrt(shots * repeats))
    covariance = shots * np.cov(sampled.T)
    np.testing.assert_allclose(covariance.diagonal(), 1 - exact**2, rtol=0.1)
    # In each basis and node, P₀ × P₁ = P₀P₁. Other bases and nodes have shots of their own.
    for first in range(0, len(exact), 6):
        expected = exact[first + 3] - exact[first] * exact[first + 1]
        assert covariance[first, first + 1] == pytest.approx(expected, abs=0.08)
    assert np.abs(covariance[:6, 6:]).max() < 0.08


@pytest.mark.parametrize("shots", [40, 10**6])
def test_shots_of_nisqrc_are_correlated_in_time_as_on_a_device(shots):
    gate = nisqrc_gate(1, 1, 144, 1.0, [0.5])
    kraus = [gate[x::2, ::2] for x in (0, 1)]
    joint = np.array([[np.linalg.norm((b @ a)[:, 0]) ** 2 for b in kraus] for a in kraus])
    means = np.array([joint[0].sum(), joint[:, 0].sum()])
    expected = np.array([[means[0], joint[0, 0]], [joint[0, 0], means[1]]]) - np.outer(means, means)
    assert abs(expected[0, 1]) > 0.05, "the test needs a correlation to find"
    simulator, repeats = NisqrcReservoir(1, 1, 144, shots=shots).simulator(1), 3000
    sampled = simulator.advance(
        np.full((repeats, 2, 1), 0.5), simulator.start(repeats), np.random.default_rng(0)
    )[0]
    np.testing.assert_allclose(sampled * shots, np.round(sampled * shots), atol=1e-6)
    np.testing.assert_allclose(sampled.sum(axis=2), 1)
    np.testing.assert_allclose(
        sampled[..., 0].mean(axis=0), means, atol=2 / np.sqrt(shots * repeats)
    )
    np.testing.assert_allclose(shots * np.cov(sampled[..., 0].T), expected, atol=0.02)


def test_the_cost_on_a_device():
    network = DissipativeReservoir(2, nodes=2, observables="zz", shots=10)
    assert network.device_cost(4) == (80, 20 * (1 + 2 + 3 + 4))
    assert network.device_cost(4, replay=2) == (80, 20 * (1 + 2 + 2 + 2))
    assert NisqrcReservoir(shots=10).device_cost(4) == (10, 40)


@pytest.mark.parametrize("kind", [IsingReservoir, DissipativeReservoir])
def test_own_couplings_as_a_list_or_a_matrix(kind):
    drawn, inputs = kind(3, seed=5), [0.1, 0.7]
    expected, upper = drawn.run(inputs), np.zeros((3, 3))
    upper[np.triu_indices(3, 1)] = drawn.couplings
    for couplings in (drawn.couplings, upper, upper + upper.T):
        np.testing.assert_allclose(
            kind(3, couplings=couplings / 2, coupling=2).run(inputs), expected
        )


@pytest.mark.filterwarnings("error")
def test_arguments_may_be_in_single_precision():
    assert IsingReservoir(2, time=np.float32(0.25)).time == 0.25


def test_own_hamiltonian_of_nisqrc():
    """One free qubit shows Rabi's formula."""
    reservoir = NisqrcReservoir(1, 1, couplings=[0], fields=[0, 0.6], input_weights=[0, 0.4])
    assert reservoir.run([2.0])[0, 1] == pytest.approx(0.36 * np.sin(1) ** 2)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: IsingReservoir(25), "25 qubits would need .* of memory"),
        (lambda: IsingReservoir(100), "would need"),
        (lambda: DissipativeReservoir(25), "would need"),
        (lambda: NisqrcReservoir(20, 20), "20 \\+ 20 qubits would need"),
        (lambda: IsingReservoir(3, nodes=10**13), "would need"),
        (lambda: IsingReservoir(2.5), "`qubits` must be a whole number"),
        (lambda: IsingReservoir(3, time=0), "`time` must be a finite number above 0"),
        (lambda: IsingReservoir(3, field=np.nan), "`field` must be a finite number"),
        (lambda: IsingReservoir(3, observables="x"), "one of xyz, zz, z, probabilities"),
        (lambda: IsingReservoir(3, shots=-1), "`shots`"),
        (lambda: IsingReservoir(3, couplings=[1, 2]), "give 3 numbers"),
        (lambda: IsingReservoir(2, couplings=[[0, 1], [2, 0]]), "symmetric or upper"),
        (lambda: IsingReservoir(2, couplings=[1j]), "real numbers"),
        (lambda: IsingReservoir(3).run([0.5, 1.5]), "1.5 in row 1 .* into \\[0, 1\\]"),
        (lambda: IsingReservoir(3).run([np.nan]), "must be finite"),
        (lambda: IsingReservoir(3).device_cost(10), "Set `shots`"),
        (lambda: DissipativeReservoir(3, loss=-1), "`loss`"),
        (lambda: DissipativeReservoir(3, jumps="global"), "one of local, collective"),
        (lambda: DissipativeReservoir(3, loss=1e9).run([0.5]), "Lower `time`"),
        (lambda: DissipativeReservoir(2).run(np.zeros((5, 3))), "3 components"),
        (lambda: NisqrcReservoir(seed=2**32), "`seed`"),
        (lambda: NisqrcReservoir(fields=[1]), "must hold 6 numbers"),
        (lambda: NisqrcReservoir().run([1e9]), "Scale the inputs"),
        (lambda: [r := IsingReservoir(3), r.run([0]), r.run([[0, 0]])], "Call reset"),
    ],
)
def test_bad_input_is_refused(attempt, message):
    with pytest.raises(QrcflowError, match=message):
        attempt()
