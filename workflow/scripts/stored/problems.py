"""Read a cell's problem, one seed at a time."""

from collections.abc import Iterator
from dataclasses import fields
from typing import NamedTuple

from qrcflow.core.progress import Progress
from qrcflow.core.types import Array
from qrcflow.io import storage
from qrcflow.tasks import systems
from qrcflow.tasks.gridded import GriddedSystem
from qrcflow.tasks.pod import Pod
from qrcflow.tasks.problem import Physics, Problem
from scripts.job import Job


class Run(NamedTuple):
    seed: int
    problem: Problem
    series: Array  # every sample, (T, K)
    time: Array  # (T,)


def read_pod(job: Job) -> Pod:
    with job.read("pod") as file:
        return Pod(*(storage.get(file, field.name) for field in fields(Pod)))


def read_runs(job: Job) -> Iterator[Run]:
    """A file with one run serves every seed. An input `pod` brings in the physical model."""
    settings, system = job.settings, systems.load(job.settings)
    pod = read_pod(job).truncated(settings.size) if job.count("pod") else None
    progress = Progress(len(settings.seeds), "seeds")
    with job.read("series") as file:
        time = storage.get(file, "time")
        by_run = [name for name in file if file[name].dims[0].label == "run"]
        for index, seed in enumerate(settings.seeds):
            run = {name: file[name][index % len(file[name])] for name in by_run}
            physics = None
            if isinstance(system, GriddedSystem):
                run |= {name: run[name][:, : settings.size] for name in ("series", "core")}
                if pod is not None:
                    truncated = settings[system.correction].correction == "truncated"
                    physics = Physics(system.core(), pod, run["last_training_field"], truncated)
            yield Run(seed, system.problem(run, physics), run["series"], time)
            progress.advance()
