from typing import Any

from qrcflow import reservoirs
from qrcflow.core.types import Array
from qrcflow.reservoirs.counts import Export, circuit_settings
from qrcflow.reservoirs.counts.export import Batch, write_circuits
from qrcflow.reservoirs.custom import Simulated
from qrcflow.reservoirs.delays import Delayed
from qrcflow.reservoirs.qrc import MeasuredCircuit
from scripts.job import Job
from scripts.stored.problems import read_run

# The cache would bring back the manifest without the files that it lists.
CACHED = False


def main(job: Job) -> None:
    settings = job.settings
    batches = (Batch(seed, *circuit_and_angles(job, seed)) for seed in settings.seeds)
    stated = circuit_settings(settings, reservoirs.is_custom(settings))
    write_circuits(job.outputs[0], batches, settings[Export].dialect, stated)


def circuit_and_angles(job: Job, seed: int) -> tuple[Any, Array]:
    """One seed's circuit, and what it is fed for every sample, (T, K)."""
    problem, inputs, _ = read_run(job, seed)
    reservoir = reservoirs.build(job.settings, problem.training_inputs(), seed)
    if isinstance(reservoir, Delayed):
        inputs, reservoir = reservoir.delayed(inputs), reservoir.inner
    if isinstance(reservoir, MeasuredCircuit):
        return reservoir.quantum, reservoir.angles(inputs)
    return reservoir.quantum if isinstance(reservoir, Simulated) else reservoir, inputs
