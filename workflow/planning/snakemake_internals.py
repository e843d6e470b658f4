"""All that we take from Snakemake beyond its documented interface.

It asks questions that a Snakefile has no documented way to ask. It replaces none of Snakemake's
code, and changes only the two settings at the end.
"""

from pathlib import Path
from typing import Any

LOCKS = Path(".snakemake/locks")
DEFAULT_JOBS_PER_SECOND = 100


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

    @property
    def only_touches(self) -> bool:
        return self._workflow.touch

    @property
    def forces_jobs(self) -> bool:
        asked = self._workflow.dag_settings
        return bool(asked.forceall or asked.forcetargets or asked.forcerun)

    @property
    def cores(self) -> int:
        return self._workflow.resource_settings.cores or 1

    @property
    def named_targets(self) -> list[str]:
        return [rule.name for rule in self._workflow.rules if not rule.has_wildcards()]

    def unknown_targets(self) -> list[str]:
        """Those that are no file yet, and that no rule makes."""
        missing = [str(name) for name in self._workflow.dag.targetfiles if not Path(name).exists()]
        rules = self._workflow.rules
        return sorted(name for name in missing if not any(r.is_producer(name) for r in rules))

    def wanted_files(self) -> set[str]:
        """Those that were asked for by name, or by a named target."""
        return set(map(str, self._workflow.dag.derived_targetfiles))

    def jobs(self, to_run: bool = False) -> list[Any]:
        dag = self._workflow.dag
        return list(dag.needrun_jobs(exclude_finished=False) if to_run else dag.jobs)

    def record_eraser(self) -> Any:
        """A function that makes Snakemake forget how an output was made. It works at exit too."""
        return self._workflow.persistence.cleanup_metadata

    # Settings of Snakemake's Python interface, which its command line cannot leave empty

    def keep_config_from_jobs(self) -> None:
        """Or Snakemake would read the files again in each cluster job, and trip over an edit."""
        self._workflow.config_settings.configfiles = []
        self._workflow.config_settings.config_args = []

    def lift_default_rate_limit(self) -> None:
        """It is meant for clusters, and its last timer delays the exit by 1 s.

        docs/performance.md has the gain.
        """
        settings = self._workflow.scheduling_settings
        limit = settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == (DEFAULT_JOBS_PER_SECOND, 1):
            settings.max_jobs_per_timespan = None
