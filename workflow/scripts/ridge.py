from qrcflow.core.types import Variable
from qrcflow.models.model import Model
from qrcflow.models.scoring import Forecast, predict
from qrcflow.readouts import ReadoutChoice
from qrcflow.readouts.linear.treatment import sees_only_inner_products
from scripts.job import Job
from scripts.stored.features import read_features
from scripts.stored.predictions import as_variables
from scripts.stored.problems import read_runs


def main(job: Job) -> None:
    settings, results = job.settings, []
    is_invariant = settings[ReadoutChoice].kind == "ridge" and sees_only_inner_products(settings)
    # A closed loop makes new features, which the readout must take as they are.
    reducible = is_invariant and not settings[Forecast].closed_loop
    with job.read("features") as file:
        for index, run in enumerate(read_runs(job)):
            if earlier := job.earlier(run.seed):
                results.append(earlier)
                continue
            features = [read_features(file, index, reducible)]
            model = Model.fit(run.problem, settings, run.seed, features)
            predictions = predict(model, features, run.time)
            results.append(as_variables(predictions) | {"alpha": Variable(model.alpha)})
    job.write_by_seed(results)
