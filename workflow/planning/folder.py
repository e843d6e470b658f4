"""One run at a time in a working folder."""

import errno
import fcntl
import os
import socket
import time
from functools import cache
from pathlib import Path

from planning.snakemake_internals import LOCKS
from qrcflow.errors import QrcflowError
from running.state import OWNER, STATE


def write_state(path: Path, text: str) -> None:
    """In place: other nodes may not see a renamed file at once."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cause = "no space left to write it. Free some and run again" if is_full else error.strerror
        raise QrcflowError(f"{path.absolute()}: {cause}.") from error


def require_space() -> None:
    """On a full disk, Snakemake would print a traceback for each line of its log."""
    probe = STATE / "probe"
    try:
        write_state(probe, "?")
    finally:
        if probe.parent.is_dir():
            probe.unlink(missing_ok=True)


def claim(clear_locks: bool) -> None:
    """Snakemake's own lock lets in a run with other outputs, and outlasts a killed run."""
    host = socket.gethostname()
    has_lock = _lock(Path.cwd())
    owner = OWNER.read_text(encoding="utf-8") if OWNER.is_file() else ""
    if has_lock is False:
        known = f" ({owner})" if owner else ""
        raise QrcflowError(f"Another run is using {Path.cwd()}{known}. Wait for it, or stop it.")
    if clear_locks and (locks := list(LOCKS.glob("*.lock"))):
        # Some file systems lock only within a host, or not at all.
        if not has_lock or (owner and f" on {host}," not in owner):
            raise QrcflowError(
                f"Another run may be using {Path.cwd()} ({owner}). "
                "If it has ended, run this command once with --unlock."
            )
        for lock in locks:
            lock.unlink()
    write_state(OWNER, f"process {os.getpid()} on {host}, since {time.ctime()}")


@cache
def _lock(folder: Path) -> bool | None:
    """Held until this process ends, however it ends. None if the file system has no locks."""
    try:
        fcntl.flock(
            os.open(folder / STATE / "lock", os.O_RDWR | os.O_CREAT, 0o666),
            fcntl.LOCK_EX | fcntl.LOCK_NB,
        )
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True
