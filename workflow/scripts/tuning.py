import json

from qrcflow.core.nested import nest
from qrcflow.core.types import Variable
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.models.tuning import tune
from scripts.job import Job, Result
from scripts.stored.predictions import as_variables
from scripts.stored.problems import read_run


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    run = read_run(job, seed)
    point = tune(run.problem, job.settings, seed).point
    model = Model.fit(run.problem, job.settings.at(point), seed)
    chosen = Variable(json.dumps(nest(point), sort_keys=True))
    variables = as_variables(predict(model, time=run.time))
    return variables | {"alpha": Variable(model.alpha), "chosen": chosen}
