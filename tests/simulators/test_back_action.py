"""`MeasuredReservoir` against sampled trajectories, Cirq's channels and closed forms."""

import json
import pickle
from functools import reduce

import cirq
import numpy as np
import pytest
import sympy
from qutip_reference import PAULIS, close, qobj
from scipy.linalg import expm

from qrcflow import (
    CircuitReservoir,
    DissipativeReservoir,
    HamiltonianReservoir,
    IsingReservoir,
    MeasuredReservoir,
    NisqrcReservoir,
    QrcflowError,
)
from qrcflow.core.settings import Settings
from qrcflow.reservoirs import build

TERMS, DRIVE = {"XXI": 0.9, "IYZ": 0.7, "ZII": 0.4, "IZX": -0.8, "IIY": 0.5}, {"XIY": 1, "IXI": 0.5}
INPUTS, RUNS = np.array([0.2, 0.9, 0.5]), 20_000
PROTOCOLS = {
    "restarting": {},
    "rewinding": {"replay": 3},
    "weak": {"strength": 1},
    "projective": {},
}


def on(matrix, qubit):
    return reduce(np.kron, [matrix if i == qubit else np.eye(2) for i in range(3)])


def measure(kets, qubit, letter, strength, rng):
    """Each run's pointer over g, and its state after Ω_V ∝ Σ_s exp(−(V − g s)² / 4) |s⟩⟨s|."""
    up = kets @ on((np.eye(2) + PAULIS[letter].full()) / 2, qubit).T
    outcomes = np.where(rng.random(len(kets)) < np.linalg.norm(up, axis=1) ** 2, 1, -1)
    pointers = (strength * outcomes + rng.normal(size=len(kets)))[:, None]
    kets = sum(
        np.exp(-((pointers - s * strength) ** 2) / 4) * part
        for s, part in [(1, up), (-1, kets - up)]
    )
    return pointers[:, 0] / strength, kets / np.linalg.norm(kets, axis=1, keepdims=True)


def trajectories(way, letters, strength):
    """The pointers of each run, (steps × 2 nodes, runs, measured qubits), and the last states."""
    rng, kets, pointers = np.random.default_rng(0), np.eye(8)[[0] * RUNS] + 0j, []
    for s in INPUTS:
        hamiltonian = qobj(TERMS) + (s if way == "drive" else 0) * qobj(DRIVE)
        if way == "inject":  # Measure qubit 1, and prepare it anew.
            _, kets = measure(kets, 1, "Z", 30, rng)
            kets = kets @ on(np.outer(np.sqrt([1 - s, s]), [1, 1]), 1).T
        for _ in range(2):
            kets, read = kets @ expm(-0.6j * hamiltonian.full()).T, []
            for qubit, letter in letters.items():
                pointer, kets = measure(kets, qubit, letter, strength, rng)
                read.append(pointer)
            pointers.append(np.transpose(read))
    return np.array(pointers), kets


def watched(way, observables, strength, **options):
    entry = {"drive": [DRIVE]} if way == "drive" else {"inject": [1]}
    inner = HamiltonianReservoir(TERMS, 1.2, **entry, observables=observables, nodes=2, **options)
    if strength is None:
        return MeasuredReservoir(inner, "projective")
    return MeasuredReservoir(inner, "weak", strength=strength)


@pytest.mark.parametrize("strength", [0.8, None])
@pytest.mark.parametrize("way", ["drive", "inject"])
def test_the_averaged_state_is_that_of_sampled_trajectories(way, strength):
    reservoir = watched(way, ["YII", "IIX", "YIX"], strength)
    pointers, kets = trajectories(way, {0: "Y", 2: "X"}, strength or 1e3)
    samples = np.dstack([pointers, pointers.prod(axis=2)])
    errors = samples.std(axis=1) / RUNS**0.5
    features = reservoir.run(INPUTS).reshape(6, 3)
    assert (np.abs(features - samples.mean(axis=1)) < 4 * errors).all()
    assert (np.abs(reservoir.reservoir.run(INPUTS).reshape(6, 3) - features) > 8 * errors).any()
    mean = kets.T @ kets.conj() / RUNS
    if way == "inject":
        mean = np.einsum("aibcid->abcd", mean.reshape([2] * 6)).reshape(4, 4)
    close(reservoir.density_matrix(), mean, 0.01)


@pytest.mark.parametrize("strength", [0.8, None])
def test_the_shot_noise_has_the_covariance_of_the_trajectories(strength):
    reservoir = watched("drive", ["ZII", "IZI", "ZZI"], strength, shots=25)
    pointers, _ = trajectories("drive", {0: "Z", 1: "Z"}, strength or 1e3)
    samples = np.c_[pointers[1], pointers[1].prod(axis=1)]
    simulator, inputs = reservoir.simulator(1), np.full((RUNS, 1, 1), INPUTS[0])
    noisy = simulator.advance(inputs, simulator.start(RUNS), np.random.default_rng(1))[0][:, 0, 3:]
    scale = np.outer(*[samples.std(axis=0)] * 2)
    close(25 * np.cov(noisy.T) / scale, np.cov(samples.T) / scale, 0.06)
    close(noisy.mean(axis=0), reservoir.replace(shots=None).run(INPUTS[:1])[0, 3:], 0.02)


@pytest.mark.parametrize("observables", ["xyz", "probabilities"])
@pytest.mark.parametrize("kind", [IsingReservoir, DissipativeReservoir])
def test_the_gentlest_protocols_give_the_undisturbed_features(kind, observables):
    network, inputs = kind(3, nodes=2, observables=observables), np.c_[INPUTS, INPUTS[::-1]]
    expected = network.run(inputs)
    close(MeasuredReservoir(network, "restarting").run(inputs), expected)
    close(MeasuredReservoir(network, "rewinding", replay=3).run(inputs), expected)
    close(MeasuredReservoir(network, "weak", strength=1e-3).run(inputs), expected, 1e-5)


def test_each_basis_has_runs_of_its_own():
    together = watched("inject", ["XXI", "ZZZ"], None).run(INPUTS)
    close(together[:, 1::2], watched("inject", ["ZZZ"], None).run(INPUTS))


def test_a_circuits_memory_is_dephased_as_by_cirqs_channel():
    (a, b), x, flip = cirq.LineQubit.range(2), sympy.Symbol("x"), (1 - np.exp(-(0.7**2) / 2)) / 2
    circuit = cirq.Circuit(cirq.ry(x)(a), cirq.ISWAP(a, b) ** 0.5, cirq.rx(0.4)(b))
    whole, expected = cirq.Circuit(), []
    for value in INPUTS:
        whole += cirq.resolve_parameters(circuit, {x: value})
        state = cirq.final_density_matrix(whole, dtype=np.complex128)
        expected.append([np.trace(state @ qobj({s: 1}).full()).real for s in ("IX", "ZX")])
        whole += [cirq.bit_flip(flip)(b), cirq.amplitude_damp(1)(a)]
    inner = CircuitReservoir(circuit, observables=["IX", "ZX"], memory=[1])
    close(MeasuredReservoir(inner, "weak", strength=0.7).run(INPUTS), expected)


@pytest.mark.parametrize("replay", [1, 4])
def test_rewinding_feeds_only_the_latest_inputs(replay):
    inputs, inner = np.random.default_rng(0).random(9), IsingReservoir(3)
    expected = [inner.replace().run(inputs[: t + 1][-replay:])[-1] for t in range(9)]
    rewound = MeasuredReservoir(inner, "rewinding", replay=replay)
    close(np.concatenate([rewound.run(part) for part in np.split(inputs, [1, 2, 7])]), expected)
    inner.run(inputs[-replay:])
    close(rewound.density_matrix(), inner.density_matrix())


@pytest.mark.parametrize(("protocol", "options"), PROTOCOLS.items())
def test_copies_and_settings_give_the_same(protocol, options):
    reservoir = MeasuredReservoir(IsingReservoir(3, 4), protocol, **options)
    inputs = np.random.default_rng(0).random((6, 1))
    copy = MeasuredReservoir.from_description(json.loads(json.dumps(reservoir.description())))
    whole = copy.run(inputs)
    reservoir.run(inputs[:2])
    close(pickle.loads(pickle.dumps(reservoir)).run(inputs[2:]), whole[2:])
    values = {"features": {"kind": "ising"}, "circuit": {"qubits": 3}, "ising": {"span": None}}
    settings = Settings(values | {"measurement": {"protocol": protocol} | options})
    close(build(settings, inputs, 4).features(inputs), whole)
    noise = build(settings.at({"measurement.shots": 10**6}), inputs, 4).features(inputs) - whole
    assert 5e-4 < noise.std() < 3e-3


def test_the_cost_of_each_protocol():
    inner = IsingReservoir(3, nodes=2, shots=10)  # three bases
    costs = [MeasuredReservoir(inner, p, **o).device_cost(5) for p, o in PROTOCOLS.items()]
    assert costs == [(300, 60 * 15), (300, 60 * (1 + 2 + 3 + 3 + 3)), (30, 150), (30, 150)]


@pytest.mark.parametrize(
    ("inner", "protocol", "options", "message"),
    [
        (IsingReservoir(2), "gentle", {}, "one of restarting"),
        (IsingReservoir(2), "weak", {}, "`strength` with the protocol weak"),
        (IsingReservoir(2), "projective", {"replay": 3}, "`replay` with the protocol rewinding"),
        (IsingReservoir(2), "weak", {"strength": 0}, "`strength` must"),
        (NisqrcReservoir(), "projective", {}, "measured in its own way"),
        (HamiltonianReservoir({"X": 1}, 1, inject=0), "projective", {}, "no memory"),
    ],
)
def test_a_protocol_that_does_not_apply_is_refused(inner, protocol, options, message):
    with pytest.raises(QrcflowError, match=message):
        MeasuredReservoir(inner, protocol, **options)


def test_the_settings_reach_a_users_own_reservoir():
    inner, inputs = HamiltonianReservoir(TERMS, 1.2, inject=[1]), INPUTS[:, None]
    weak = {"protocol": "weak", "strength": 0.8}

    def features(kind, measurement):
        settings = Settings({"features": {"kind": kind}, "measurement": measurement})
        return build(settings, inputs, 0).features(inputs)

    wrapped = MeasuredReservoir(inner, **weak)
    close(features(inner, weak), wrapped.run(inputs))
    close(features(wrapped, {"shots": 9}), wrapped.replace(shots=9).run(inputs))
    with pytest.warns(UserWarning, match="measurement.protocol has no effect"):
        features(inner.replace(memory=False), weak)
