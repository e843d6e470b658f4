"""`RydbergReservoir` against QuEra's printed values and QuTiP, and its classical control."""

import json
from itertools import combinations

import numpy as np
import pytest
from qutip_reference import close, evolved, qutip
from scipy.integrate import solve_ivp

from qrcflow import QrcflowError, RydbergReservoir
from qrcflow.core.settings import Settings
from qrcflow.reservoirs import build, cost

C6 = 2 * np.pi * 862690


def with_qutip(positions, pulse, rabi, time, nodes):
    """`pulse` has a row of detunings for each equal part of the time."""
    count = len(positions)
    pairs = list(combinations(range(count), 2))

    def each(operator):
        return [qutip.expand_operator(operator, [2] * count, i) for i in range(count)]

    n, z = each(qutip.num(2)), each(qutip.sigmaz())
    resting = rabi / 2 * sum(each(qutip.sigmax()))
    for i, j in pairs:
        resting += C6 / np.linalg.norm(positions[i] - positions[j]) ** 6 * n[i] * n[j]
    state, rows = qutip.fock_dm([2] * count, [0] * count), []
    for detunings in np.repeat(pulse, nodes, axis=0):
        hamiltonian = resting - sum(d * excited for d, excited in zip(detunings, n, strict=True))
        state = evolved(state, hamiltonian, [], time / nodes / len(pulse))
        rows.append(np.real(qutip.expect(z + [z[i] * z[j] for i, j in pairs], state)))
    return np.ravel(rows[len(pulse) - 1 :: len(pulse)])


def test_eight_atoms_give_the_values_of_queras_tutorial():
    detunings = [0.319297, -0.805644, 0.0631745, -1.43195, -0.070382, -0.599008, -0.602891, 0.41175]
    (features,) = RydbergReservoir(8).run([detunings])
    first = [-0.617909, 0.179948, -0.075252, 0.256691, -0.041924, 0.091283, 0.132094, -0.625445]
    assert len(features) == 288
    close(features[:10], [*first, -0.287888, 0.185452], 2e-6)
    close(features[-3:], [-0.014677, -0.032637, -0.221719], 2e-6)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize(
    ("encoding", "columns"), [("local", 4), ("global", 1), ("global", 5), ("spacing", 3)]
)
def test_every_encoding_and_layout_agrees_with_qutip(encoding, columns, dimensions):
    rng = np.random.default_rng([columns, dimensions])
    positions = rng.uniform(-1, 1, (4, dimensions)) + 9 * np.arange(4)[:, None] / dimensions**0.5
    inputs, options = rng.uniform(-0.9, 3, (2, columns)), {"rabi": 5.0, "time": 1.5, "nodes": 2}
    reservoir = RydbergReservoir(positions, encoding=encoding, detuning=0.7, **options)
    copy = RydbergReservoir.from_description(json.loads(json.dumps(reservoir.description())))
    for x, features in zip(inputs, copy.run(inputs), strict=True):
        places, pulse = [positions[0]], np.zeros((1, 4))
        for i in range(3):
            stretch = (1 + x[i]) ** (-1 / 6) if encoding == "spacing" else 1
            places.append(places[-1] + stretch * (positions[i + 1] - positions[i]))
        pulse = {"local": x[None], "global": np.outer(x, np.ones(4)), "spacing": pulse}[encoding]
        close(features, with_qutip(places, pulse + 0.7, **options))


@pytest.mark.parametrize(("encoding", "columns"), [("local", 3), ("global", 3), ("spacing", 2)])
def test_classical_spins_agree_with_the_atoms_only_if_far_apart(encoding, columns):
    inputs = np.random.default_rng(0).uniform(-0.9, 6, (5, columns))
    far = RydbergReservoir(3, spacing=1000, encoding=encoding)
    close(far.replace(classical=True).run(inputs), far.run(inputs))
    near = far.replace(spacing=10)
    assert np.abs(near.replace(classical=True).run(inputs) - near.run(inputs)).max() > 0.1


def test_classical_spins_follow_hartrees_equations():
    """Each atom has a wave function of its own, in the mean occupation of the others."""
    detunings, gaps = np.array([1.0, -2.0, 3.0]), np.abs(np.arange(3) - np.arange(3)[:, None])
    interactions = C6 / np.where(gaps, 9.0 * gaps, np.inf) ** 6

    def change(_, amplitudes):
        ground, excited = amplitudes.reshape(2, 3)
        energies = interactions @ np.abs(excited) ** 2 - detunings
        return -1j * np.r_[np.pi * excited, np.pi * ground + energies * excited]

    start = np.repeat([1 + 0j, 0], 3)
    solved = solve_ivp(change, (0, 2), start, "DOP853", t_eval=[1, 2], rtol=1e-13, atol=1e-13)
    z = 1 - 2 * np.abs(solved.y[3:].T) ** 2
    spins = RydbergReservoir(3, spacing=9, time=2, nodes=2, classical=True)
    close(spins.run([detunings]).reshape(2, 6), np.c_[z, z[:, [0, 0, 1]] * z[:, [1, 2, 2]]])


@pytest.mark.parametrize("classical", [False, True])
def test_shots_are_binomial_about_the_exact_features(classical):
    atoms = RydbergReservoir(2, nodes=2, time=1, classical=classical)
    (exact,), sampled = atoms.run([[1, -2]]), atoms.replace(shots=40).run([[1, -2]] * 8000)
    close(sampled.mean(axis=0), exact, 0.008)
    close(40 * sampled.var(axis=0), 1 - exact**2, 0.06)
    assert atoms.replace(shots=40).device_cost(10) == (800, 800)


def test_as_a_kind_it_scales_the_inputs_and_shares_them_among_the_atoms():
    train = np.array([[0.0, 10], [1, 30], [4, 20]])
    settings = Settings({"features": {"kind": "rydberg"}, "circuit": {"qubits": 3}})
    expected = RydbergReservoir(3).run([[-6, -6, -6], [-3, 6, -3], [6, 0, 6]])
    close(build(settings, train, 0).features(train), expected)
    close(RydbergReservoir(3).fit_transform(train[:, [0, 1, 0]]), expected)
    assert cost(settings, 2).width == 48
    with pytest.raises(QrcflowError, match="3 atoms, and needs 4"):
        cost(settings.at({"rydberg.encoding": "spacing"}), 3)


@pytest.mark.parametrize(
    ("atoms", "options", "inputs", "message"),
    [
        (3, {}, [[1, 2]], "takes 3"),
        (2.5, {}, [], "whole number"),
        (60, {}, [], "would need"),
        ([[0, 0], [0, 0]], {}, [], "place of its own"),
        ([0, 9], {"spacing": 5}, [], "for a chain"),
        (2, {"spacing": 1e-5}, [[0, 0]], "Lengths are in µm"),
        (2, {"classical": True}, [[0, 1e12]], "size of the inputs"),
        (2, {"encoding": "spacing"}, [-1], "Scale the inputs"),
        (2, {"encoding": "phase"}, [], "one of local, global, spacing"),
    ],
)
def test_bad_atoms_and_inputs_are_refused(atoms, options, inputs, message):
    with pytest.raises(QrcflowError, match=message):
        RydbergReservoir(atoms, **options).run(inputs)
