"""Start jobs from a Python that has its libraries loaded. Importing takes longer than most jobs.

Snakemake still runs one command for each job. That command (`client.py`) hands its arguments,
environment and streams to this server, which forks a worker, and it ends with the worker's exit
status. So each job has a fresh process. Without a server, the command does the job itself.
"""

import atexit
import gc
import io
import marshal
import os
import select
import signal
import socket
import sys
from collections import Counter
from contextlib import suppress

from running.client import KILLED

# Never a user's module, whose import may start threads that a fork would lose.
SAFE_PACKAGES = ("qrcflow", "scripts", "running", "numpy", "scipy", "h5py", "matplotlib")
JOBS_BEFORE_PRELOADING = 2
IDLE_SECONDS = 0.3
# glibc would give each large array back to the system, and pay a fault for every page of the next.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


class Worker:
    """The forked process's side of the connection."""

    def __init__(self, client: socket.socket, reports: socket.socket) -> None:
        self._reports, self._inherited = reports, set(sys.modules)
        for target, stream in enumerate(socket.recv_fds(client, 1, 3)[1]):
            os.dup2(stream, target)
            os.close(stream)
        with client.makefile("rb") as request:
            sys.argv, environment = marshal.load(request)
        os.environ.update(environment)
        if "numpy.random" in sys.modules:
            sys.modules["numpy.random"].seed()  # Or all workers would share its global stream.
        client.sendall(b"!")
        self._client = client.detach()

    def stop_with_client(self) -> None:
        """For a thread: killing the command that Snakemake started must end the job."""
        with suppress(OSError):
            os.read(self._client, 1)
        os._exit(KILLED)

    def finish(self, status: int) -> None:
        """Without Python's own tidying up, which would copy all memory shared with the server."""
        if status == 0:
            atexit._run_exitfuncs()
            # Files that a user's code has left open. The server's objects are frozen, and left out.
            for item in [sys.stdout, sys.stderr, *gc.get_objects()]:
                if type(item) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
                    with suppress(OSError, ValueError):
                        item.flush()
        new = [name for name in list(sys.modules) if name not in self._inherited]
        safe = [name for name in new if name.partition(".")[0] in SAFE_PACKAGES]
        with suppress(OSError):
            self._reports.send(marshal.dumps(safe), socket.MSG_DONTWAIT)
        with suppress(OSError):
            os.write(self._client, bytes([status]))
        os._exit(status)


def serve(descriptor: int) -> Worker:
    """Returns in each worker. The server itself ends when its standard input closes.

    One line on that input names the modules that the jobs will want. It imports those while it has
    nothing else to do, and others once several workers have had to.
    """
    listener = socket.socket(fileno=descriptor)
    reports, reporter = socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM)
    imports = Counter[str]()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _preload(["numpy", "h5py"])
    _start_numba()
    wanted = sys.stdin.readline().split()
    # Only now has the plan noted the state of our own code, by which a later edit is noticed.
    _preload(["scripts.job"])
    wait = IDLE_SECONDS
    while True:
        ready = select.select([sys.stdin, reports, listener], [], [], wait if wanted else None)[0]
        wait = IDLE_SECONDS if ready else 0
        _collect_workers(os.WNOHANG)
        if sys.stdin in ready:
            listener.close()
            _collect_workers(0)
            os._exit(0)
        elif reports in ready:
            names = marshal.loads(reports.recv(2**20))
            imports.update(names)
            _preload([name for name in names if imports[name] == JOBS_BEFORE_PRELOADING])
        elif listener in ready:
            with listener.accept()[0] as client:
                if os.fork() == 0:
                    listener.close()
                    reports.close()
                    signal.signal(signal.SIGINT, signal.default_int_handler)
                    return Worker(client, reporter)
        else:
            _preload([wanted.pop(0)])


def _preload(names: list[str]) -> None:
    for name in names:
        # The job that needs a broken module will say so.
        with suppress(Exception):
            __import__(name)
    gc.freeze()  # Or the collector would write to, and so copy, the memory that workers share.


def _start_numba() -> None:
    """Its first call takes half a second, which each job with a kernel would pay again."""
    with suppress(Exception):
        import numba

        numba.njit(lambda: 0)()


def _collect_workers(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass
