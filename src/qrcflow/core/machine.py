"""The threads and the memory that this process may use."""

import os
import re
import resource
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from qrcflow.errors import QrcflowError

PROCESS, CGROUPS = Path("/proc/self"), Path("/sys/fs/cgroup")
# Reading the limits would take longer than work this small.
UNCHECKED_BYTES = 4e6

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """Threads allowed by the usual environment variables, or else every core that we may use."""
    given = [os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")]
    limits = [int(text) for text in given if text.isdecimal() and int(text) > 0]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *limits])


def map_in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Map in order. Items are independent, so the result does not depend on the thread count."""
    items = list(items)
    workers = min(thread_count(), len(items)) if len(items) > 1 else 1
    if workers == 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(function, items))


class MemoryLimit(NamedTuple):
    bytes: int
    used: int  # by this process
    source: str  # completes "… 4 GB" in a message


def memory_bytes() -> int:
    """The lowest limit: the most that a new process could use."""
    return min(limit.bytes for limit in _memory_limits())


def _memory_limits() -> list[MemoryLimit]:
    """What is used counts as 0 where there is no /proc, as on macOS."""
    status = re.findall(r"^(\w+):\s+(\d+) kB", _text(PROCESS / "status"), re.MULTILINE)
    used = {name: 1024 * int(count) for name, count in status}
    # Pages of files do not count, since the system can drop them.
    held = used.get("RssAnon", 0)
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = [MemoryLimit(physical, held, "this machine has")]
    limits += [MemoryLimit(size, held, "this job or container may use") for size in _cgroup_bytes()]
    for kind, name, source in [
        (resource.RLIMIT_AS, "VmSize", "`ulimit -v` allows"),
        (resource.RLIMIT_DATA, "VmData", "`ulimit -d` allows"),
    ]:
        if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            limits.append(MemoryLimit(size, used.get(name, 0), source))
    return limits


def _cgroup_bytes() -> Iterator[int]:
    """The limits of this process's control group and of every group above it, in v1 or v2."""
    for line in _text(PROCESS / "cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            root, file = CGROUPS, "memory.max"
        elif "memory" in controllers.split(","):
            root, file = CGROUPS / "memory", "memory.limit_in_bytes"
        else:
            continue
        # A container may be told the host's whole path, and see only the end of it.
        parts = Path(group).parts[1:]
        while parts and not os.access(root.joinpath(*parts), os.F_OK):
            parts = parts[1:]
        for depth in range(len(parts) + 1):
            if (text := _text(root.joinpath(*parts[:depth], file)).strip()).isdecimal():
                yield int(text)


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", errors="replace")
    except OSError:
        return ""


def describe_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5 or unit == "PB":
            break
        count /= 1000
    return f"{count:.3g} {unit}"


def require_memory(needed: float, what: str) -> None:
    """Refuse work that cannot fit, before it starts."""
    if needed < UNCHECKED_BYTES:
        return
    limit = min(_memory_limits(), key=lambda limit: limit.bytes - limit.used)
    if needed > limit.bytes - limit.used:
        in_use = f", and {describe_bytes(limit.used)} are in use" if needed <= limit.bytes else ""
        raise QrcflowError(
            f"{what} would need {describe_bytes(needed)} of memory; "
            f"{limit.source} {describe_bytes(limit.bytes)}{in_use}."
        )


@contextmanager
def within_memory(needed: float, what: str) -> Iterator[None]:
    """As `require_memory`, and a plain message too if the work needs more than was foreseen."""
    require_memory(needed, what)
    try:
        yield
    except MemoryError:
        raise QrcflowError(f"{what} would need more memory than is free.") from None
