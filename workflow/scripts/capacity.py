from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.diagnostics.capacity import Search, capacity_of_features
from scripts.job import Job


def main(job: Job) -> None:
    settings, search, results = job.settings, job.settings[Search], []
    progress = Progress(len(settings.seeds), "seeds")
    for seed in settings.seeds:
        if earlier := job.earlier(seed):
            results.append(earlier)
            continue
        inputs = search.inputs(seed)
        features = reservoirs.build(settings, inputs, seed).features(inputs)
        found = capacity_of_features(features, inputs, search, seed)
        linear, *nonlinear = found.by_degree.values()
        results.append(
            {
                "total_capacity": Variable(found.total),
                "linear_capacity": Variable(linear),
                "nonlinear_capacity": Variable(float(sum(nonlinear))),
                "feature_rank": Variable(found.rank),
                "capacity_by_degree": Variable([linear, *nonlinear], ("degree",)),
                "capacity_by_delay": Variable(found.by_delay, ("delay",)),
            }
        )
        progress.advance()
    job.write_by_seed(results)
