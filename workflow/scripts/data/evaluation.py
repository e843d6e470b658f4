from dataclasses import replace

import numpy as np

from qrcflow.core.types import Variable
from qrcflow.io import storage
from qrcflow.metrics import errors, metric_named, score
from qrcflow.models.forecaster.committee import KEY, around
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.scoring import predict_series
from qrcflow.models.forecaster.series_model import SeriesModel
from qrcflow.models.protocol import each_seed
from scripts.data.stored import definition, read_all, read_series
from scripts.job import Job, Result, stack

METRICS = list(map(metric_named, ("nmse", "rollout_nmse", "valid_steps", "diverged")))
CONTESTED = METRICS[:2]


def main(job: Job) -> None:
    """Each seed draws its own reservoir, with the settings that the first seed chose."""
    settings, data, chosen = job.values, read_series(job), read_all(job, "tuning")["chosen"]
    (train, test), model = data.split(settings["train"]), definition(settings)
    point = {key: value for key, value in chosen["settings"].items() if key != KEY}
    committee = around(point, chosen["settings"].get(KEY))
    reduction = Reduction.fit(train, data.groups, chosen["modes"], data.bounds(settings))

    def evaluate(seed: int) -> Result:
        if earlier := job.earlier(seed):
            return earlier
        fitted = SeriesModel.fit(model, committee, seed, train, data.groups, reduction)
        found = predict_series(fitted, train, test, data.groups, settings["horizon"])
        result = {name: Variable(value) for name, value in score(found, METRICS).items()}
        result |= {each.by_row_name: Variable(each.by_row(found), ("row",)) for each in CONTESTED}
        mean = np.broadcast_to(train.values.mean(axis=0), found.closed_loop.shape)
        by_mean = replace(found, closed_loop=mean)
        return result | {
            "lead_nmse": Variable(errors.lead_nmse(found), ("lead",)),
            "mean_lead_nmse": Variable(errors.lead_nmse(by_mean), ("lead",)),
            "mean_by_row": Variable(metric_named("rollout_nmse").by_row(by_mean), ("row",)),
        }

    seeds = settings["seeds"]
    results, is_random = each_seed(evaluate, seeds, lambda result: result["nmse_by_row"].values)
    if not is_random:
        results *= len(seeds)  # The file has a row for each seed; `is_random` marks the copies.
    with job.read("tuning") as tuning, job.create() as file:
        for name in tuning:
            tuning.copy(name, file)
        storage.put(file, {"seed": Variable(seeds, ("seed",)), "is_random": Variable(is_random)})
        storage.put(file, stack(results, "seed"))
