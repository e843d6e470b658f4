from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.diagnostics.conditioning import singular_extremes
from qrcflow.models.rows import first_row
from qrcflow.readouts import Rows
from qrcflow.readouts.linear.treatment import sees_only_inner_products, treat
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored.features import read_features


def main(job: Job) -> None:
    """α enters only with the scores, so that changing it costs no job per cell."""
    settings, system = job.settings, systems.load(job.settings)
    window = settings[Rows].window
    rows = slice(first_row(settings, system.washout) - window + 1, system.training_rows())
    results, progress = [], Progress(len(job.new_seeds), "seeds")
    with job.read("features") as file:
        for index, seed in enumerate(settings.seeds):
            if earlier := job.earlier(seed):
                results.append(earlier)
                continue
            features = read_features(file, index, sees_only_inner_products(settings))[rows]
            extremes = singular_extremes(treat(features, settings, seed).features, window)
            results.append({"singular_values": Variable(extremes, ("largest, smallest",))})
            progress.advance()
    job.write_by_seed(results)
