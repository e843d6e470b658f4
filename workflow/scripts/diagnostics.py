import numpy as np

from qrcflow.core.types import Variable
from qrcflow.diagnostics.skill import assess
from scripts.job import Job
from scripts.stored_features import read_features
from scripts.stored_problems import problems


def main(job: Job) -> None:
    readout, results = job.settings["readout"], []
    with job.read(0) as file:
        for run, (seed, problem) in enumerate(problems(job, series_input=1)):
            features = read_features(file, run, reducible=True)[:-1]
            targets = problem.targets(readout["target"])
            persistence = problem.series[:-1] - problem.base(readout["target"])
            found = assess(features, targets, persistence, problem.train - 1, readout, seed)
            results.append(
                {
                    "spectrum": Variable(found.spectrum, ("direction",)),
                    "effective_rank": Variable(found.effective_rank),
                    "degrees_of_freedom": Variable(found.degrees_of_freedom),
                    "skill_over_blind": Variable(found.over_blind.value),
                    "skill_over_persistence": Variable(found.over_persistence.value),
                    "informative": Variable(np.float64(found.over_blind.real)),
                }
            )
    job.write_by_seed(results)
