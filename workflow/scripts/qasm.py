from qrcflow.io import storage
from scripts.circuits import circuit_and_angles
from scripts.job import Job


def main(job: Job) -> None:
    circuit, angles = circuit_and_angles(job, job.values["seed"])
    storage.write_text(job.outputs[0], circuit.to_qasm(angles[0]))
