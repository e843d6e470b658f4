from time import process_time

from qrcflow.core.types import Variable
from qrcflow.models.model import Model
from scripts.job import Job, Result
from scripts.stored.features import read_features
from scripts.stored.problems import read_run

# The first fit also imports libraries, so the quickest counts.
REPEATS = 2


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    problem, features = read_run(job, seed).problem, [read_features(job, seed, reducible=False)]
    seconds = []
    for _ in range(REPEATS):
        started = process_time()
        Model.fit(problem, job.settings, seed, features)
        seconds.append(process_time() - started)
    return {"fit_seconds": Variable(min(seconds), (), "s")}
