import json

from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.types import Array
from qrcflow.io import storage
from qrcflow.io.counts_file import FORMAT_VERSION
from qrcflow.reservoirs.counts import circuit_name, circuit_settings
from qrcflow.reservoirs.delays import Delayed
from qrcflow.reservoirs.qrc import MeasuredCircuit
from qrcflow.simulators.quantum_reservoir import Circuit, QuantumReservoir
from scripts.job import Job
from scripts.stored.problems import read_run

# The cache would bring back the manifest without the files that it lists.
CACHED = False


def main(job: Job) -> None:
    """The manifest comes last, so that it never lists a file that is not there."""
    settings, folder, listed = job.settings, job.outputs[0].parent, []
    for seed in settings.seeds:
        circuit, by_sample = circuit_and_angles(job, seed)
        progress = Progress(len(by_sample), "circuits")
        for sample, angles in enumerate(by_sample):
            name = circuit_name(settings[Circuit], seed, sample, angles)
            storage.write_text(folder / name, circuit.to_qasm(angles))
            listed.append({"file": name, "seed": seed, "sample": sample})
            progress.advance()
    manifest = {"kind": "circuits", "format_version": FORMAT_VERSION, "qubits": len(angles)}
    manifest |= {"settings": circuit_settings(settings), "circuits": listed}
    storage.write_text(job.outputs[0], json.dumps(manifest, indent=1))
    current = {entry["file"] for entry in listed}
    for file in folder.glob("q*-seed*-sample*-*.qasm"):
        if file.name not in current:
            file.unlink()


def circuit_and_angles(job: Job, seed: int) -> tuple[QuantumReservoir, Array]:
    """One seed's circuit, and the angles of every sample, (T, q)."""
    problem, inputs, _ = read_run(job, seed)
    reservoir = reservoirs.build(job.settings, problem.training_inputs(), seed)
    if isinstance(reservoir, Delayed):
        inputs, reservoir = reservoir.delayed(inputs), reservoir.inner
    assert isinstance(reservoir, MeasuredCircuit)
    return reservoir.quantum, reservoir.angles(inputs)
