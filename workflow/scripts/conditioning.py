from qrcflow.core.types import Variable
from qrcflow.diagnostics.conditioning import singular_extremes
from qrcflow.models.rows import first_row
from qrcflow.readouts import Rows
from qrcflow.readouts.linear.treatment import sees_only_inner_products, treat
from qrcflow.tasks import systems
from scripts.job import Job, Result
from scripts.stored.features import read_features
from scripts.stored.settling import settling_of_features


def main(job: Job) -> None:
    """α enters only with the scores, so that changing it costs no job per cell."""
    job.write_by_seed(_one_seed)


def _one_seed(job: Job, seed: int) -> Result:
    settings, system = job.settings, systems.load(job.settings)
    window = settings[Rows].window
    rows = slice(first_row(settings, system.washout) - window + 1, system.training_rows())
    features = read_features(job, seed, sees_only_inner_products(settings))[rows]
    extremes = singular_extremes(treat(features, settings, seed).features, window)
    found = {"singular_values": Variable(extremes, ("largest, smallest",))}
    return found | settling_of_features(job, seed)
