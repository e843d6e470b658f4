"""The jobs that a run is about to start: what to say of them, and which scripts they need."""

import sys
from collections.abc import Mapping
from typing import Any

from planning import digest
from planning.changes import Changes
from planning.job import JobPlan, Needs
from planning.snakemake_internals import Internals
from qrcflow.core.types import Nested
from snakemake_logger_plugin_qrcflow.outlook import Outlook, Pending

STARTUP_SECONDS = 0.1
# A job's planned time is a limit for schedulers. It usually takes about this share of it.
USUAL_SHARE = 0.25


class Launch:
    """`planned` has our jobs by their paths. Snakemake's other jobs are targets, or a user's."""

    def __init__(
        self, snakemake: Internals, planned: Mapping[str, tuple[JobPlan, Needs]], config: Nested
    ) -> None:
        self._snakemake, self._jobs = snakemake, snakemake.jobs(to_run=True)
        found = {job: next(filter(None, map(planned.get, job.output)), None) for job in self._jobs}
        self._plans = {job: pair[0] for job, pair in found.items() if pair}
        self._seconds = {
            job: STARTUP_SECONDS + (USUAL_SHARE * pair[1].seconds / pair[1].threads if pair else 0)
            for job, pair in found.items()
        }
        goal = digest.digest(*sorted(snakemake.wanted_files()))
        self.changes = Changes(goal, config, digest.DIGESTS)

    def outlook(self) -> Outlook:
        snakemake, wanted = self._snakemake, self._snakemake.wanted_files()
        steps = {
            job.jobid: Pending(
                job.rule.name,
                list(map(str, job.output)),
                list(map(str, job.log)),
                self._seconds[job],
                not wanted.isdisjoint(job.output),
            )
            for job in sorted(self._jobs, key=self._depth)
        }
        return Outlook(steps, self.changes.lines(), snakemake.cores, not snakemake.computes_here)

    def scripts(self) -> list[str]:
        """In the order in which they are needed."""
        plans = sorted(self._plans.values(), key=lambda plan: plan.depth)
        return list(dict.fromkeys(f"scripts.{plan.script}" for plan in plans))

    def _depth(self, job: Any) -> int:
        return self._plans[job].depth if job in self._plans else sys.maxsize
