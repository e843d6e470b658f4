"""A circuit or a Hamiltonian, in any form, serves wherever a reservoir does."""

import pickle

import cirq
import h5py
import numpy as np
import pytest
import sympy
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qrcflow import (
    CircuitReservoir,
    Forecaster,
    HamiltonianReservoir,
    QrcflowError,
    capacity,
    diagnose,
    echo_state,
    reservoirs,
)
from qrcflow.core.nested import nest
from qrcflow.core.settings import Settings
from qrcflow.models.catalogue.choices import definition_of

QASM = """OPENQASM 3.0;
include "stdgates.inc";
input float u;
qubit[2] q;
ry(u) q[0];
cx q[0], q[1];
rx(0.5 * u + 0.4) q[1];
"""
WAVE = 0.5 + 0.3 * np.sin(np.arange(130) / 4) + 0.1 * np.sin(np.arange(130) / 1.7)
SERIES = WAVE[:, None]


def in_qiskit(offset=0.4):
    circuit, x = QuantumCircuit(2), Parameter("x")
    circuit.ry(x, 0)
    circuit.cx(0, 1)
    circuit.rx(0.5 * x + offset, 1)
    return circuit


def in_cirq():
    (a, b), x = cirq.LineQubit.range(2), sympy.Symbol("x")
    return cirq.Circuit(cirq.ry(x)(a), cirq.CNOT(a, b), cirq.rx(0.5 * x + 0.4)(b))


def by_hand(series, offset=0.4):
    """The same circuit's probabilities, in closed form."""
    first, second = np.sin(series / 2) ** 2, np.sin(series / 4 + offset / 2) ** 2
    pairs = (1 - first, 1 - second), (1 - first, second), (first, second), (first, 1 - second)
    return np.hstack([a * b for a, b in pairs])


def spins(field=0.5, **options):
    terms = {"ZZI": 1.0, "IZZ": 0.7, "XII": field, "IXI": field, "IIX": field}
    return HamiltonianReservoir(terms, 2.0, inject=[0], **options)


class Subclass(CircuitReservoir):
    def __init__(self):
        super().__init__(in_qiskit())


def built(kind, seed=0, train=SERIES, **dotted):
    return reservoirs.build(Settings(nest({"features.kind": kind} | dotted)), train, seed)


def test_every_form_of_a_circuit_gives_its_features_everywhere(tmp_path):
    (path := tmp_path / "mine.qasm").write_text(QASM)
    forms = [in_qiskit(), in_cirq(), QASM, path, str(path), in_qiskit, in_cirq, lambda: QASM]
    forms += [CircuitReservoir(QASM), lambda qubits, seed: in_qiskit(), Subclass]
    kappa, small = diagnose(by_hand, WAVE).kappa, {"samples": 200, "max_delay": 2, "max_degree": 2}
    total = capacity(by_hand, **small).total
    for form in forms:
        features = built(definition_of(form).kind).features(SERIES)
        np.testing.assert_allclose(features, by_hand(SERIES), atol=1e-12)
        assert diagnose(form, WAVE).kappa == pytest.approx(kappa, rel=1e-9)
        assert capacity(form, **small).total == pytest.approx(total, rel=1e-4)
        assert echo_state(form).washout == 0
    for form in (str(path), in_qiskit(), in_cirq):
        assert Forecaster(form, budget=1).fit(WAVE[:100]).score(WAVE[100:]) > 0.5


def test_the_echo_state_of_several_columns_and_of_shots():
    assert echo_state(spins().replace(inject=[0, 1])).converges
    sampled = echo_state(CircuitReservoir(in_qiskit(), shots=50))
    assert sampled.converges and sampled.noise > 0
    closed = HamiltonianReservoir({"ZZ": 1.0, "IX": 0.5}, 1.0, drive=[{"XI": 1.0}])
    assert not echo_state(closed).converges


def test_options_go_to_the_function_and_the_rest_to_its_circuit():
    options = {"features.options": {"offset": 1.0, "observables": ["IZ"]}}
    expected = by_hand(SERIES, 1.0) @ [[1], [-1], [1], [-1]]
    np.testing.assert_allclose(built(in_qiskit, **options).features(SERIES), expected, atol=1e-12)
    for kind in (in_qiskit, CircuitReservoir(in_qiskit()), spins()):
        with pytest.raises(QrcflowError, match="no option `ofset`"):
            built(kind, **{"features.options.ofset": 1})


def test_the_seed_of_a_run_is_added_to_that_of_a_finished_reservoir():
    circuit = in_qiskit(Parameter("drawn"))

    def with_seed(seed):
        return CircuitReservoir(circuit, inputs="x", seed=seed, shots=100)

    for kind, seed, options in [
        (circuit, 5, {"inputs": "x", "shots": 100}),
        (with_seed(5), 0, {}),
        (with_seed(2), 3, {}),
        (lambda: with_seed(0), 5, {}),
        (with_seed, 5, {}),
    ]:
        features = built(kind, seed, **{"features.options": options}).features(SERIES)
        np.testing.assert_array_equal(features, with_seed(5).run(SERIES))
    assert diagnose(with_seed(5), WAVE, seed=1).kappa == diagnose(with_seed, WAVE, seed=5).kappa


def test_shots_and_noise_act_or_are_warned_of():
    device = {"measurement.shots": 64, "noise.damping": 0.1, "noise.readout_error": 0.2}
    own = CircuitReservoir(in_qiskit(), shots=64, damping=0.1, readout_error=0.2)
    np.testing.assert_array_equal(built(in_qiskit, **device).features(SERIES), own.run(SERIES))
    with pytest.warns(UserWarning, match=r"noise.* no effect .* HamiltonianReservoir"):
        features = built(spins(), **device, **{"features.options.time": 1.0}).features(SERIES)
    scaled = spins(shots=64).replace(time=1.0)
    np.testing.assert_array_equal(features, scaled.run(SERIES))
    with pytest.warns(UserWarning, match=r"measurement.shots has no effect .* a function"):
        built(by_hand, **{"measurement.shots": 64})
    with pytest.warns(UserWarning, match=r"where features.options.shots is set"):
        built(in_qiskit, **{"measurement.shots": 64, "features.options.shots": 8})


def test_batches_and_stepping_follow_the_reservoirs_own_run():
    for own in (spins(), CircuitReservoir(in_qiskit(), memory=[1])):
        adapted, both = built(own), np.array([SERIES, SERIES[::-1]])
        first, state = adapted.advance(both[:, :50], adapted.start(2))
        adapted.advance(both[:, :3], state)  # A state can be returned to.
        features = np.concatenate([first, adapted.advance(both[:, 50:], state)[0]], axis=1)
        np.testing.assert_allclose(features[1], own.run(SERIES[::-1]), atol=1e-12)
        assert adapted.memory is None and adapted.is_batched
    assert built(in_qiskit).memory == 0


def test_only_inputs_that_leave_the_range_are_scaled():
    wide = 10 * SERIES
    scaled = (wide - wide.min()) / np.ptp(wide)
    np.testing.assert_allclose(
        built(spins, train=wide).features(wide), spins().run(scaled), atol=1e-7
    )
    with pytest.raises(QrcflowError, match="Scale the inputs"):
        diagnose(spins(), wide)
    with pytest.raises(QrcflowError, match=r"inputs.mixtures = 1"):
        built(in_qiskit, train=np.hstack([wide, wide]))
    with pytest.raises(QrcflowError, match="gave a dict"):
        diagnose(lambda: {"ZZ": 1}, WAVE)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (in_cirq(), {"features.options.observables": ["z", ["XI", "ZZ"]], "noise.damping": 0.01}),
        (in_cirq(), {"features.options.memory": [[1]]}),
        (
            CircuitReservoir(in_qiskit(Parameter("w")), inputs="x", memory=[1], shots=999, seed=4),
            {},
        ),
        (spins(), {"features.options.time": [1.0, 2.0]}),
        (spins, {"features.options.field": [0.5, 0.7, 1.0]}),
    ],
)
def test_a_forecaster_is_saved_whole(model, settings, tmp_path):
    fitted = Forecaster(model, seed=2, budget=4, settings=settings).fit(WAVE)
    fitted.save(path := tmp_path / "model.h5")
    Forecaster.load(path).save(again := tmp_path / "again.h5")
    loaded = [Forecaster.load(path), Forecaster.load(again), Forecaster.load(path, model)]
    for other in (*loaded, pickle.loads(pickle.dumps(loaded[0]))):
        np.testing.assert_array_equal(other.forecast(9), fitted.forecast(9))
    if not callable(model):
        np.testing.assert_array_equal(loaded[0].fit(WAVE).forecast(9), fitted.forecast(9))


def test_a_file_holds_no_code_and_takes_no_other_circuit(tmp_path):
    Forecaster(in_qiskit(), budget=1).fit(WAVE).save(path := tmp_path / "model.h5")
    with pytest.raises(QrcflowError, match="features differ"):
        Forecaster.load(path, in_qiskit(0.41))
    with h5py.File(path, "r+") as file:
        texts = file["reservoir/descriptions"]
        texts[0] = texts[0].replace(b"CircuitReservoir", b"Forecaster")
    with pytest.raises(QrcflowError, match="damaged"):
        Forecaster.load(path)
