"""The threads and the memory that this process may use."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from qrcflow.errors import QrcflowError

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


def memory_bytes() -> int:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def describe_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5 or unit == "PB":
            break
        count /= 1000
    return f"{count:.3g} {unit}"


def require_memory(needed: float, what: str) -> None:
    """Refuse work that cannot fit, before it starts."""
    if needed > memory_bytes():
        raise QrcflowError(
            f"{what} would need {describe_bytes(needed)} of memory; "
            f"this machine has {describe_bytes(memory_bytes())}."
        )
