import json

import numpy as np

from qrcflow.core.types import Variable
from qrcflow.errors import QrcflowError
from qrcflow.metrics.errors import nmse_by_row
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.scoring import RECORDED, diagnose_model, predict_recorded
from scripts.data.stored import Series, read_series
from scripts.data.tuning import stored
from scripts.job import Job


def main(job: Job) -> None:
    data, features, seed = read_series(job), read_series(job, "features"), job.values["seed"]
    _require_same_rows(data, features)
    train, test = data.split(job.values["train"])
    reduction = Reduction.fit(train, data.groups, job.values["modes"], data.bounds(job.values))
    point, found = predict_recorded(features.values, train, test, data.groups, reduction, seed)
    diagnosis = diagnose_model(RECORDED.at(point), seed, reduction, train, test, features.values)
    job.write(
        {
            "seed": Variable([seed], ("seed",)),
            "nmse": Variable([nmse_by_row(found).mean()], ("seed",)),
            "nmse_by_row": Variable([nmse_by_row(found)], ("seed", "row")),
            "is_random": Variable(False),
            "chosen": Variable(json.dumps({"settings": point}), (), "JSON"),
            "notes": Variable(
                [f"{features.about['path']}: {n}" for n in features.notes], ("note",)
            ),
        }
        | stored(diagnosis)
    )


def _require_same_rows(data: Series, features: Series) -> None:
    ours, theirs = data.about["path"], features.about["path"]
    rule = "Row t of the features must be the reservoir's response to row t of the data."
    if len(features.values) != len(data.values):
        raise QrcflowError(
            f"{theirs} has {len(features.values)} rows and {ours} has {len(data.values)}. {rule}"
        )
    indexes = data.about["index"], features.about["index"]
    if all(index["dtype"].startswith("datetime") for index in indexes):
        times = [series.frame().index.tz_localize(None) for series in (data, features)]
        if len(apart := np.flatnonzero(times[0] != times[1])):
            row = apart[0]
            raise QrcflowError(
                f"{theirs} has {times[1][row]} where {ours} has {times[0][row]}. {rule}"
            )
