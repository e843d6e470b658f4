import json

from qrcflow.core.nested import nest
from qrcflow.core.types import Variable
from qrcflow.models.protocol import tune_and_test
from scripts.job import Job, Result
from scripts.stored.predictions import as_variables
from scripts.stored.problems import read_run


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    run = read_run(job, seed)
    tuned, model, predictions = tune_and_test(run.problem, job.settings, seed, time=run.time)
    chosen = Variable(json.dumps(nest(tuned.point), sort_keys=True))
    return as_variables(predictions) | {"alpha": Variable(model.alpha), "chosen": chosen}
