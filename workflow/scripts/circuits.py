import json

from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.io import storage
from qrcflow.io.counts_file import FORMAT_VERSION
from qrcflow.reservoirs.counts import circuit_name, circuit_settings
from qrcflow.reservoirs.delays import Delayed
from qrcflow.reservoirs.qrc import MeasuredCircuit
from qrcflow.simulators.quantum_reservoir import Circuit
from scripts.job import Job
from scripts.stored.problems import read_runs


def main(job: Job) -> None:
    """The manifest comes last, so that it never lists a file that is not there."""
    settings, folder, listed = job.settings, job.outputs[0].parent, []
    for run in read_runs(job):
        reservoir, inputs = (
            reservoirs.build(settings, run.problem.training_inputs(), run.seed),
            run.series,
        )
        if isinstance(reservoir, Delayed):
            inputs, reservoir = reservoir.delayed(inputs), reservoir.inner
        assert isinstance(reservoir, MeasuredCircuit)
        progress = Progress(len(inputs), "circuits")
        for sample, angles in enumerate(reservoir.angles(inputs)):
            name = circuit_name(settings[Circuit], run.seed, sample, angles)
            storage.write_text(folder / name, reservoir.quantum.to_qasm(angles))
            listed.append({"file": name, "seed": run.seed, "sample": sample})
            progress.advance()
    manifest = {"kind": "circuits", "format_version": FORMAT_VERSION, "qubits": len(angles)}
    manifest |= {"settings": circuit_settings(settings), "circuits": listed}
    storage.write_text(job.outputs[0], json.dumps(manifest, indent=1))
    current = {circuit["file"] for circuit in listed}
    for file in folder.glob("q*-seed*-sample*-*.qasm"):
        if file.name not in current:
            file.unlink()
