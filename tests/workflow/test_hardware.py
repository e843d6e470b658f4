"""Circuits go out as OpenQASM, Qiskit Aer or Cirq runs them, and their counts come back."""

import json
import shutil

import cirq
import h5py
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import qasm2
from qiskit_aer import AerSimulator

from harness import Workdir
from qrcflow import QrcflowError, reservoirs, save_counts
from qrcflow.core.nested import nest
from qrcflow.core.settings import Settings

SHOTS = 4000
MANIFEST = "results/default/circuits/l96/4/qrc/manifest.json"
SCORES = "results/default/scores/on_device.csv"
STUDY = {"task": "l96", "sizes": [4], "models": ["device", "qrc"]}
CONFIG = {
    "l96": {"train_samples": 20, "test_samples": 6},
    "counts": {"path": "counts"},
    "studies": {"on_device": STUDY | {"metrics": ["teacher_mse", "kappa", "effective_rank"]}},
}


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """Seed 0 runs on Aer, and seed 1 on Cirq."""
    work = Workdir(tmp_path_factory.mktemp("hardware"))
    work.run(MANIFEST, config=CONFIG)
    manifest, counts = work.path / MANIFEST, {"qiskit": {}, "cirq": {}}
    for k, circuit in enumerate(json.loads(manifest.read_text())["circuits"]):
        name, text = circuit["file"], (manifest.parent / circuit["file"]).read_text()
        if circuit["seed"] == 0:
            job = AerSimulator().run(qasm2.loads(text), shots=SHOTS, seed_simulator=k)
            counts["qiskit"][name] = job.result().get_counts()
        else:
            counts["cirq"][name] = cirq.sample(circuit_from_qasm(text), repetitions=SHOTS, seed=k)
    for source, found in counts.items():
        save_counts(manifest, found, work.path / "counts" / f"{source}.json", source=source)
    return work


def test_the_device_is_scored_and_diagnosed_like_the_simulation(work):
    work.run(SCORES, config=CONFIG)
    features = {}
    for kind in ("counts", "qrc"):
        with h5py.File(work.path / f"results/default/features/l96/4/{kind}.h5") as file:
            features[kind] = file["features"][()]
    assert features["qrc"].shape == (2, 26, 16)
    np.testing.assert_allclose(features["counts"], features["qrc"], atol=5 * 0.5 / np.sqrt(SHOTS))
    values = [float(row["value"]) for row in work.rows(SCORES)]
    assert len(values) == 12
    assert values[:6] == pytest.approx(values[6:], rel=0.05)
    assert values[:6] != values[6:]


def test_a_second_export_brings_back_the_circuits_with_the_manifest(work):
    folder = (work.path / MANIFEST).parent
    before = sorted(folder.iterdir())
    shutil.rmtree(folder)
    work.run(MANIFEST, config=CONFIG)
    assert sorted(folder.iterdir()) == before


def test_a_closed_loop_is_refused_before_any_job(work):
    looping = CONFIG | {"studies": {"on_device": STUDY | {"metrics": ["rollout_mse"]}}}
    assert "cannot run a closed loop" in work.run(SCORES, "-n", config=looping, ok=False)


@pytest.mark.parametrize(
    ("changes", "seed", "scale", "message"),
    [
        ({}, 2, 1, "no counts for 26 of the circuits of seed 2"),
        ({"circuit.layers": 3}, 0, 1, "circuit.layers was 2 and is 3"),
        ({"circuit.qubits": 5}, 0, 1, "for 4 qubits, and this cell has 5"),
        ({}, 0, -1, "the series or the circuit's settings differ"),
        ({"counts.path": "absent.json"}, 0, 1, "no file, nor a folder"),
    ],
)
def test_counts_of_other_circuits_are_refused(work, changes, seed, scale, message):
    with h5py.File(work.path / "results/default/trajectory/l96/4.h5") as file:
        series = scale * file["series"][0]
    given = {"features.kind": "counts", "counts.path": str(work.path / "counts")} | changes
    with pytest.raises(QrcflowError, match=message):
        reservoirs.build(Settings(nest(given)), series[:20], seed).features(series)


def test_saving_checks_the_number_and_width_of_circuits(work, tmp_path):
    for counts, message in [
        ([{"0000": 1}] * 51, "lists 52 circuits, and `counts` has 51"),
        ([{"000": 1}] * 52, "of 3 bits, and the circuit has 4 qubits"),
        ({"other.qasm": {"0000": 1}}, "names 'other.qasm'"),
    ]:
        with pytest.raises(QrcflowError, match=message):
            save_counts(work.path / MANIFEST, counts, tmp_path / "counts.json", source="qiskit")
    assert not list(tmp_path.iterdir())
