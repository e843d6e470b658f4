from time import process_time

from qrcflow.core.types import Variable
from qrcflow.models.model import Model
from scripts.job import Job
from scripts.stored.features import read_features
from scripts.stored.problems import read_runs

# The first fit also imports libraries, so the quickest counts.
REPEATS = 2


def main(job: Job) -> None:
    results = []
    with job.read("features") as file:
        for index, run in enumerate(read_runs(job)):
            if earlier := job.earlier(run.seed):
                results.append(earlier)
                continue
            features, seconds = [read_features(file, index, reducible=False)], []
            for _ in range(REPEATS):
                started = process_time()
                Model.fit(run.problem, job.settings, run.seed, features)
                seconds.append(process_time() - started)
            results.append({"fit_seconds": Variable(min(seconds), (), "s")})
    job.write_by_seed(results)
