import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Variable
from qrcflow.diagnostics.assessment import assess
from qrcflow.models.rows import first_row
from qrcflow.readouts import Rows, Target
from qrcflow.readouts.linear.treatment import Controls, treat
from scripts.job import Job, Result
from scripts.stored.features import read_features
from scripts.stored.problems import read_run
from scripts.stored.settling import settling_of_features


def main(job: Job) -> None:
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    settings, problem = job.settings, read_run(job, seed).problem
    (sequence,) = problem.sequences
    window = settings[Rows].window
    first = first_row(settings, problem.washout) - window + 1
    rows, train = slice(first, len(sequence.inputs)), sequence.train - first
    features = read_features(job, seed, reducible=True)[rows]
    base = problem.base(sequence, settings[Target].target)
    if problem.fed_back:
        persistence = sequence.inputs[:, problem.fed_back]
    else:
        persistence = np.roll(sequence.targets, 1, axis=0)
    found = assess(
        _controlled(features, train, settings[Controls], seed),
        (sequence.targets - base)[rows],
        (persistence - base)[rows],
        sequence.inputs[rows],
        train,
        window,
        seed,
    )
    assert found.over_linear is not None
    return {
        "spectrum": Variable(found.spectrum, ("direction",)),
        "effective_rank": Variable(found.effective_rank),
        "degrees_of_freedom": Variable(found.degrees_of_freedom),
        "skill_over_blind": Variable(found.over_blind.value),
        "skill_over_persistence": Variable(found.over_persistence.value),
        "informative": Variable(np.float64(found.informative)),
        "skill_over_linear": Variable(found.over_linear.value),
        "dimension_helps": Variable(np.float64(found.dimension_helps)),
        "directions_needed": Variable(np.float64(found.directions_needed)),
    } | settling_of_features(job, seed)


def _controlled(features: Array, train: int, controls: Controls, seed: int) -> Array:
    """Shuffled in the training rows, and cut to their leading directions, if that is asked."""
    treated = treat(features[:train], Settings({"readout": vars(controls)}), seed)
    later = features[train:] if treated.basis is None else features[train:] @ treated.basis
    return np.vstack([treated.features, later])
