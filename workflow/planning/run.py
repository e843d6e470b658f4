"""This call of Snakemake: which config it uses, where its jobs run, and what it does first."""

import atexit
import json
import logging
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from snakemake.io import local
from snakemake.logging import logger

from planning import folder, reading
from planning.config_schema import General
from planning.failure import plain_errors
from planning.job import JobPlan, Needs
from planning.launch import Launch
from planning.plan import Plan
from planning.server import Server
from planning.snakemake_internals import Internals
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from running.client import ADDRESS_VARIABLE
from running.reuse import CACHE
from running.state import STATE
from running.store import Store
from snakemake_logger_plugin_qrcflow.outlook import Outlook

# Snakemake notices changed settings only through its records, and trusts a file that has none.
# So every job takes this empty file as an input, and every run touches it. A record's checksum
# shows that it has not changed; a file without a record is merely older, and is rebuilt.
RECORDS_MARK = STATE / "records"


class Run:
    """Made while the Snakefile is read, which is before Snakemake says what it will do."""

    # Paths go through the environment: in the command, they would rerun a moved project.
    job_command = '"$QRCFLOW_PYTHON" "$QRCFLOW_ROOT/workflow/run_job.py"'

    def __init__(self, snakemake: Internals, root: Path, server: Server) -> None:
        self.snakemake = snakemake
        self.records_mark = local(str(RECORDS_MARK))  # `local` keeps a module's prefix off it.
        self._frozen = STATE / f"{snakemake.module_name or 'config'}.json"
        self._config: Nested = {}
        self._has_begun, self._told = False, set[str]()
        self._server = server
        self.planned: dict[str, tuple[JobPlan, Needs]] = {}  # by recipe
        os.environ.update(
            QRCFLOW_PYTHON=sys.executable,
            QRCFLOW_ROOT=str(root),
            QRCFLOW_ON_CLUSTER="yes" if snakemake.is_cluster_job else "",
            QRCFLOW_QUIET="",
        )
        os.environ.pop(ADDRESS_VARIABLE, None)
        if snakemake.is_main_process:
            folder.require_space()
            snakemake.once_planned(self._launch)
            if not snakemake.is_module:
                snakemake.explain_unknown_targets(self._nearest_target)
        if not RECORDS_MARK.exists():
            folder.write_state(RECORDS_MARK, "")

    def config(self, overrides: Nested) -> Nested:
        """A cluster job reads the Snakefile again, and must not see edits made meanwhile."""
        if not self.snakemake.is_main_process:
            return json.loads(self._frozen.read_bytes())
        self._config = reading.load(overrides, use_local_file=not self.snakemake.is_module)
        return self._config

    def tell(self, messages: Iterable[str]) -> None:
        """Each message once."""
        for message in messages:
            if self.snakemake.is_main_process and message not in self._told:
                self._told.add(message)
                logger.warning(message)

    def begin(self) -> None:
        """Called on planning the first job, since a module's `onstart` is never run."""
        snakemake = self.snakemake
        if self._has_begun or not snakemake.executes:
            return
        self._has_begun = True
        logging.raiseExceptions = False  # A disk that fills must not bury the message that says so.
        if snakemake.submits_jobs and " " in sys.executable:
            raise QrcflowError(
                f"Snakemake cannot start cluster jobs with {sys.executable}, whose path has a "
                "space. Move the project, or install it elsewhere."
            )
        if snakemake.locks:
            # Under someone else's Snakefile, a lock may belong to a run that leaves us out.
            folder.claim(clear_locks=not snakemake.is_module)
        # Results that this run replaces start to count against the limit when it ends.
        limit = 1e9 * Settings(self._config)[General].cache_limit_gb
        atexit.register(Store(CACHE.folder.absolute()).prune, limit)
        folder.write_state(RECORDS_MARK, "")
        folder.write_state(self._frozen, json.dumps(self._config))
        if not snakemake.is_module and snakemake.submits_jobs:
            snakemake.keep_config_from_jobs()

    def _launch(self) -> Outlook:
        launch = Launch(self.snakemake, self.planned, self._config)
        outlook = launch.outlook()
        if self.snakemake.executes:
            with plain_errors():
                launch.prepare(self._server)
        return outlook

    def _nearest_target(self, asked: str) -> str:
        if "/" in asked or "." in asked:
            plan = Plan(self._config)
            known = [*plan.paper(), *plan.studies(), "results/reproduction.md"]
        else:
            known = self.snakemake.named_targets
        return f"Error: {unknown('target', asked, known)}"
