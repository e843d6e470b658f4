"""What the benchmarks share: their command line, time and peak memory, and the rows of a table."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qrcflow.core.machine import describe_bytes
from qrcflow.core.types import Array

THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "QULACS", "RAYON")
SECONDS_OF_REPEATS = 2.0
# A small process in between, since a child inherits the peak memory of the one that starts it.
STOPWATCH = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss)
sys.exit(bool(status))
"""

Work = Callable[[], Any]


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: float
    output: Any = None

    def per(self, count: float) -> "Measurement":
        return self._replace(seconds=self.seconds / count)


def chosen_parts(
    description: str | None, known: Collection[str], help_text: str | None = None
) -> list[str]:
    """Those that the command line names, which may be none."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=help_text)
    parts: list[str] = parser.parse_args().parts
    if unknown := set(parts) - set(known):
        parser.error(f"unknown part {min(unknown)}; choose from {', '.join(known)}")
    return parts


def timed(work: Callable[..., Array], *arguments: Any) -> tuple[float, Array]:
    """The seconds of one call in this process, and its result."""
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def from_reset(reservoir: Any, inputs: Array) -> Array:
    reservoir.reset()
    return reservoir.run(inputs)


def command(arguments: Sequence[Any], threads: int | None = None) -> Measurement:
    """The peak is that of the largest process among the command and its children."""
    limits = {f"{name}_NUM_THREADS": str(threads) for name in THREAD_VARIABLES if threads}
    done = subprocess.run(
        [sys.executable, "-S", "-c", STOPWATCH, *arguments],
        capture_output=True,
        text=True,
        env=os.environ | limits,
    )
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    seconds, peak = map(float, done.stdout.split()[-2:])
    return Measurement(seconds, peak * (1 if sys.platform == "darwin" else 1024))


def function(prepare: Callable[..., Work], *arguments: Any, threads: int | None = 1) -> Measurement:
    """The best time of `prepare(*arguments)()`, in a new process. Preparing is not timed."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.npz"
        call = json.dumps([prepare.__module__, prepare.__name__, arguments])
        peak = command([sys.executable, __file__, call, result], threads).peak_bytes
        with np.load(result) as saved:
            return Measurement(float(saved["seconds"]), peak, saved["output"])


def duration(seconds: float) -> str:
    unit, scale = ("µs", 1e6) if seconds < 1e-3 else ("ms", 1e3) if seconds < 1 else ("s", 1)
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def table_line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def table_head(*titles: str) -> str:
    return f"{table_line(*titles)}\n{table_line(*['---'] * len(titles))}"


def row(
    work: str,
    ours: Measurement,
    against: str = "",
    theirs: Measurement | None = None,
    tolerance: float | None = None,
) -> str:
    """With a `tolerance`, the outputs must agree to that share of the largest value."""
    cells = [work, duration(ours.seconds), describe_bytes(ours.peak_bytes), against, "", "", "", ""]
    if theirs is not None:
        ratio = f"{theirs.seconds / ours.seconds:.3g}×"
        cells[4:7] = duration(theirs.seconds), describe_bytes(theirs.peak_bytes), ratio
        if tolerance is not None:
            shared = min(len(ours.output), len(theirs.output))
            first, second = ours.output[:shared], theirs.output[:shared]
            difference = np.abs(first - second).max() / np.abs(second).max()
            if not difference <= tolerance:
                sys.exit(f"{work}: {against} differs by {difference:.1e}, over {tolerance:g}.")
            cells[7] = f"{difference:.0e}"
    return table_line(*cells)


def _child(call: str, result: str) -> None:
    module, name, arguments = json.loads(call)
    work, times = getattr(import_module(module), name)(*arguments), list[float]()
    # Long work runs once; short work is repeated, so that its first call's set-up does not count.
    while sum(times) < SECONDS_OF_REPEATS or (len(times) < 3 and min(times) < 10):
        output = None
        started = time.perf_counter()
        output = work()
        times.append(time.perf_counter() - started)
    np.savez(result, seconds=min(times), output=np.asarray(output))


if __name__ == "__main__":
    _child(*sys.argv[1:])
