"""What the tests of faults, clusters and installs share."""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress

# The shortest build with every kind of step: 8 jobs, from a trajectory to a table.
TINY = {"seeds": [0, 1], "l96": {"sizes": [4]}, "studies": {"l96": {"models": ["qrc", "esn"]}}}
TABLE = "results/default/tables/l96.md"
FEATURES = "results/default/features/l96/4/qrc.h5"


def contents(path):
    """Every result, hidden ones too."""
    files = [file for top in ("results", "figures") for file in (path / top).rglob("*")]
    return {str(file.relative_to(path)): file.read_bytes() for file in files if file.is_file()}


def differences(one, other):
    return sorted(name for name in one.keys() | other.keys() if one.get(name) != other.get(name))


def call(*command, ok=True, **options):
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    assert (done.returncode == 0) == ok, done.stdout[-6000:]
    assert "Traceback" not in done.stdout, done.stdout[-6000:]
    return done.stdout


def install(folder, **commands):
    """Mock commands, and an environment that finds them."""
    for name, body in commands.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return {"PATH": f"{folder}:{os.defpath}"}


@contextmanager
def started(command, **options):
    """In a process group of its own, of which nothing outlives the block."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes | options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def read_until(process, words):
    assert any(words in line for line in process.stdout), f"It never said {words!r}"
