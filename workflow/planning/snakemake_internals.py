"""All that we take from Snakemake beyond its documented interface.

pyproject.toml bounds its version to what is tested. Check this file before raising that bound.
"""

import logging
import re
from collections.abc import Callable, Mapping
from heapq import nlargest
from operator import attrgetter
from pathlib import Path
from typing import Any

from snakemake.logging import logger

LOCKS = Path(".snakemake/locks")
DEFAULT_JOBS_PER_SECOND = 100
CANDIDATES_PER_CORE = 8


class Internals:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        self.main_snakefile = Path(str(workflow.main_snakefile)).resolve()
        self.module_name: str | None = workflow.modifier.namespace
        self.is_main_process: bool = workflow.is_main_process
        self.is_cluster_job: bool = workflow.remote_exec

    @property
    def executes(self) -> bool:
        workflow = self._workflow
        return self.is_main_process and bool(workflow.executor_plugin) and not workflow.dryrun

    @property
    def may_compute_here(self) -> bool:
        """What is known of `computes_here` while the Snakefile is read."""
        is_dry_run = self._workflow.output_settings.dryrun
        return self.is_main_process and not (self.is_module or is_dry_run)

    @property
    def computes_here(self) -> bool:
        """False on a cluster, and for reports and listings."""
        if self._workflow.dryrun:
            # The only trace that a dry run keeps of a cluster executor.
            return not self._workflow.execution_settings.use_threads
        return self.executes and self._workflow.local_exec

    @property
    def submits_jobs(self) -> bool:
        return self._workflow.non_local_exec

    @property
    def locks(self) -> bool:
        return self._workflow.execution_settings.lock

    @property
    def deployment_methods(self) -> set[str]:
        return {each.name.lower() for each in self._workflow.deployment_settings.deployment_method}

    @property
    def command_line_config(self) -> dict[str, Any]:
        """What `--config` gave, apart from the config files."""
        return {} if self.is_module else dict(self._workflow.config_settings.config)

    def keep_config_from_jobs(self) -> None:
        """Or Snakemake would read the files again in each cluster job, and trip over an edit."""
        self._workflow.config_settings.configfiles = []
        self._workflow.config_settings.config_args = []

    def jobs(self, to_run: bool = False) -> list[Any]:
        dag = self._workflow.dag
        return list(dag.needrun_jobs() if to_run else dag.jobs)

    def record_eraser(self) -> Any:
        """A function that makes Snakemake forget how an output was made. It works at exit too."""
        return self._workflow.persistence.cleanup_metadata

    # For the terminal, the cache and the order of jobs

    def once_planned(self, launch: Callable[[], object]) -> None:
        """Call `launch` when the jobs are known, and hand its result to the logger.

        `onstart` would not do, since it is run neither in a dry run nor for a module.
        """

        def watch(record: logging.LogRecord) -> bool:
            if getattr(record, "event", None) == "run_info" and not calls:
                calls.append(record)
                record.outlook = launch()
            return True

        calls: list[logging.LogRecord] = []
        logger.addFilter(watch)

    def explain_unknown_targets(self, explain: Callable[[str], str]) -> None:
        def reword(record: logging.LogRecord) -> bool:
            if getattr(record, "exception", None) == "MissingRuleException" and (
                found := re.search(r"No rule to produce (.*) \(if you use", record.getMessage())
            ):
                record.msg, record.args = explain(found[1]), ()
            return True

        logger.addFilter(reword)

    @property
    def named_targets(self) -> list[str]:
        return [rule.name for rule in self._workflow.rules if not rule.has_wildcards()]

    @property
    def has_short_output(self) -> bool:
        handlers = self._workflow.logger_manager.get_log_handlers()
        return any(getattr(handler, "is_full", None) is False for handler in handlers)

    @property
    def only_touches(self) -> bool:
        return self._workflow.touch

    @property
    def cores(self) -> int:
        return self._workflow.resource_settings.cores or 1

    def wanted_files(self) -> set[str]:
        """Those that were asked for by name, or by a named target."""
        return set(map(str, self._workflow.dag.derived_targetfiles))

    def dependents(self, job: Any) -> list[Any]:
        return list(self._workflow.dag.depending[job])

    def is_forced(self, job: Any) -> bool:
        return self._workflow.dag.reason(job).forced

    def prioritize(self, priorities: Mapping[Any, int]) -> None:
        """A rule's own `priority` cannot see the jobs after it. `--prioritize` still wins."""
        current = self._workflow.dag._priority
        current.update({job: rank for job, rank in priorities.items() if not current.get(job)})

    def schedule_from_the_top(self) -> None:
        """Snakemake would look at every ready job's files again each time that a job ends."""
        scheduler, count = self._workflow.scheduler, CANDIDATES_PER_CORE * self.cores
        select = scheduler.job_selector
        scheduler.job_selector = lambda jobs: select(nlargest(count, jobs, attrgetter("priority")))

    def lift_default_rate_limit(self) -> None:
        """It is meant for clusters. Its timers pile up, and the last delays the exit by 1 s."""
        limit = self._workflow.scheduling_settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == (DEFAULT_JOBS_PER_SECOND, 1):
            self._workflow.scheduler.job_rate_limiter = None
