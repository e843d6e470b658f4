from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.io import storage
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored_series import read_series


def main(job: Job) -> None:
    """Features go to the file in chunks, so memory does not grow with the number of samples."""
    settings, seeds = job.settings, job.settings["seeds"]
    train, total = systems.load(settings).samples(settings)
    width = reservoirs.module(settings).cost(settings, settings["size"]).width
    step = max(1, BLOCK_VALUES // width)
    progress = Progress(len(seeds) * total, "samples")
    with job.read(0) as source, job.create() as file:
        storage.put(file, {"seed": Variable(seeds, ("seed",))})
        shape, axes = (len(seeds), total, width), ("seed", "sample", "feature")
        features = storage.reserve(file, "features", shape, float, axes, "1")
        for run, seed in enumerate(seeds):
            series = read_series(source, run, settings["size"])
            reservoir = reservoirs.build(settings, series[:train], seed)
            for first in range(0, total, step):
                chunk = series[first : first + step]
                features[run, first : first + step] = reservoir.run(chunk)
                progress.advance(len(chunk))
            del reservoir  # Two large ones need not fit at once.
