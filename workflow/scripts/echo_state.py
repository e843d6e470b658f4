import numpy as np

from qrcflow import reservoirs
from qrcflow.core.types import Variable
from qrcflow.diagnostics.echo_state import convergence, two_pasts
from scripts.job import Job, Result
from scripts.stored.problems import read_run


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    inputs = read_run(job, seed).problem.training_inputs()
    reservoir = reservoirs.build(job.settings, inputs, seed)
    sequences = two_pasts(inputs, seed)
    features, _ = reservoir.advance(sequences, reservoir.start(len(sequences)))
    found = convergence(features, len(inputs))
    return {
        "echo_state": Variable(np.float64(found.converges)),
        "echo_distance": Variable(found.distance[-1]),
        "state_distance": Variable(found.distance, ("step",)),
    }
