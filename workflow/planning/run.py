"""This call of Snakemake: which config it uses, where its jobs run, and what it does first."""

import atexit
import json
import logging
import os
import shutil
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

from snakemake.io import local
from snakemake.logging import logger

from planning import digest, environment, folder, reading
from planning.config_schema import General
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
from running.reuse import CACHE, FORCED, SOURCES
from running.state import STATE
from running.store import Store
from snakemake_logger_plugin_qrcflow.link import LINK

# Snakemake notices changed settings only through its records, and trusts a file that has none.
# So every job takes this empty file as an input, and every run touches it. A record's checksum
# shows that it has not changed; a file without a record is merely older, and is rebuilt.
RECORDS_MARK = STATE / "records"


class Run:
    """Made while the Snakefile is read, which is before Snakemake says what it will do."""

    def __init__(self, snakemake: Internals, root: Path, server: Server) -> None:
        self.snakemake = snakemake
        self.records_mark = local(str(RECORDS_MARK))  # `local` keeps a module's prefix off it.
        self._frozen = STATE / f"{snakemake.module_name or 'config'}.json"
        self._config: Nested = {}
        self._has_begun, self._told = False, set[str]()
        self._root, self._server, self._sources_noted = root, server, 0
        self._launched: Launch | None = None
        self._launching = threading.Lock()
        uses_conda = environment.uses_conda(snakemake, root)
        # Paths go through the environment: in the command, they would rerun a moved project.
        python = "python" if uses_conda else '"$QRCFLOW_PYTHON"'
        self.job_command = f'{python} "$QRCFLOW_ROOT/workflow/run_job.py"'
        self.planned: dict[str, tuple[JobPlan, Needs]] = {}  # by path
        os.environ.update(
            QRCFLOW_PYTHON=sys.executable,
            QRCFLOW_ROOT=str(root),
            QRCFLOW_ON_CLUSTER="yes" if snakemake.is_cluster_job else "",
            QRCFLOW_CONDA_FILE=str(root / environment.CONDA_FILE) if uses_conda else "",
            QRCFLOW_QUIET="",
        )
        os.environ.pop(ADDRESS_VARIABLE, None)
        if snakemake.is_main_process:
            folder.require_space()
            if not snakemake.is_module:  # The terminal belongs to the workflow that uses ours.
                LINK.outlook = lambda: self._launch().outlook()
                LINK.unknown_target = self._unknown_target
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
        shutil.rmtree(FORCED, ignore_errors=True)
        if snakemake.forces_jobs:
            FORCED.mkdir(exist_ok=True)
        if snakemake.submits_jobs:
            _put_our_sacct_first(self._root)
        if snakemake.is_module:
            return
        if snakemake.submits_jobs:
            snakemake.keep_config_from_jobs()
        else:
            snakemake.lift_default_rate_limit()

    def note_sources(self) -> None:
        """The state of the files behind the recipes so far; see `Reuse.keep`."""
        if self._has_begun and len(digest.STAMPS) > self._sources_noted:
            self._sources_noted = len(digest.STAMPS)
            folder.write_state(SOURCES, json.dumps(digest.STAMPS))

    def start(self) -> None:
        """For `onstart`, which Snakemake may skip. So no result may depend on this."""
        launch = self._launch()
        launch.changes.remember()
        os.environ["QRCFLOW_QUIET"] = "yes" if LINK.is_short else ""
        scripts = launch.scripts()
        if scripts and self.snakemake.computes_here and not self.snakemake.only_touches:
            self._server.take_jobs(scripts)
        else:
            self._server.stop()

    def _launch(self) -> Launch:
        """Made once, when Snakemake knows its jobs. The logger asks from a thread of its own."""
        with self._launching:
            self._launched = self._launched or Launch(self.snakemake, self.planned, self._config)
            return self._launched

    def _unknown_target(self) -> str:
        if not (targets := self.snakemake.unknown_targets()):
            return ""
        if "/" in targets[0] or "." in targets[0]:
            plan = Plan(self._config)
            known = [*plan.paper(), *plan.studies(), "results/reproduction.md"]
        else:
            known = self.snakemake.named_targets
        return f"Error: {unknown('target', targets[0], known)}"


def _put_our_sacct_first(root: Path) -> None:
    """Whatever the profile, since a site's own has the same trouble; see that script."""
    ours, found = root / "profiles/slurm/bin/sacct", shutil.which("sacct")
    if found and "QRCFLOW_SACCT" not in os.environ:  # A run inside a run has it already.
        os.environ.update(QRCFLOW_SACCT=found, PATH=f"{ours.parent}:{os.environ['PATH']}")
