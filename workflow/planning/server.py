"""Start and stop the server of `running/workers.py`, which forks this machine's jobs."""

import atexit
import os
import socket
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from running import client, workers
from running.state import STATE


class Server:
    """Started before the plan is complete, so that it loads its libraries meanwhile."""

    def __init__(self, root: Path) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        # A relative path, since a socket's may have only about 100 bytes.
        self._address = STATE / f"workers-{os.getpid()}"
        self._is_used = False
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            for stale in STATE.glob("workers-*"):
                stale.unlink()
            listener.bind(str(self._address))
            atexit.register(self._stop, self._address.absolute())
            self._address.chmod(0o600)  # before anyone can connect
            listener.listen(socket.SOMAXCONN)
            self._process = subprocess.Popen(
                [sys.executable, root / "workflow/run_job.py", "--serve", str(listener.fileno())],
                stdin=subprocess.PIPE,
                bufsize=0,
                env=workers.KEEP_FREED_MEMORY | dict(os.environ),
                pass_fds=[listener.fileno()],
            )

    def take_jobs(self, modules: Iterable[str]) -> None:
        """From now on. The `modules` are those that the jobs will import."""
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.write(f"{' '.join(modules)}\n".encode())
                os.environ[client.ADDRESS_VARIABLE] = str(self._address)
                self._is_used = True

    def _stop(self, address: Path) -> None:
        with suppress(OSError):
            address.unlink()
        if self._process:
            if not self._is_used:
                self._process.kill()
            with suppress(subprocess.TimeoutExpired):
                self._process.communicate(timeout=2)
