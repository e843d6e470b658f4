from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored.problems import read_runs

AXES = ("seed", "sample", "feature")


def main(job: Job) -> None:
    """Features go to the file in chunks, so memory does not grow with the number of samples."""
    settings, seeds = job.settings, job.settings.seeds
    total = systems.load(settings).samples()[1]
    progress = Progress(len(seeds) * total, "samples")
    with job.create() as file:
        storage.put(file, {"seed": Variable(seeds, ("seed",))})
        for index, run in enumerate(read_runs(job)):
            step = max(1, BLOCK_VALUES // reservoirs.cost(settings, run.series.shape[1]).width)
            reservoir = reservoirs.build(settings, run.problem.training_inputs(), run.seed)
            state = reservoir.start(1)
            for first in range(0, total, step):
                (chunk,), state = reservoir.advance(run.series[None, first : first + step], state)
                if "features" not in file:
                    shape = (len(seeds), total, chunk.shape[1])
                    storage.reserve(file, "features", shape, float, AXES, "1")
                if chunk.shape[1] != shape[2]:
                    raise QrcflowError(
                        f"The reservoir gave {shape[2]} features, and then {chunk.shape[1]} with "
                        f"seed {run.seed}. Their number must stay the same."
                    )
                file["features"][index, first : first + step] = chunk
                progress.advance(len(chunk))
            del reservoir, state  # Two large ones need not fit at once.
