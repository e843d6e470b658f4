from collections.abc import Iterator
from itertools import chain

from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.types import Array, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored.problems import Run, read_runs

AXES = ("seed", "sample", "feature")


def main(job: Job) -> None:
    """Features go to the file in blocks, so memory does not grow with the number of samples."""
    seeds, total = job.settings.seeds, systems.load(job.settings).samples()[1]
    progress = Progress(len(job.new_seeds) * total, "samples")
    widths: list[int] = []

    def blocks(run: Run) -> Iterator[Array]:
        is_new = run.seed in job.new_seeds
        for block in _computed(job, run) if is_new else _copied(job, run.seed):
            widths[:] = widths or [block.shape[1]]
            if block.shape[1] != widths[0]:
                raise QrcflowError(
                    f"The reservoir gave {widths[0]} features, and then {block.shape[1]} with "
                    f"seed {run.seed}. Their number must stay the same."
                )
            yield block
            if is_new:
                progress.advance(len(block))

    with job.create() as file:
        storage.put(file, {"seed": Variable(seeds, ("seed",))})
        runs = map(blocks, read_runs(job))
        # Only the first block tells how many features a user's reservoir has.
        first_run = next(runs)
        first_run = chain([next(first_run)], first_run)
        shape = len(seeds), total, widths[0]
        storage.put_runs(file, "features", shape, float, AXES, "1", chain([first_run], runs))


def _computed(job: Job, run: Run) -> Iterator[Array]:
    step = max(1, BLOCK_VALUES // reservoirs.cost(job.settings, run.series.shape[1]).width)
    reservoir = reservoirs.build(job.settings, run.problem.training_inputs(), run.seed)
    state = reservoir.start(1)
    for first in range(0, len(run.series), step):
        (block,), state = reservoir.advance(run.series[None, first : first + step], state)
        yield block


def _copied(job: Job, seed: int) -> Iterator[Array]:
    path, index = job.earlier_files[seed]
    with storage.read(path) as file:
        features = file["features"]
        step = features.chunks[1]
        for first in range(0, features.shape[1], step):
            yield features[index, first : first + step]
