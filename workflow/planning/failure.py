"""What a failed run leaves behind: the earlier results, and a short message."""

import atexit
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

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


def guard(workflow: Any) -> None:
    """Snakemake deletes a job's outputs before it starts. A second name keeps them till it ends."""
    outputs = {
        Path(name).absolute(): name for job in workflow.dag.needrun_jobs() for name in job.output
    }
    for path in filter(Path.is_file, outputs):
        with suppress(OSError):  # Not every file system has hard links.
            _second_name(path).unlink(missing_ok=True)
            _second_name(path).hardlink_to(path)
    atexit.register(_put_back, outputs, workflow.persistence)


def _second_name(path: Path) -> Path:
    """Of the form that run_job.py removes once the job has succeeded."""
    return path.with_name(f".{path.name}.previous")


def _put_back(outputs: dict[Path, Any], records: Any) -> None:
    """Without its record, so that the next run tries the job again."""
    for path, name in outputs.items():
        with suppress(OSError):
            if path.exists():
                _second_name(path).unlink()
            elif _second_name(path).exists():
                records.cleanup_metadata(name)
                _second_name(path).rename(path)


def repeat_errors(snakemake_logs: list[str]) -> None:
    """End a failed run with the jobs' own messages, which Snakemake's report has pushed away."""
    parts = [line.partition(" (check log") for log in snakemake_logs for line in _lines(Path(log))]
    names = (start.strip().removeprefix("log: ") for start, found, _ in parts if found)
    logs = [Path(name) for listed in names for name in listed.split(", ")]
    errors = list(dict.fromkeys(filter(None, map(_error, logs))))
    if len(errors) > MOST_MESSAGES:
        errors[MOST_MESSAGES:] = [f"And {len(errors) - MOST_MESSAGES} more, in logs/."]
    if errors:
        atexit.register(print, *errors, sep="\n", file=sys.stderr)


def _error(log: Path) -> str:
    """A job's log ends with its message, if it has one."""
    text = "\n".join(_lines(log))
    _, found, message = text.rpartition("\nError: ")
    if found:
        return f"Error: {message}"
    if log.is_file() and ".snakemake" not in log.parts:
        is_done = "\nDone in " in text
        return "" if is_done else f"Error: {log} breaks off. {CUT_SHORT}"
    return ""


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", errors="replace").splitlines() if path.is_file() else []
