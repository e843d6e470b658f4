"""What a rule asks of the plan: its inputs, its recipe and its resources."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from planning.job import Job, Needs
from planning.plan import Plan
from qrcflow.errors import QrcflowError
from qrcflow.machine import describe_bytes, memory_bytes

# Snakemake notices changed settings only through its records in .snakemake. Every job takes this
# file as an input, so results that are older than the records are rebuilt instead of trusted.
RECORDS_MARK = ".snakemake/qrcflow-records"
STARTUP_BYTES = 500e6
STARTUP_MINUTES = 5


def mark_records() -> None:
    if not (mark := Path(RECORDS_MARK)).exists():
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()


@contextmanager
def plain_errors() -> Iterator[None]:
    """Snakemake would wrap our message in a traceback."""
    try:
        yield
    except QrcflowError as error:
        sys.exit(f"Error: {error}")


def repeat_errors(snakemake_logs: list[str]) -> None:
    """End a failed run with the jobs' own messages, which Snakemake's report has pushed away."""
    lines = [line for log in snakemake_logs for line in Path(log).read_text().splitlines()]
    marks = [line.strip().partition(" (check log") for line in lines]
    logs = dict.fromkeys(Path(start.removeprefix("log: ")) for start, found, _ in marks if found)
    errors = [
        line
        for log in logs
        if log.is_file()
        for line in log.read_text(errors="replace").splitlines()
        if line.startswith("Error: ")
    ]
    print(*dict.fromkeys(errors), sep="\n", file=sys.stderr)


class Stage:
    """The files of one rule. `find` makes the job for a path that no other job has asked for."""

    def __init__(self, plan: Plan, path: str, find: Callable[..., Job] | None = None) -> None:
        self.plan, self.path = plan, path
        self.log = f"logs/{path.removeprefix('results/')}.log"
        self.find = find or (lambda path, variant, cell: plan.intermediate(path, variant))
        self.resources = {"mem_mb": self.megabytes, "runtime": self.minutes}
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
        self.needs(wildcards)
        return [*(job.path for job in self.job(wildcards).inputs), RECORDS_MARK]

    def recipe(self, wildcards: Any) -> str:
        return self.job(wildcards).recipe

    def threads(self, wildcards: Any) -> int:
        return self.needs(wildcards).threads

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        return math.ceil((STARTUP_BYTES + self.needs(wildcards).bytes) / 1e6) * 2 ** (attempt - 1)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(STARTUP_MINUTES + self.needs(wildcards).seconds / 60) * 2 ** (attempt - 1)

    def _require_fit(self, job: Job, needs: Needs) -> None:
        configured = self.plan.config["memory_limit_gb"]
        limit = configured * 1e9 if configured else memory_bytes()
        if (needed := STARTUP_BYTES + needs.bytes) > limit:
            source = "memory_limit_gb allows" if configured else "this machine has"
            raise QrcflowError(
                f"{job.path} would need {describe_bytes(needed)} of memory, and {source} "
                f"{describe_bytes(limit)}. {needs.advice}".strip()
            )
