import math

from qrcflow.core.types import Variable
from qrcflow.diagnostics.eigentasks import eigentasks
from qrcflow.metrics.capacities import RESOLVED
from qrcflow.tasks import systems
from scripts.job import Job, Result
from scripts.stored.features import read_features
from scripts.stored.settling import settling_of_features


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    system = systems.load(job.settings)
    features = read_features(job, seed, reducible=False)[system.washout : system.training_rows()]
    found = eigentasks(features, shots=job.values.get("measurement", {}).get("shots"))
    shots_by_metric = RESOLVED | {"features_used": math.inf}
    resolved = {name: Variable(found.resolved(shots)) for name, shots in shots_by_metric.items()}
    if system.washout:  # No other washout acts here.
        resolved |= settling_of_features(job, seed)
    return resolved | {"noise_to_signal": Variable(found.noise_to_signal, ("eigentask",))}
