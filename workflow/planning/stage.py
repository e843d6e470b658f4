"""What a rule asks of the plan: its inputs, its recipe and its resources."""

import math
from collections.abc import Callable
from typing import Any

from snakemake.io import local

from planning.failure import plain_errors
from planning.job import Job, Needs
from planning.plan import Plan
from planning.run import RECORDS_MARK, Run
from qrcflow.core.machine import describe_bytes, memory_bytes
from qrcflow.errors import QrcflowError

STARTUP_BYTES = 500e6
STARTUP_MINUTES = 5
# Up to this size, a job is not worth a turn of its own in a cluster's queue.
SMALL = Needs(bytes=1.5e9, seconds=300, threads=1)


class Stage:
    """The files of one rule. `find` makes the job for a path that no other job has asked for."""

    current_run: Run  # set by the Snakefile that is being read

    def __init__(self, plan: Plan, path: str, find: Callable[..., Job] | None = None) -> None:
        self.plan, self.path, self.run = plan, path, self.current_run
        self.log = f"logs/{path.removeprefix('results/')}.log"
        self.find = find or (lambda path, variant, cell: plan.intermediate(path, variant))
        # A profile can limit `slots` to say how many jobs of a group run at once.
        self.resources = {"mem_mb": self.megabytes, "runtime": self.minutes, "slots": 1}
        self._needs: dict[str, Needs] = {}

    def with_suffixes(self, *suffixes: str) -> list[str]:
        return [self.path.rpartition(".")[0] + suffix for suffix in suffixes]

    def job(self, wildcards: Any) -> Job:
        names = dict(wildcards.items())
        path = self.path.format(**names)
        if path not in self.plan.jobs:
            with plain_errors():
                self.plan.register([self.find(path, **names)])
        return self.plan.jobs[path]

    def needs(self, wildcards: Any) -> Needs:
        job = self.job(wildcards)
        if job.path not in self._needs:
            with plain_errors():
                self._needs[job.path] = job.needs()
                self._require_fit(job, self._needs[job.path])
        return self._needs[job.path]

    def inputs(self, wildcards: Any) -> list[str]:
        with plain_errors():
            self.run.begin()
        self.needs(wildcards)
        # `local` keeps a module's prefix off the mark.
        return [*(job.path for job in self.job(wildcards).inputs), local(str(RECORDS_MARK))]

    def recipe(self, wildcards: Any) -> str:
        return self.job(wildcards).recipe

    def threads(self, wildcards: Any) -> int:
        return self.needs(wildcards).threads

    def group(self, name: str) -> Callable[[Any], str | None]:
        """Small jobs share a cluster job. No job of a group may depend on another of it."""

        def name_if_small(wildcards: Any) -> str | None:
            needs = self.needs(wildcards)
            is_light = needs.bytes <= SMALL.bytes and needs.seconds <= SMALL.seconds
            return name if is_light and needs.threads <= SMALL.threads else None

        return name_if_small

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        return math.ceil((STARTUP_BYTES + self.needs(wildcards).bytes) / 1e6) * 2 ** (attempt - 1)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(STARTUP_MINUTES + self.needs(wildcards).seconds / 60) * 2 ** (attempt - 1)

    def _require_fit(self, job: Job, needs: Needs) -> None:
        configured = self.plan.config["memory_limit_gb"]
        if not (configured or self.run.computes_here):
            return
        limit = configured * 1e9 if configured else memory_bytes()
        if (needed := STARTUP_BYTES + needs.bytes) > limit:
            source = "memory_limit_gb allows" if configured else "this machine has"
            raise QrcflowError(
                f"{job.path} would need {describe_bytes(needed)} of memory, and {source} "
                f"{describe_bytes(limit)}. {needs.advice}".strip()
            )
