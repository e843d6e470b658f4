"""All that we take from Snakemake beyond its documented interface.

pyproject.toml bounds its version to what is tested. Check this file before raising that bound.
"""

from pathlib import Path
from typing import Any

LOCKS = Path(".snakemake/locks")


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
