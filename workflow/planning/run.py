"""This call of Snakemake: which config it uses, where its jobs run, and what it does first."""

import json
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from planning import folder
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError

# Snakemake notices changed settings only through its records, and trusts a file that has none.
# So every job takes this empty file as an input, and every run touches it. A record's checksum
# shows that it has not changed; a file without a record is merely older, and is rebuilt.
RECORDS_MARK = folder.STATE / "records"


class Run:
    """Made while the Snakefile is read, which is before Snakemake says what it will do."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.is_module = not workflow.modifier.is_main_snakefile()
        self._frozen = folder.STATE / f"{workflow.modifier.namespace or 'config'}.json"
        self._config: Settings = {}
        self._has_begun = False
        if workflow.is_main_process:
            folder.require_space()
        if not RECORDS_MARK.exists():
            folder.write_state(RECORDS_MARK, "")

    def config(self, read: Callable[[], Settings]) -> Settings:
        """A cluster job reads the Snakefile again, and must not see edits made meanwhile."""
        if self.workflow.is_main_process:
            self._config = read()
            return self._config
        return json.loads(self._frozen.read_bytes())

    @property
    def computes_here(self) -> bool:
        """False on a cluster, and for reports and listings."""
        workflow = self.workflow
        if workflow.dryrun:
            # The only trace that a dry run keeps of a cluster executor.
            return not workflow.execution_settings.use_threads
        return self._executes and workflow.local_exec

    @property
    def _executes(self) -> bool:
        workflow = self.workflow
        return workflow.is_main_process and bool(workflow.executor_plugin) and not workflow.dryrun

    def begin(self) -> None:
        """Called on planning the first job, since a module's `onstart` is never run."""
        if self._has_begun or not self._executes:
            return
        self._has_begun = True
        logging.raiseExceptions = False  # A disk that fills must not bury the message that says so.
        if self.workflow.non_local_exec and " " in sys.executable:
            raise QrcflowError(
                f"Snakemake cannot start cluster jobs with {sys.executable}, whose path has a "
                "space. Move the project, or install it elsewhere."
            )
        if self.workflow.execution_settings.lock:
            # Under someone else's Snakefile, a lock may belong to a run that leaves us out.
            folder.claim(clear_locks=not self.is_module)
        folder.write_state(RECORDS_MARK, "")
        folder.write_state(self._frozen, json.dumps(self._config))
        if not self.is_module and self.workflow.non_local_exec:
            # Or Snakemake itself would read them again in each job, and trip over a broken one.
            self.workflow.config_settings.configfiles = []
            self.workflow.config_settings.config_args = []

    def job_command(self, root: Path) -> str:
        """Paths go through the environment: in the command, they would rerun a moved project."""
        methods = self.workflow.deployment_settings.deployment_method
        uses_conda = any(method.name == "CONDA" for method in methods)
        os.environ.update(
            QRCFLOW_PYTHON="python" if uses_conda else sys.executable,
            QRCFLOW_ROOT=str(root),
            QRCFLOW_ON_CLUSTER="yes" if self.workflow.remote_exec else "",
        )
        # The recipe holds just the settings that the job uses, and is all it knows of the config.
        return (
            '"$QRCFLOW_PYTHON" "$QRCFLOW_ROOT/workflow/run_job.py" --threads {threads}'
            " --log {log:q} --input {input:q} --output {output:q} <<< {params.recipe:q}"
        )
