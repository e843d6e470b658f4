"""A user's circuit and Hamiltonian as models of a study and of a dataset, and on a device."""

import json

import h5py
import numpy as np
import pytest
from qiskit import qasm2
from qiskit_aer import AerSimulator

from harness import Workdir
from planning.user_files import reservoir_files
from qrcflow import CircuitReservoir, Forecaster, QrcflowError, reservoirs, save_counts
from qrcflow.core.nested import nest
from qrcflow.core.settings import Settings

pytestmark = pytest.mark.slow

QASM = """OPENQASM 3.0;
include "stdgates.inc";
input float a;
input float b;
input float w;
qubit[3] q;
ry(a + w) q[0];
rx(2 * b) q[1];
cx q[0], q[1];
"""
CODE = """
from qrcflow import CircuitReservoir, HamiltonianReservoir

def chain(field=0.5):
    return HamiltonianReservoir({"ZZI": 1, "IZZ": 1, "IIX": field, "XXI": 1}, 1.0, inject=[0, 1])

def from_file():
    return CircuitReservoir("my circuit.qasm", inputs=["a", "b"])
"""
OPTIONS = {"inputs": ["a", "b"], "observables": ["ZII", "IYI", "XXI"]}
STUDY = {"task": "small", "metrics": ["teacher_mse"]}
CONFIG = {
    "tasks": {"small": {"system": "henon", "henon": {"train_samples": 30, "test_samples": 6}}},
    "models": {
        "mine": {"features": {"kind": "my circuit.qasm", "options": OPTIONS}},
        "tuned": {
            "features": {"kind": "mine.py:chain"},
            "search": {"features.options.field": [0.1, 1.0], "features.options.nodes": [1, 2]},
        },
        "plain": {"features": {"kind": "plain.py:features"}},
    },
    "studies": {
        "noise": STUDY | {"models": ["mine", "plain"], "sweep": {"noise.damping": [0.0, 0.3]}},
        "tuned": STUDY
        | {"models": ["tuned"], "set": {"measurement": {"shots": 1000}, "noise": {"damping": 0.1}}},
        "device": STUDY | {"models": ["device"]},
    },
    "counts": {"path": "counts.json"},
}
NOISE = "results/default/scores/noise.csv"
MANIFEST = "results/default/circuits/small/2/mine/manifest.json"


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    work = Workdir(tmp_path_factory.mktemp("circuits"))
    (work.path / "my circuit.qasm").write_text(QASM)
    (work.path / "mine.py").write_text(CODE)
    (work.path / "plain.py").write_text("def features(series):\n    return series**2\n")
    return work


def stored(work, pattern, name):
    (path,) = (work.path / "results/default").glob(pattern)
    with h5py.File(path) as file:
        return file[name][()]


def test_seeds_options_and_noise_reach_them(work):
    printed = work.run(NOISE, "results/default/scores/tuned.csv", config=CONFIG)
    assert "noise.damping has no effect on your reservoir, which is a Hamiltonian" in printed
    assert len(list(work.path.glob("results/default/features/small/2/features-*"))) == 1
    series, found = stored(work, "trajectory/small/2.h5", "series"), []
    for path in work.path.glob("results/default/features/small/2/my_circuit-*"):
        with h5py.File(path) as file:
            found.append(json.loads(file.attrs["settings"])["noise"]["damping"])
            for seed, features in enumerate(file["features"]):
                own = CircuitReservoir(QASM, **OPTIONS, seed=seed, damping=found[-1])
                np.testing.assert_allclose(features, own.run(series[seed]), atol=1e-12)
    assert sorted(found) == [0.0, 0.3]
    assert all(float(row["value"]) > 0 for row in work.rows("results/default/scores/tuned.csv"))


def test_a_device_measures_the_users_observables(work):
    work.run(MANIFEST, config=CONFIG)
    assert "circuits 1" in work.run(
        MANIFEST, "-n", config=CONFIG | {"export": {"dialect": "braket"}}
    )
    manifest = work.path / MANIFEST
    files = [each["file"] for each in json.loads(manifest.read_text())["circuits"]]
    assert len(files) == 2 * 36 * 2
    result = AerSimulator(seed_simulator=0).run([qasm2.load(manifest.parent / f) for f in files])
    save_counts(manifest, result.result(), counts := work.path / "counts.json")
    work.run("results/default/scores/device.csv", config=CONFIG)
    series = stored(work, "trajectory/small/2.h5", "series")
    for seed, measured in enumerate(stored(work, "features/small/2/counts*.h5", "features")):
        exact = CircuitReservoir(QASM, **OPTIONS, seed=seed).run(series[seed])
        np.testing.assert_allclose(measured, exact, atol=5 / np.sqrt(1024))
    for changes, seed, scale, words in [
        ({}, 0, 2, "the series or the circuit's settings differ"),
        ({"inputs.changes": True}, 0, 1, "inputs.changes was false and is true"),
        ({}, 2, 1, "no counts for 72 of the circuits of seed 2"),
        ({"measurement.observables": "z"}, 0, 1, "observables of its own"),
    ]:
        settings = Settings(nest({"features.kind": "counts", "counts.path": str(counts)} | changes))
        with pytest.raises(QrcflowError, match=words):
            reservoirs.build(settings, scale * series[0], seed).features(scale * series[0])


def test_a_dataset_saves_the_circuit_with_its_model(work):
    wave = np.sin(np.arange(100)[:, None] / [4, 3])
    np.savetxt(work.path / "wave.csv", wave, delimiter=",", header="a,b", comments="")
    entry = {"path": "wave.csv", "reservoir": "my circuit.qasm", "model": "custom", "budget": 2}
    entry |= {"horizon": 5, "settings": {"features.options.inputs": [["a", "b"]]}}
    work.run("results/data/wave/forecast.csv", config={"datasets": {"wave": entry}})
    written = [float(row["a"]) for row in work.rows("results/data/wave/forecast.csv")]
    loaded = Forecaster.load(work.path / "results/data/wave/model.h5")
    np.testing.assert_allclose(loaded.forecast(5)["a"], written, rtol=1e-5)


def test_an_edit_reruns_exactly_the_model_that_reads_the_file(work, monkeypatch):
    work.run(NOISE, config=CONFIG)
    (work.path / "my circuit.qasm").write_text(QASM.replace("2 * b", "3 * b"))
    assert "features 2, ridge 2" in work.run(NOISE, "-n", config=CONFIG)
    monkeypatch.chdir(work.path)
    assert [file.name for file in reservoir_files("mine.py:chain")][:2] == [
        "mine.py",
        "my circuit.qasm",
    ]
