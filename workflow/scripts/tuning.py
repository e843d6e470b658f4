import json

from qrcflow.core.nested import nest
from qrcflow.core.types import Variable
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.models.tuning import tune
from scripts.job import Job
from scripts.stored.predictions import as_variables
from scripts.stored.problems import read_runs


def main(job: Job) -> None:
    results = []
    for run in read_runs(job):
        if earlier := job.earlier(run.seed):
            results.append(earlier)
            continue
        point = tune(run.problem, job.settings, run.seed).point
        model = Model.fit(run.problem, job.settings.at(point), run.seed)
        chosen = Variable(json.dumps(nest(point), sort_keys=True))
        variables = as_variables(predict(model, time=run.time))
        results.append(variables | {"alpha": Variable(model.alpha), "chosen": chosen})
    job.write_by_seed(results)
