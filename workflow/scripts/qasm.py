from qrcflow.io import storage
from qrcflow.reservoirs.counts import Export
from qrcflow.reservoirs.counts.export import Batch, programs
from scripts.circuits import circuit_and_angles
from scripts.job import Job


def main(job: Job) -> None:
    """The first sample's circuit, in the first basis that the observables need."""
    seed = job.values["seed"]
    first_sample = next(
        programs(Batch(seed, *circuit_and_angles(job, seed)), job.settings[Export].dialect)
    )
    storage.write_text(job.outputs[0], next(iter(first_sample.values())))
