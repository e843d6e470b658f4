from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.diagnostics.conditioning import singular_extremes
from qrcflow.readouts.linear.treatment import sees_only_inner_products, treat
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored_features import read_features


def main(job: Job) -> None:
    """α enters only with the scores, so that changing it costs no job per cell."""
    readout, seeds = job.settings["readout"], job.settings["seeds"]
    train = systems.load(job.settings).samples(job.settings)[0]
    reducible = sees_only_inner_products(readout | {"kind": "ridge"})
    results, progress = [], Progress(len(seeds), "seeds")
    with job.read(0) as file:
        for run, seed in enumerate(seeds):
            # The last training sample is only ever a target.
            features = treat(
                read_features(file, run, reducible)[: train - 1], readout, seed
            ).features
            extremes = singular_extremes(features, readout["window"])
            results.append({"singular_values": Variable(extremes, ("largest, smallest",))})
            progress.advance()
    job.write_by_seed(results)
