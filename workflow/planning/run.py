"""This call of Snakemake: which config it uses, where its jobs run, and what it does first."""

import json
import logging
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from snakemake.io import local
from snakemake.logging import logger

from planning import folder, reading
from planning.snakemake_internals import Internals
from qrcflow.core.types import Nested
from qrcflow.errors import QrcflowError

# Snakemake notices changed settings only through its records, and trusts a file that has none.
# So every job takes this empty file as an input, and every run touches it. A record's checksum
# shows that it has not changed; a file without a record is merely older, and is rebuilt.
RECORDS_MARK = folder.STATE / "records"


class Run:
    """Made while the Snakefile is read, which is before Snakemake says what it will do."""

    # Paths go through the environment: in the command, they would rerun a moved project.
    job_command = '"$QRCFLOW_PYTHON" "$QRCFLOW_ROOT/workflow/run_job.py"'

    def __init__(self, snakemake: Internals, root: Path) -> None:
        self.snakemake = snakemake
        self.records_mark = local(str(RECORDS_MARK))  # `local` keeps a module's prefix off it.
        self._frozen = folder.STATE / f"{snakemake.module_name or 'config'}.json"
        self._config: Nested = {}
        self._has_begun, self._told = False, set[str]()
        os.environ.update(
            QRCFLOW_PYTHON=sys.executable,
            QRCFLOW_ROOT=str(root),
            QRCFLOW_ON_CLUSTER="yes" if snakemake.is_cluster_job else "",
        )
        if snakemake.is_main_process:
            folder.require_space()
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
        folder.write_state(RECORDS_MARK, "")
        folder.write_state(self._frozen, json.dumps(self._config))
        if not snakemake.is_module and snakemake.submits_jobs:
            snakemake.keep_config_from_jobs()
