import numpy as np

from qrcflow import reservoirs
from qrcflow.core.types import Variable
from qrcflow.diagnostics.echo_state import convergence, two_pasts
from scripts.job import Job
from scripts.stored.problems import read_runs


def main(job: Job) -> None:
    results = []
    for run in read_runs(job):
        if earlier := job.earlier(run.seed):
            results.append(earlier)
            continue
        inputs = run.problem.training_inputs()
        reservoir = reservoirs.build(job.settings, inputs, run.seed)
        sequences = two_pasts(inputs, run.seed)
        features, _ = reservoir.advance(sequences, reservoir.start(len(sequences)))
        found = convergence(features[:, -len(inputs) :])
        results.append(
            {
                "echo_state": Variable(np.float64(found.converges)),
                "echo_distance": Variable(found.distance[-1]),
                "state_distance": Variable(found.distance, ("step",)),
            }
        )
    job.write_by_seed(results)
