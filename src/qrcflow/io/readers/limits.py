"""Limits on size, each checked before the memory is spent."""

import faulthandler
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from qrcflow.errors import QrcflowError

MAX_TEXT_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ARRAY_BYTES = 2_000_000_000
MAX_ROWS = 10_000_000
MAX_TABLE_COLUMNS = 20_000
MAX_TABLE_CELLS = 30_000_000
MAX_ARRAY_VALUES = 250_000_000
MAX_GRID_CELLS = 2_000_000
MAX_TRIAL_CPU_SECONDS = 120


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise QrcflowError(
            f"{count:,} {what} are over the limit of {limit:,}. Save a part of the data."
        )


def check_table_size(rows: int, columns: int) -> None:
    check_limit(rows, MAX_ROWS, "rows")
    check_limit(columns, MAX_TABLE_COLUMNS, "columns")
    check_limit(rows * columns, MAX_TABLE_CELLS, "cells")


def check_survives(load: Callable[[], object], what: str) -> None:
    """Try `load` in a child process first, since compiled readers can crash on a damaged file."""
    if not hasattr(os, "fork"):
        return
    if (child := os.fork()) == 0:
        try:
            faulthandler.disable()
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            _limit_child(2 * MAX_ARRAY_BYTES)
            load()
        finally:
            os._exit(0)
    if os.waitpid(child, 0)[1]:
        raise QrcflowError(f"the {what} is damaged, or too large to unpack. Save it again.")


def _limit_child(more_bytes: int) -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # A damaged file can also send a reader round in circles.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, MAX_TRIAL_CPU_SECONDS)
    # Only Linux tells how much the process holds already.
    with suppress(OSError, ValueError):
        held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + more_bytes, held + more_bytes))
