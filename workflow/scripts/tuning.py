import json

from qrcflow import reservoirs
from qrcflow.core.settings import overlay
from qrcflow.core.types import Variable
from qrcflow.models.evaluation import evaluate
from qrcflow.models.tuning import tune
from scripts.job import Job
from scripts.stored_problems import problems


def main(job: Job) -> None:
    results = []
    for seed, problem in problems(job, series_input=0):
        chosen = tune(problem, job.settings, seed)
        settings = overlay(job.settings, chosen)
        reservoir = reservoirs.build(settings, problem.series[: problem.train], seed)
        scores = evaluate(problem, reservoir.run(problem.series), settings, seed)
        results.append(scores | {"chosen": Variable(json.dumps(chosen, sort_keys=True))})
    job.write_by_seed(results)
