import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Variable
from qrcflow.diagnostics.assessment import assess
from qrcflow.models.rows import first_row
from qrcflow.readouts import Rows, Target
from qrcflow.readouts.linear.treatment import Controls, treat
from scripts.job import Job
from scripts.stored.features import read_features
from scripts.stored.problems import read_runs


def main(job: Job) -> None:
    settings, window, results = job.settings, job.settings[Rows].window, []
    with job.read("features") as file:
        for index, (seed, problem, _, _) in enumerate(read_runs(job)):
            if earlier := job.earlier(seed):
                results.append(earlier)
                continue
            (sequence,), first = (
                problem.sequences,
                first_row(settings, problem.washout) - window + 1,
            )
            rows, train = slice(first, len(sequence.inputs)), sequence.train - first
            features = read_features(file, index, reducible=True)[rows]
            base = problem.base(sequence, settings[Target].target)
            previous = np.roll(sequence.targets, 1, axis=0)
            previous = sequence.inputs[:, problem.fed_back] if problem.fed_back else previous
            found = assess(
                _controlled(features, train, settings[Controls], seed),
                (sequence.targets - base)[rows],
                (previous - base)[rows],
                sequence.inputs[rows],
                train,
                window,
                seed,
            )
            assert found.over_linear is not None
            results.append(
                {
                    "spectrum": Variable(found.spectrum, ("direction",)),
                    "effective_rank": Variable(found.effective_rank),
                    "degrees_of_freedom": Variable(found.degrees_of_freedom),
                    "skill_over_blind": Variable(found.over_blind.value),
                    "skill_over_persistence": Variable(found.over_persistence.value),
                    "informative": Variable(np.float64(found.informative)),
                    "skill_over_linear": Variable(found.over_linear.value),
                    "dimension_helps": Variable(np.float64(found.dimension_helps)),
                    "directions_needed": Variable(np.float64(found.directions_needed)),
                }
            )
    job.write_by_seed(results)


def _controlled(features: Array, train: int, controls: Controls, seed: int) -> Array:
    """Shuffled in the training rows, and cut to their leading directions, if that is asked."""
    treated = treat(features[:train], Settings({"readout": vars(controls)}), seed)
    later = features[train:] if treated.basis is None else features[train:] @ treated.basis
    return np.vstack([treated.features, later])
