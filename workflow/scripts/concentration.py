from qrcflow.core.types import Variable
from qrcflow.diagnostics.concentration import concentration
from qrcflow.metrics import metric_named
from qrcflow.simulators.angles import Angles
from scripts.circuits import circuit_and_angles
from scripts.job import Job, Result


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    circuit, angles = circuit_and_angles(job, seed)
    found = concentration(circuit.kernel, angles, job.settings[Angles].span)._asdict()
    return {name: Variable(value, (), metric_named(name).units) for name, value in found.items()}
