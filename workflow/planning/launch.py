"""What happens between the plan and the first job: the order, the cache, the workers, the news."""

import json
import os
import sys
from collections.abc import Mapping
from functools import cache
from typing import Any

from planning import digest, folder
from planning.changes import Changes
from planning.job import JobPlan, Needs
from planning.server import Server
from planning.snakemake_internals import Internals
from qrcflow.core.types import Nested
from running.reuse import CACHE, SOURCES
from snakemake_logger_plugin_qrcflow.outlook import Outlook, Pending

STARTUP_SECONDS = 0.1
# A job's planned time is a limit for schedulers. It usually takes about this share of it.
USUAL_SHARE = 0.25


class Launch:
    """`planned` has our jobs by their recipes. Snakemake's other jobs are targets, or a user's."""

    def __init__(
        self, snakemake: Internals, planned: Mapping[str, tuple[JobPlan, Needs]], config: Nested
    ) -> None:
        self._snakemake, self._jobs = snakemake, snakemake.jobs(to_run=True)
        found = {job: planned.get(job.params.get("recipe")) for job in self._jobs}
        self._plans = {job: pair[0] for job, pair in found.items() if pair}
        self._seconds = {
            job: STARTUP_SECONDS + (USUAL_SHARE * pair[1].seconds / pair[1].threads if pair else 0)
            for job, pair in found.items()
        }
        goal = digest.digest(*sorted(snakemake.wanted_files()))
        self._changes = Changes(goal, config, digest.DIGESTS)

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
        return Outlook(steps, self._changes.lines(), snakemake.cores, not snakemake.computes_here)

    def prepare(self, server: Server) -> None:
        """Of a run that is no dry run."""
        snakemake = self._snakemake
        folder.write_state(SOURCES, json.dumps(digest.STAMPS))
        if not snakemake.only_touches:
            self._forget_forced_work()
        if snakemake.is_module:
            return  # The order and the terminal belong to the workflow that uses ours.
        self._changes.remember()
        self._start_longest_first()
        os.environ["QRCFLOW_QUIET"] = "yes" if snakemake.has_short_output else ""
        runs_jobs = snakemake.computes_here and not snakemake.only_touches
        if runs_jobs:
            snakemake.lift_default_rate_limit()
            snakemake.schedule_from_the_top()
        if runs_jobs and self._plans:
            server.take_jobs(self._scripts())
        else:
            server.stop()

    def _depth(self, job: Any) -> int:
        return self._plans[job].depth if job in self._plans else sys.maxsize

    def _start_longest_first(self) -> None:
        """A job's priority is the time from its start to the end of the longest chain after it."""

        @cache
        def chain(job: Any) -> float:
            later = [each for each in self._snakemake.dependents(job) if each in self._seconds]
            return self._seconds[job] + max(map(chain, later), default=0.0)

        self._snakemake.prioritize({job: round(1000 * chain(job)) for job in self._jobs})

    def _forget_forced_work(self) -> None:
        """`--force` and its kin mean "compute it again", and so also what follows from it."""
        waiting, seen = list(filter(self._snakemake.is_forced, self._jobs)), set()
        while waiting:
            if (job := waiting.pop()) not in seen:
                seen.add(job)
                waiting += self._snakemake.dependents(job)
                if job in self._plans:
                    CACHE.forget(self._plans[job].family)

    def _scripts(self) -> list[str]:
        """In the order in which they are needed."""
        plans = sorted(self._plans.values(), key=lambda plan: plan.depth)
        return list(dict.fromkeys(f"scripts.{plan.script}" for plan in plans))
