"""What a failed run leaves behind: the earlier results, and a short message."""

import atexit
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from planning.snakemake_internals import Internals
from qrcflow.errors import QrcflowError

MOST_MESSAGES = 5
CUT_SHORT = "Its job was cancelled, or ran out of memory, time or disk."


@contextmanager
def plain_errors() -> Iterator[None]:
    """Snakemake would wrap our message in a traceback."""
    try:
        yield
    except QrcflowError as error:
        sys.exit(f"Error: {error}")


def keep_old_outputs(snakemake: Internals) -> None:
    """Hard-link the old outputs, which Snakemake deletes, to restore them if their job fails."""
    jobs = snakemake.jobs(to_run=True)
    outputs = {Path(name).absolute(): name for job in jobs for name in job.output}
    for path in filter(Path.is_file, outputs):
        with suppress(OSError):  # Not every file system has hard links.
            _backup(path).unlink(missing_ok=True)
            _backup(path).hardlink_to(path)
    atexit.register(_restore, outputs, snakemake.record_eraser())


def _backup(path: Path) -> Path:
    """Of the form that run_job.py removes once the job has succeeded."""
    return path.with_name(f".{path.name}.previous")


def _restore(outputs: dict[Path, Any], erase_record: Callable[[Any], None]) -> None:
    """Without its record, so that the next run tries the job again."""
    for path, name in outputs.items():
        with suppress(OSError):
            if path.exists():
                _backup(path).unlink()
            elif _backup(path).exists():
                erase_record(name)
                _backup(path).rename(path)


class JobLogs:
    """Ends a failed run with the jobs' own messages, which Snakemake's report has pushed away."""

    def __init__(self) -> None:
        self._before: dict[Path, int | None] = {}

    def watch(self, snakemake: Internals) -> None:
        logs = [Path(name) for job in snakemake.jobs(to_run=True) for name in job.log]
        self._before = {log: _written(log) for log in sorted(logs)}

    def repeat_errors(self) -> None:
        logs = [log for log, before in self._before.items() if _written(log) not in (None, before)]
        errors = list(dict.fromkeys(filter(None, map(_error, logs))))
        if len(errors) > MOST_MESSAGES:
            errors[MOST_MESSAGES:] = [f"And {len(errors) - MOST_MESSAGES} more, in logs/."]
        if errors:
            atexit.register(print, *errors, sep="\n", file=sys.stderr)


def _written(log: Path) -> int | None:
    return log.stat().st_mtime_ns if log.is_file() else None


def _error(log: Path) -> str:
    """A job's log ends with its message, if it has one."""
    text = log.read_text("utf-8", errors="replace")
    _, found, message = text.rpartition("\nError: ")
    if found:
        return f"Error: {message.rstrip()}"
    # Our logs start with the recipe, or a part of it. A user's own rule may log anything.
    is_cut_short = "Recipe: ".startswith(text[:8]) and "\nDone in " not in text
    return f"Error: {log} breaks off. {CUT_SHORT}" if is_cut_short else ""
