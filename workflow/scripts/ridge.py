from qrcflow.core.types import Variable
from qrcflow.models.model import Model
from qrcflow.models.scoring import Forecast, predict
from qrcflow.readouts import ReadoutChoice
from qrcflow.readouts.linear.treatment import sees_only_inner_products
from scripts.job import Job, Result
from scripts.stored.features import read_features
from scripts.stored.predictions import as_variables
from scripts.stored.problems import read_run
from scripts.stored.settling import settling_of_features


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    settings, run = job.settings, read_run(job, seed)
    is_invariant = settings[ReadoutChoice].kind == "ridge" and sees_only_inner_products(settings)
    # A closed loop makes new features, which the readout must take as they are.
    reducible = is_invariant and not settings[Forecast].closed_loop
    features = [read_features(job, seed, reducible)]
    model = Model.fit(run.problem, settings, seed, features)
    found = as_variables(predict(model, features, run.time)) | {"alpha": Variable(model.alpha)}
    return found | settling_of_features(job, seed)
