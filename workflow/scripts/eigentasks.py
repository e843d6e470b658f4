import math

from qrcflow.core.types import Variable
from qrcflow.diagnostics.eigentasks import eigentasks
from qrcflow.metrics.capacities import RESOLVED
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored.features import read_features


def main(job: Job) -> None:
    system, results = systems.load(job.settings), []
    rows = slice(system.washout, system.training_rows())
    shots = job.values.get("measurement", {}).get("shots")
    with job.read("features") as file:
        for index, seed in enumerate(job.settings.seeds):
            if earlier := job.earlier(seed):
                results.append(earlier)
                continue
            found = eigentasks(read_features(file, index, reducible=False)[rows], shots=shots)
            counts = RESOLVED | {"features_used": math.inf}
            results.append(
                {name: Variable(found.resolved(count)) for name, count in counts.items()}
                | {"noise_to_signal": Variable(found.noise_to_signal, ("eigentask",))}
            )
    job.write_by_seed(results)
