from qrcflow import reservoirs
from qrcflow.core.types import Variable
from qrcflow.diagnostics.capacity import Search, capacity_of_features
from qrcflow.diagnostics.settling import may_linger, rows_to_settle
from scripts.job import Job, Result
from scripts.stored.settling import SETTLING


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    search = job.settings[Search]
    inputs = search.inputs(seed)
    reservoir = reservoirs.build(job.settings, inputs, seed)
    features, settling = reservoir.features(inputs), 0.0
    if may_linger(job.settings):
        settling = rows_to_settle(reservoir, inputs, features, search.max_delay)
    found = capacity_of_features(features, inputs, search, seed)
    linear, *nonlinear = found.by_degree.values()
    return {
        "total_capacity": Variable(found.total),
        "linear_capacity": Variable(linear),
        "nonlinear_capacity": Variable(float(sum(nonlinear))),
        "feature_rank": Variable(found.rank),
        "capacity_by_degree": Variable([linear, *nonlinear], ("degree",)),
        "capacity_by_delay": Variable(found.by_delay, ("delay",)),
        SETTLING: Variable(settling),
    }
