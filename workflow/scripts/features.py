from collections.abc import Iterator
from itertools import chain

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.progress import Progress
from qrcflow.core.types import Array, Variable
from qrcflow.diagnostics.settling import may_linger, rows_to_settle
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored.problems import read_run
from scripts.stored.settling import SETTLING

AXES = ("seed", "sample", "feature")
# The first so many values are kept, to see whether the state settles.
KEPT_VALUES = 4 * BLOCK_VALUES


def main(job: Job) -> None:
    """Features go to the file in blocks, so memory does not grow with the number of samples."""
    seeds, total = job.settings.seeds, systems.load(job.settings).samples()[1]
    progress = Progress(len(job.new_seeds) * total, "samples")
    width, settling = 0, dict[int, float]()

    def blocks(seed: int) -> Iterator[Array]:
        nonlocal width
        is_new = seed in job.new_seeds
        for block in (_computed if is_new else _copied)(job, seed, settling):
            width = width or block.shape[1]
            if block.shape[1] != width:
                raise QrcflowError(
                    f"The reservoir gave {width} features, and then {block.shape[1]} with "
                    f"seed {seed}. Their number must stay the same."
                )
            yield block
            if is_new:
                progress.advance(len(block))

    with job.create() as file:
        storage.put(file, {"seed": Variable(seeds, ("seed",))})
        first_run, *other_runs = map(blocks, seeds)
        # Only the first block tells how many features a user's reservoir has.
        runs = [chain([next(first_run)], first_run), *other_runs]
        storage.put_runs(file, "features", (len(seeds), total, width), float, AXES, "1", runs)
        if settling:
            storage.put(file, {SETTLING: Variable([settling[seed] for seed in seeds], ("seed",))})


def _computed(job: Job, seed: int, settling: dict[int, float]) -> Iterator[Array]:
    problem, series, _ = read_run(job, seed)
    step = max(1, BLOCK_VALUES // reservoirs.cost(job.settings, series.shape[1]).width)
    reservoir = reservoirs.build(job.settings, problem.training_inputs(), seed)
    state, lingers, kept = reservoir.start(1), may_linger(job.settings), list[Array]()
    for first in range(0, len(series), step):
        (block,), state = reservoir.advance(series[None, first : first + step], state)
        if lingers and first * block.shape[1] < KEPT_VALUES:
            kept.append(block)
        yield block
    if lingers:
        features = np.concatenate(kept)
        inputs = series[: len(features)]
        settling[seed] = rows_to_settle(reservoir, inputs, features, problem.washout)


def _copied(job: Job, seed: int, settling: dict[int, float]) -> Iterator[Array]:
    path, index = job.earlier_files[seed]
    with storage.read(path) as file:
        features = file["features"]
        if SETTLING in file:
            settling[seed] = file[SETTLING][index]
        step = features.chunks[1]
        for first in range(0, features.shape[1], step):
            yield features[index, first : first + step]
