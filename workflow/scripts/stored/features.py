"""Read one seed's features."""

from qrcflow.core.types import Array
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES, span_coordinates, worth_reducing
from scripts.job import Job


def read_features(job: Job, seed: int, reducible: bool) -> Array:
    """(T, d), or if `reducible` and narrower, (T, T) with the same inner products."""
    with job.read("features") as file:
        dataset, run = file["features"], job.settings.seeds.index(seed)
        _, samples, width = dataset.shape
        if not (reducible and worth_reducing(samples, width)):
            return dataset[run]
        step = max(2 * samples, BLOCK_VALUES // samples)
        blocks = (dataset[run, :, first : first + step] for first in range(0, width, step))
        return span_coordinates(blocks, samples)
