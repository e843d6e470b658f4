"""Read one seed's problem."""

from dataclasses import fields
from typing import NamedTuple

from qrcflow.core.types import Array
from qrcflow.io import storage
from qrcflow.tasks import systems
from qrcflow.tasks.gridded import GriddedSystem
from qrcflow.tasks.pod import Pod
from qrcflow.tasks.problem import Physics, Problem
from scripts.job import Job


class SeedData(NamedTuple):
    problem: Problem
    series: Array  # every sample, (T, K)
    time: Array  # (T,)


def read_pod(job: Job) -> Pod:
    with job.read("pod") as file:
        return Pod(*(storage.get(file, field.name) for field in fields(Pod)))


def read_run(job: Job, seed: int, clean: bool = False) -> SeedData:
    """A file with one run serves every seed. An input `pod` brings in the physical model.

    The series has the seed's own noise of observation, unless it is asked for `clean`.
    """
    settings, system = job.settings, systems.load(job.settings)
    with job.read("series") as file:
        time, index = storage.get(file, "time"), settings.seeds.index(seed)
        by_run = [name for name in file if file[name].dims[0].label == "run"]
        run = {name: file[name][index % len(file[name])] for name in by_run}
    physics = None
    if isinstance(system, GriddedSystem):
        run |= {name: run[name][:, : settings.size] for name in ("series", "core")}
        if job.count("pod"):
            pod = read_pod(job).truncated(settings.size)
            truncated = settings[system.correction].correction == "truncated"
            physics = Physics(system.core(), pod, run["last_training_field"], truncated)
    run = system.observed(run, seed)
    return SeedData(system.problem(run, physics), run["clean" if clean else "series"], time)
