"""Start and stop the server of `running/workers.py`, which forks this machine's jobs."""

import atexit
import os
import socket
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from planning.environment import uses_conda
from planning.snakemake_internals import Internals
from running import client, workers
from running.state import STATE


class Server:
    """Started before anything is planned, so that it loads its libraries meanwhile.

    It touches no file until it takes jobs, since the folder may turn out to be another run's.
    """

    def __init__(self, snakemake: Internals, root: Path) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._folder, self._is_used = Path.cwd(), False
        # macOS's own libraries do not survive a fork, and conda's jobs need another Python.
        if sys.platform != "linux" or not snakemake.may_compute_here or uses_conda(snakemake, root):
            return
        with suppress(OSError):
            self._listener = socket.socket(socket.AF_UNIX)
            descriptor = self._listener.fileno()
            self._process = subprocess.Popen(
                [sys.executable, root / "workflow/run_job.py", "--serve", str(descriptor)],
                stdin=subprocess.PIPE,
                bufsize=0,
                env=workers.KEEP_FREED_MEMORY | dict(os.environ),
                pass_fds=[descriptor],
            )
            atexit.register(self.stop)

    def take_jobs(self, modules: Iterable[str]) -> None:
        """From now on. The `modules` are those that the jobs will import."""
        # After a user's `workdir:`, the server is in the wrong folder.
        if not (self._process and self._process.stdin) or Path.cwd() != self._folder:
            self.stop()
            return
        # A relative path, since a socket's may have only about 100 bytes.
        address = STATE / f"workers-{os.getpid()}"
        with suppress(OSError), self._listener as listener:
            for stale in STATE.glob("workers-*"):
                stale.unlink()
            listener.bind(str(address))
            atexit.register(_remove, address.absolute())
            address.chmod(0o600)  # before anyone can connect
            listener.listen(socket.SOMAXCONN)
            self._process.stdin.write(f"{' '.join(modules)}\n".encode())
            os.environ[client.ADDRESS_VARIABLE] = str(address)
            self._is_used = True

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            self._listener.close()
            if not self._is_used:
                process.kill()
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=2)


def _remove(address: Path) -> None:
    with suppress(OSError):
        address.unlink()
