import json

from qrcflow.core.nested import nest
from qrcflow.core.types import Variable
from qrcflow.diagnostics.settling import may_linger, rows_to_settle
from qrcflow.models.model import Model
from qrcflow.models.protocol import tune_and_test
from qrcflow.models.rows import first_row
from scripts.job import Job, Result
from scripts.stored.predictions import as_variables
from scripts.stored.problems import read_run
from scripts.stored.settling import SETTLING

ROWS_TO_SETTLE_IN = 400


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    run = read_run(job, seed)
    tuned, model, predictions = tune_and_test(run.problem, job.settings, seed, time=run.time)
    chosen = Variable(json.dumps(nest(tuned.point), sort_keys=True))
    found = {"alpha": Variable(model.alpha), "chosen": chosen, SETTLING: Variable(_settling(model))}
    return as_variables(predictions) | found


def _settling(model: Model) -> float:
    """Of the winner alone, on the first rows."""
    if not may_linger(model.settings) or model.reservoir.memory is not None:
        return 0.0
    washout = first_row(model.settings, model.problem.washout)
    inputs = model.problem.sequences[0].inputs[: 2 * washout + ROWS_TO_SETTLE_IN]
    return rows_to_settle(model.reservoir, inputs, model.reservoir.features(inputs), washout)
